package auth

import (
	"context"
	"crypto/rand"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"
)

// A Directory is one member's copy of the users.
type Directory interface {
	// Find returns the user of that name, or the zero User, without waiting.
	Find(name string) (User, error)
	// CatchUp is called before a caller is refused, to learn of recent changes. Its
	// error takes the place of the refusal.
	CatchUp(ctx context.Context) error
}

// A Gate is a member's one authorization point. It is safe for concurrent use.
type Gate struct {
	users    Directory
	onGuess  func(host, name string)
	hasher   hasher
	throttle *throttle
	secret   string
	proven   sync.Map // by name, the *trial of its right password
}

// NewGate returns a gate that hashes on at most a quarter of the cores, or one.
// It tells onGuess of each new wrong password; name is empty unless it is a user's.
func NewGate(users Directory, onGuess func(host, name string)) *Gate {
	return &Gate{
		users: users, onGuess: onGuess, throttle: newThrottle(), secret: rand.Text(),
		hasher: hasher{semaphore.NewWeighted(int64(max(1, runtime.GOMAXPROCS(0)/4)))},
	}
}

// Hash returns what is stored of a new password.
func (g *Gate) Hash(ctx context.Context, password string) (string, error) {
	if err := CheckPassword(password); err != nil {
		return "", err
	}
	return g.hasher.hash(ctx, password)
}

// Authorize returns nil if c is, at this moment, a user with at least the needed
// role. After a caller's first time that costs one lookup, so ask for every step
// of whatever lasts.
func (g *Gate) Authorize(ctx context.Context, c *Caller, needed Role) error {
	switch {
	case needed == Anyone:
		return nil
	case c == nil:
		return fmt.Errorf("%w: this cluster needs a user name and a password", ErrUnauthenticated)
	}
	u, err := g.identify(ctx, c)
	if err == nil && u.Role < needed {
		if err = g.users.CatchUp(ctx); err == nil {
			u, err = g.identify(ctx, c)
		}
	}
	// A password is not wrong for having reached this member before its user did.
	if c.guessed.Load() && c.guessed.Swap(false) && u == (User{}) && (err == nil || ctx.Err() != nil) {
		known, _ := g.users.Find(c.name)
		g.onGuess(c.conn.host.Addr().String(), known.Name)
	}
	if err != nil {
		return err
	}
	return checkRole(u, needed)
}

// Confirm returns nil if c, which a gate has authorized, still has its password
// and the needed role in r. It never waits, so a write can ask as it runs.
func Confirm(r Records, c *Caller, needed Role) error {
	u := Find(r, c.Name())
	if c == nil || !c.knownAs(u) {
		u = User{}
	}
	return checkRole(u, needed)
}

func checkRole(u User, needed Role) error {
	switch {
	case u == User{}:
		return fmt.Errorf("%w: the user name or the password is wrong", ErrUnauthenticated)
	case u.Role < needed:
		return fmt.Errorf("%w: this needs the role %s, and %q has the role %s; an admin can change that", ErrDenied, needed, u.Name, u.Role)
	default:
		return nil
	}
}

// identify returns the user that c is, or the zero User.
func (g *Gate) identify(ctx context.Context, c *Caller) (User, error) {
	u, err := g.users.Find(c.name)
	if err != nil || c.knownAs(u) {
		return u, err
	}
	if c.conn == nil || len(c.password) > MaxPasswordBytes*4 { // which leaves room for any spelling
		return User{}, nil
	}
	if right, err := g.tryOnConnection(ctx, c, u); !right {
		return User{}, err
	}
	c.salt.Store(new(saltOf(u.Hash)))
	return u, nil
}

// tryOnConnection answers at once for the password that the connection last got
// right, whatever strangers do, and for the last wrong one, which is no new guess.
func (g *Gate) tryOnConnection(ctx context.Context, c *Caller, u User) (bool, error) {
	conn, t := c.conn, trial{c.credentials, u.Hash}
	if conn.proven.Load().is(t) {
		return true, nil
	}
	if err := conn.turn.Acquire(ctx, 1); err != nil {
		return false, err
	}
	defer conn.turn.Release(1)
	if right := conn.proven.Load().is(t); right || conn.refused.Load().is(t) {
		return right, nil
	}
	right, err := g.try(ctx, c, t)
	if right {
		conn.proven.Store(new(t))
	} else if err == nil {
		conn.refused.Store(new(t))
		c.guessed.Store(true)
	}
	return right, err
}

// try waits first and checks afterwards, and denies the cache to a host that has
// been guessing. Otherwise the lack of a quick answer would be an answer.
func (g *Gate) try(ctx context.Context, c *Caller, t trial) (bool, error) {
	at := target{c.conn.host, c.name}
	leave, err := g.throttle.await(ctx, at)
	if err != nil {
		return false, err
	}
	defer leave()
	turn := g.throttle.turn(at.host)
	if err := turn.Acquire(ctx, 1); err != nil {
		return false, err
	}
	defer turn.Release(1)
	if known, ok := g.proven.Load(c.name); ok && g.throttle.delay(at) == 0 && known.(*trial).is(t) {
		return true, nil
	}
	right, err := g.hasher.matches(ctx, c.password, t.hash)
	if right {
		g.proven.Store(c.name, &t)
	} else {
		g.throttle.charge(at) // also if it hung up, having seen that the cache did not answer
	}
	return right, err
}

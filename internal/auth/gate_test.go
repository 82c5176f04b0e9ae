package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

const (
	right = "open sesame"
	here  = "192.0.2.1:1000"
	there = "192.0.2.2:1000"
)

// A lagging directory learns of later users when it catches up.
type lagging struct {
	mu           sync.Mutex
	users, later map[string]User
}

func (d *lagging) Find(name string) (User, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.users[name], nil
}

func (d *lagging) CatchUp(context.Context) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.later != nil {
		d.users = d.later
	}
	return nil
}

func gateWithAda(t testing.TB) (*Gate, *lagging) {
	d := &lagging{}
	g := NewGate(d, func(_, _ string) {})
	d.users = onlyAda(t, g, right, Writer)
	return g, d
}

func onlyAda(t testing.TB, g *Gate, password string, role Role) map[string]User {
	hash, err := g.Hash(t.Context(), password)
	if err != nil || !strings.HasPrefix(hash, "$argon2id$") {
		t.Fatal(hash, err)
	}
	return map[string]User{"ada": {"ada", role, hash}}
}

func want(t testing.TB, err, sentinel error) {
	t.Helper()
	if !errors.Is(err, sentinel) {
		t.Errorf("got %v, want %v", err, sentinel)
	}
}

// waited returns how long a login took on the clock of a synctest bubble, where hashing takes no time.
func waited(t *testing.T, g *Gate, conn *Connection, name, password string, outcome error) time.Duration {
	t.Helper()
	start := time.Now()
	want(t, g.Authorize(t.Context(), g.Caller(conn, name, password), Reader), outcome)
	return time.Since(start)
}

func TestGuessesAreSlowedAlikeForAnyName(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, _ := gateWithAda(t)
		for _, name := range []string{"ada", "ghost"} {
			var milliseconds []int64
			for i := range 8 {
				milliseconds = append(milliseconds, waited(t, g, NewConnection(here), name, fmt.Sprint("guess ", i), ErrUnauthenticated).Milliseconds())
			}
			if !slices.Equal(milliseconds, []int64{0, 50, 100, 200, 400, 800, 1000, 1000}) {
				t.Errorf("%s waited %v ms", name, milliseconds)
			}
			time.Sleep(forgiveAfter + 1)
		}
		if d := waited(t, g, NewConnection(here), "ada", right, nil); d != 0 {
			t.Errorf("a minute later the wait is still %v", d)
		}
	})
}

func TestGuessingLocksNobodyOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, _ := gateWithAda(t)
		established := NewConnection(here)
		waited(t, g, established, "ada", right, nil)
		var strangers sync.WaitGroup
		for i := range 7 {
			strangers.Go(func() { waited(t, g, NewConnection(here), "ada", fmt.Sprint("guess ", i), ErrUnauthenticated) })
		}
		strangers.Wait()
		got := []time.Duration{waited(t, g, established, "ada", right, nil), waited(t, g, NewConnection(here), "ada", right, nil)}
		if !slices.Equal(got, []time.Duration{0, longestDelay}) {
			t.Errorf("an old connection and a new one waited %v", got)
		}
		elsewhere := there
		for i := 3; g.throttle.delay(target{NewConnection(elsewhere).host, "ada"}) != 0 && i < 6; i++ { // which shares a place, by chance
			elsewhere = fmt.Sprintf("192.0.2.%d:1000", i)
		}
		if d := waited(t, g, NewConnection(elsewhere), "ada", right, nil); d != 0 {
			t.Errorf("another host waited %v", d)
		}
	})
}

func TestParallelGuessesAreNoFaster(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, d := gateWithAda(t)
		d.users["bob"] = User{"bob", Reader, d.users["ada"].Hash}
		start, answered := time.Now(), make(chan int64, 50)
		var guessers sync.WaitGroup
		for i := range cap(answered) {
			guessers.Go(func() {
				err := g.Authorize(t.Context(), g.Caller(NewConnection(here), "ada", fmt.Sprint("guess ", i)), Reader)
				if errors.Is(err, ErrUnauthenticated) {
					answered <- time.Since(start).Milliseconds()
				} else if !errors.Is(err, ErrCrowded) || time.Since(start) != longestQueueing {
					t.Errorf("after %v: %v", time.Since(start), err)
				}
			})
		}
		synctest.Wait()
		if d := max(waited(t, g, NewConnection(there), "ada", right, nil), waited(t, g, NewConnection(here), "bob", right, nil)); d > firstDelay {
			t.Errorf("another host or name waited %v", d)
		}
		guessers.Wait()
		close(answered)
		var milliseconds []int64
		for at := range answered {
			milliseconds = append(milliseconds, at)
		}
		if !slices.Equal(milliseconds, []int64{0, 50, 150, 350, 750, 1550, 2550, 3550, 4550, 5550, 6550, 7550, 8550, 9550, 10550}) {
			t.Errorf("guesses were answered after %v ms", milliseconds)
		}

		// Right passwords share one delay.
		for range 12 {
			guessers.Go(func() {
				if d := waited(t, g, NewConnection(here), "ada", right, nil); d != longestDelay {
					t.Errorf("a right password waited %v", d)
				}
			})
		}
		if guessers.Wait(); len(g.throttle.queues) != 0 {
			t.Errorf("%d queues are left", len(g.throttle.queues))
		}
	})
}

func TestCacheSparesHashingButIsNoOracle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, _ := gateWithAda(t)
		waited(t, g, NewConnection(there), "ada", right, nil)
		for g.hasher.slots.TryAcquire(1) { // From here on, whatever needs a hash waits for ever.
		}
		hasty := func(password string) error {
			ctx, cancel := context.WithTimeout(t.Context(), 2*longestDelay)
			defer cancel()
			return g.Authorize(ctx, g.Caller(NewConnection(here), "ada", password), Reader)
		}
		want(t, hasty(right), nil)
		want(t, hasty("a guess"), context.DeadlineExceeded)
		want(t, hasty(right), context.DeadlineExceeded)
	})
}

func TestChangesReachCallersAndVouchers(t *testing.T) {
	g, d := gateWithAda(t)
	ctx, caller := t.Context(), g.Caller(NewConnection(here), "ada", right)
	want(t, g.Authorize(ctx, Vouched(caller.Voucher()), Reader), ErrUnauthenticated)
	want(t, g.Authorize(ctx, Vouched("ada:"), Reader), ErrUnauthenticated)
	want(t, g.Authorize(ctx, caller, Writer), nil)
	vouched := Vouched(caller.Voucher())
	want(t, g.Authorize(ctx, vouched, Writer), nil)
	want(t, g.Authorize(ctx, vouched, Admin), ErrDenied)

	d.later = onlyAda(t, g, "a new password", Admin)
	want(t, g.Authorize(ctx, g.Caller(NewConnection(here), "ada", "a new password"), Admin), nil)
	for _, outdated := range []*Caller{caller, vouched, g.Caller(caller.conn, "ada", right), g.Caller(NewConnection(there), "ada", right)} {
		want(t, g.Authorize(ctx, outdated, Reader), ErrUnauthenticated)
	}
}

func TestOnlyNewWrongPasswordsAreReported(t *testing.T) {
	var reports []string
	d := &lagging{}
	g, conn := NewGate(d, func(host, name string) { reports = append(reports, host+" "+name) }), NewConnection(here)
	d.later = onlyAda(t, g, right, Reader)
	waited(t, g, conn, "ada", right, nil)
	for _, name := range []string{"ada", "ada", "a password in the wrong field"} {
		waited(t, g, conn, name, "a guess", ErrUnauthenticated)
	}
	if !slices.Equal(reports, []string{"192.0.2.1 ada", "192.0.2.1 "}) {
		t.Errorf("reported %q", reports)
	}
}

func BenchmarkAuthorize(b *testing.B) {
	g, d := gateWithAda(b)
	ctx, conn := b.Context(), NewConnection(here)
	caller := g.Caller(conn, "ada", right)
	b.Run("hash", func(b *testing.B) {
		for b.Loop() {
			_, _ = g.hasher.matches(ctx, right, d.users["ada"].Hash)
		}
	})
	for name, next := range map[string]func() *Caller{
		"call": func() *Caller { return g.Caller(conn, "ada", right) }, "step": func() *Caller { return caller },
	} {
		b.Run(name, func(b *testing.B) {
			want(b, g.Authorize(ctx, caller, Reader), nil)
			for b.Loop() {
				if err := g.Authorize(ctx, next(), Reader); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

package auth

import (
	"crypto/sha256"
	"net/netip"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/semaphore"
)

// A Connection is what a gate remembers of one network connection.
type Connection struct {
	host            netip.Prefix
	turn            *semaphore.Weighted // it tries one password at a time
	proven, refused atomic.Pointer[trial]
}

// NewConnection returns a connection from an IP address and port. An IPv6 network
// of the usual size counts as one host, since one machine may have all of it.
func NewConnection(remote string) *Connection {
	from, _ := netip.ParseAddrPort(remote) // All that have none count as one host.
	address := from.Addr().Unmap()
	host, _ := address.Prefix(min(64, address.BitLen()))
	return &Connection{host: host, turn: semaphore.NewWeighted(1)}
}

// A trial is a name and password that were tried against a hash. Setting a
// password changes the hash, and so outdates every trial of it.
type trial struct {
	credentials [sha256.Size]byte // keyed with the gate's secret, so comparing them tells nothing
	hash        string
}

func (t *trial) is(other trial) bool { return t != nil && *t == other }

// A Caller is who a call claims to come from. Only Gate.Authorize tells whether
// it does. A nil Caller has given no credentials.
type Caller struct {
	name string

	// Either it has given a password,
	conn        *Connection
	password    string
	credentials [sha256.Size]byte
	guessed     atomic.Bool // it has failed a trial that is not yet reported
	// or a member has, as the salt of the hash that it matched.
	salt atomic.Pointer[string]
}

// Caller returns the caller that has sent a name and a password over conn.
func (g *Gate) Caller(conn *Connection, name, password string) *Caller {
	return &Caller{name: name, conn: conn, password: password, credentials: sha256.Sum256([]byte(g.secret + name + "\x00" + password))}
}

// Name returns the name that the caller claims.
func (c *Caller) Name() string {
	if c == nil {
		return ""
	}
	return c.name
}

// String keeps the password out of anything that prints a Caller.
func (c *Caller) String() string { return c.Name() }

// Voucher stands for an authorized caller between members, until its password is
// next set. It is no proof by itself: only take one from a member.
func (c *Caller) Voucher() string {
	if salt := c.salt.Load(); salt != nil {
		return c.name + ":" + *salt
	}
	return ""
}

// Vouched returns the caller that a voucher stands for.
func Vouched(voucher string) *Caller {
	name, salt, _ := strings.Cut(voucher, ":")
	c := &Caller{name: name}
	c.salt.Store(&salt)
	return c
}

// knownAs reports whether the caller has been shown to have u's present password.
func (c *Caller) knownAs(u User) bool {
	salt := c.salt.Load()
	return salt != nil && *salt != "" && *salt == saltOf(u.Hash)
}

// Package client is the Go client of a Graft cluster.
//
//	c, err := client.New([]string{"127.0.0.1:7687"}, client.Options{})
//	...
//	defer c.Close()
//
//	var b client.Batch
//	ada := b.PutNode("ada", client.Props{"born": 1815}, "Person")
//	b.AddEdge(ada, "KNOWS", b.PutNode("charles", nil, "Person"), nil)
//	_, err = c.Write(ctx, &b)
//	...
//	node, err := c.Node(ctx, client.Key("ada"))
//
// [Client.Query] runs openCypher:
//
//	rows, err := c.Query(ctx, "MATCH (:Person {born: $born})-[:KNOWS]->(p) RETURN p._key", client.Params{"born": 1815})
//
// A Client finds the leader, spreads reads over the followers and retries
// through a failover. A write applies at most once however often it is retried,
// and one that fails matches either [ErrNotCommitted] or [ErrOutcomeUnknown].
//
// Writes that depend on reads belong in a transaction: see [Client.Update].
//
// The package depends on none of storage, fsm and replication, so a program that uses
// it links no server.
package client

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"sync"
	"time"

	"github.com/graftdb/graft/graph"
)

// Options configures a Client. The zero value suits most uses.
type Options struct {
	_ [0]func() // not comparable, so that it may gain any field

	// Level is the level of reads that name none. The default is Linearizable.
	Level Level

	// RetryFor is how long after its first failure a call may still be tried
	// again. The default is 5 s; a negative value turns retries off.
	RetryFor time.Duration

	// MemberTimeout is how long a member may leave a probe unanswered before its
	// calls move to another. The default is 2 s. A member that does answer probes
	// gets five times as long for a write or a lookup, and as long as the context
	// allows for queries, scans, traversals, transactions, Define, Verify and Checkpoint.
	MemberTimeout time.Duration

	// NoDiscovery confines the client to the addresses given. With one address,
	// that member serves every call.
	NoDiscovery bool

	// TLS, if set, encrypts every connection. Its RootCAs are the authorities to
	// trust; nil means the system's. If no member passes, calls fail at once with
	// ErrUnauthenticated.
	TLS *tls.Config

	// User and Password are sent with every call.
	User, Password string

	// AllowClearPassword lets the password go beyond loopback without TLS.
	AllowClearPassword bool
}

func (o Options) withDefaults() Options {
	o.RetryFor = cmp.Or(o.RetryFor, 5*time.Second)
	o.MemberTimeout = cmp.Or(o.MemberTimeout, 2*time.Second)
	return o
}

func (o Options) check() error {
	if o.MemberTimeout < time.Millisecond {
		return fmt.Errorf("%w: MemberTimeout is %v; make it at least 1ms, or 0 for the default", graph.ErrInvalid, o.MemberTimeout)
	}
	return cmp.Or(o.checkCredentials(), o.Level.check())
}

// A Client talks to one cluster. It is safe for concurrent use, and concurrent
// calls share its connections, so a program needs only one.
type Client struct {
	options  Options
	router   *router
	session  session
	requests *requests
	calls    sync.Pool // of *call
	writing  *writingQueries
}

// New returns a client of the cluster to which the members at addresses
// (HOST:PORT) belong. Any of them will do. It connects on first use.
func New(addresses []string, options Options) (*Client, error) {
	options = options.withDefaults()
	if err := options.check(); err != nil {
		return nil, err
	}
	router, err := newRouter(addresses, options)
	if err != nil {
		return nil, err
	}
	c := &Client{options: options, router: router, requests: newRequests(), writing: newWritingQueries()}
	c.calls.New = func() any { return newCall() }
	return c, nil
}

// Close ends the calls in progress with ErrClosed, and releases the client's
// connections and goroutines. It always returns nil, and may be called again.
func (c *Client) Close() error {
	c.router.close()
	return nil
}

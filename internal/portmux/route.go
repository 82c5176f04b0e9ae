package portmux

import (
	"context"
	"net"
	"sync/atomic"
)

// A Route is the listener of one protocol.
type Route struct {
	prefix  string
	limit   int64
	address net.Addr
	conns   chan net.Conn
	ctx     context.Context
	stop    context.CancelFunc
	open    atomic.Int64
}

// Accept returns a connection that reads from its first byte, with no deadline.
func (r *Route) Accept() (net.Conn, error) {
	select {
	case conn := <-r.conns:
		return conn, nil
	case <-r.ctx.Done():
		return nil, net.ErrClosed
	}
}

// Close turns the route's new connections away. Other routes go on.
func (r *Route) Close() error {
	r.stop()
	return nil
}

// Addr returns the address of the shared port.
func (r *Route) Addr() net.Addr { return r.address }

// Open returns how many of the route's connections are open.
func (r *Route) Open() int { return int(r.open.Load()) }

// offer takes over conn, unless the route is full.
func (r *Route) offer(conn net.Conn, head string) bool {
	if r.open.Add(1) > r.limit {
		r.open.Add(-1)
		return false
	}
	routed := &routedConn{Conn: conn, head: head, route: r}
	select {
	case r.conns <- routed:
	case <-r.ctx.Done():
		_ = routed.Close()
	}
	return true
}

type routedConn struct {
	net.Conn
	head   string // read by the Mux, and not yet by the protocol
	route  *Route
	closed atomic.Bool
}

func (c *routedConn) Read(p []byte) (int, error) {
	if c.head == "" {
		return c.Conn.Read(p)
	}
	n := copy(p, c.head)
	c.head = c.head[n:]
	return n, nil
}

func (c *routedConn) Close() error {
	if !c.closed.Swap(true) {
		c.route.open.Add(-1)
	}
	return c.Conn.Close()
}

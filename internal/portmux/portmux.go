// Package portmux shares one port between protocols, which it tells apart by the
// first bytes that a client sends.
package portmux

import (
	"container/list"
	"context"
	"errors"
	"net"
	"strings"
	"sync"
	"time"
)

// Options bounds what connections may cost before they are sorted.
type Options struct {
	// Timeout is how long one may take to show its protocol, a TLS handshake included.
	Timeout time.Duration
	// MaxUnsorted is how many may be waited for. Past it the oldest is closed, so
	// that silent connections cannot keep others out.
	MaxUnsorted int
	// Dropped, if set, is called for each that is closed for lack of room.
	Dropped func()
}

// A Mux sorts the connections of one listener into routes.
type Mux struct {
	listener net.Listener
	options  Options
	routes   []*Route
	ctx      context.Context
	stop     context.CancelFunc
	workers  sync.WaitGroup

	mu       sync.Mutex
	unsorted list.List // of net.Conn, oldest first
}

// New returns a Mux that owns listener. Add its routes, and then start it.
func New(listener net.Listener, options Options) *Mux {
	m := &Mux{listener: listener, options: options}
	m.ctx, m.stop = context.WithCancel(context.Background())
	return m
}

// Route returns a listener for up to limit open connections that begin with
// prefix. The longest prefix that matches wins, so "" takes the rest. Routes with
// the same prefix fill up in order; when all are full the connection is closed.
func (m *Mux) Route(prefix string, limit int) *Route {
	r := &Route{prefix: prefix, limit: int64(limit), address: m.listener.Addr(), conns: make(chan net.Conn)}
	r.ctx, r.stop = context.WithCancel(m.ctx)
	m.routes = append(m.routes, r)
	return r
}

// Start accepts connections until Close.
func (m *Mux) Start() { m.workers.Go(m.accept) }

// Close closes the listener, the routes and the connections that no route has handed out.
func (m *Mux) Close() error {
	m.stop()
	err := m.listener.Close()
	m.workers.Wait()
	return err
}

func (m *Mux) accept() {
	for {
		conn, err := m.listener.Accept()
		if err == nil {
			place := m.admit(conn)
			m.workers.Go(func() { m.sort(conn, place) })
			continue
		} else if errors.Is(err, net.ErrClosed) {
			return
		}
		select { // out of file descriptors, perhaps
		case <-m.ctx.Done():
			return
		case <-time.After(50 * time.Millisecond):
		}
	}
}

func (m *Mux) admit(conn net.Conn) *list.Element {
	_ = conn.SetDeadline(time.Now().Add(m.options.Timeout))
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.unsorted.Len() >= m.options.MaxUnsorted {
		oldest := m.unsorted.Front()
		interrupt(m.unsorted.Remove(oldest).(net.Conn))
		oldest.Value = nil
		m.dropped()
	}
	return m.unsorted.PushBack(conn)
}

// release reports false if the connection has lost its place.
func (m *Mux) release(place *list.Element) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.unsorted.Remove(place)
	return place.Value != nil
}

// interrupt ends a wait on conn. Closing it could block, on sending a TLS alert.
func interrupt(conn net.Conn) { _ = conn.SetDeadline(time.Unix(1, 0)) }

func (m *Mux) dropped() {
	if m.options.Dropped != nil {
		m.options.Dropped()
	}
}

func (m *Mux) sort(conn net.Conn, place *list.Element) {
	keep := context.AfterFunc(m.ctx, func() { interrupt(conn) })
	head, err := m.readHead(conn)
	if running, placed := keep(), m.release(place); err != nil || !running || !placed || conn.SetDeadline(time.Time{}) != nil {
		_ = conn.Close()
		return
	}
	for _, r := range m.matching(head) {
		if r.offer(conn, head) {
			return
		}
	}
	m.dropped()
	_ = conn.Close()
}

// readHead reads until no further byte could change the route.
func (m *Mux) readHead(conn net.Conn) (head string, err error) {
	buffer := make([]byte, 64)
	for err == nil && (head == "" || m.undecided(head)) {
		var n int
		n, err = conn.Read(buffer)
		head += string(buffer[:n])
	}
	return head, err
}

func (m *Mux) undecided(head string) bool {
	for _, r := range m.routes {
		if len(r.prefix) > len(head) && strings.HasPrefix(r.prefix, head) {
			return true
		}
	}
	return false
}

func (m *Mux) matching(head string) (routes []*Route) {
	for _, r := range m.routes {
		switch {
		case !strings.HasPrefix(head, r.prefix):
		case len(routes) == 0 || len(r.prefix) > len(routes[0].prefix):
			routes = []*Route{r}
		case r.prefix == routes[0].prefix:
			routes = append(routes, r)
		}
	}
	return routes
}

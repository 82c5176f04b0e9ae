// Package network puts a proxy on each link of a cluster, on loopback, and
// makes the links misbehave.
package network

import (
	"context"
	"math/rand/v2"
	"net"
	"sync"
	"time"
)

// A Condition is how one direction of a link behaves. The zero value is healthy.
type Condition struct {
	// Blocked holds bytes back until it ends, as TCP does through a partition.
	Blocked bool
	// Delay is the least that each byte is held back.
	Delay time.Duration
	// Cut is the chance, for each piece of data, that only a part of it arrives
	// and the connection is then reset.
	Cut float64
}

// A Link carries the connections that one party makes to one address.
type Link struct {
	listener net.Listener
	target   string
	ctx      context.Context
	stop     context.CancelFunc
	workers  sync.WaitGroup

	mu                sync.Mutex
	requests, replies Condition
	changed           chan struct{} // closed by the next Set
	era               context.Context
	endEra            context.CancelFunc // resets the connections made so far
}

// NewLink starts a link from one address to another. It must be closed.
func NewLink(address, target string) (*Link, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	l := &Link{listener: listener, target: target, changed: make(chan struct{})}
	l.ctx, l.stop = context.WithCancel(context.Background())
	l.era, l.endEra = context.WithCancel(l.ctx)
	l.workers.Go(l.accept)
	return l, nil
}

// Address returns where to connect.
func (l *Link) Address() string { return l.listener.Addr().String() }

// Set gives the condition of the bytes towards the target, and of those back.
func (l *Link) Set(requests, replies Condition) {
	l.mu.Lock()
	defer l.mu.Unlock()
	close(l.changed)
	l.requests, l.replies, l.changed = requests, replies, make(chan struct{})
}

// Reset ends every connection, and loses what it holds back.
func (l *Link) Reset() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.endEra()
	l.era, l.endEra = context.WithCancel(l.ctx)
}

// Close ends the link and its connections.
func (l *Link) Close() {
	l.stop()
	_ = l.listener.Close()
	l.workers.Wait()
}

func (l *Link) accept() {
	for {
		conn, err := l.listener.Accept()
		if err != nil {
			return
		}
		l.mu.Lock()
		era := l.era
		l.mu.Unlock()
		l.workers.Go(func() { l.relay(era, conn) })
	}
}

func (l *Link) relay(ctx context.Context, caller net.Conn) {
	ctx, reset := context.WithCancel(ctx)
	defer reset()
	defer abort(caller)
	if _, open := l.await(ctx, &l.requests); !open {
		return
	}
	target, err := new(net.Dialer).DialContext(ctx, "tcp", l.target)
	if err != nil {
		return
	}
	defer abort(target)
	l.carry(ctx, reset, caller, target, &l.requests)
	l.carry(ctx, reset, target, caller, &l.replies)
	<-ctx.Done()
}

// abort closes without lingering, so that long runs do not use up the ports.
func abort(conn net.Conn) {
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
	}
	_ = conn.Close()
}

// await waits until a direction is not blocked, and reports false if ctx ends first.
func (l *Link) await(ctx context.Context, direction *Condition) (Condition, bool) {
	for {
		l.mu.Lock()
		now, changed := *direction, l.changed
		l.mu.Unlock()
		if !now.Blocked {
			return now, ctx.Err() == nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return now, false
		}
	}
}

type piece struct {
	data []byte // nil at the end of the stream
	sent time.Time
}

// carry starts to move one direction's bytes. Reading goes on while they are
// held back, so a delay does not add up and a blocked sender notices nothing.
func (l *Link) carry(ctx context.Context, reset func(), from, to net.Conn, direction *Condition) {
	pieces := make(chan piece, 256)
	l.workers.Go(func() {
		for buffer := make([]byte, 32<<10); ; {
			n, _ := from.Read(buffer)
			select {
			case pieces <- piece{append([]byte(nil), buffer[:n]...), time.Now()}:
			case <-ctx.Done():
				return
			}
			if n == 0 {
				return
			}
		}
	})
	l.workers.Go(func() {
		defer reset()
		for {
			select {
			case p := <-pieces:
				if !l.deliver(ctx, p, to, direction) {
					return
				}
			case <-ctx.Done():
				return
			}
		}
	})
}

// deliver reports whether the connection goes on.
func (l *Link) deliver(ctx context.Context, p piece, to net.Conn, direction *Condition) bool {
	condition, open := l.await(ctx, direction)
	if wait := time.Until(p.sent.Add(condition.Delay)); wait > 0 {
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
	if !open || p.data == nil {
		return false
	}
	cut := condition.Cut > 0 && rand.Float64() < condition.Cut
	if cut {
		p.data = p.data[:rand.IntN(len(p.data))]
	}
	_, err := to.Write(p.data)
	return err == nil && !cut
}

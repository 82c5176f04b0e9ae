// Package network puts a proxy on each link of a cluster, on loopback, and
// makes the links misbehave.
package network

import (
	"bytes"
	"context"
	"io"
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

// A Link carries the connections that one party makes to one address. The zero
// value is healthy, and ready to use.
type Link struct {
	mu                sync.Mutex
	requests, replies Condition
	changed           chan struct{} // closed by the next Set
	resets            chan struct{} // closed by the next Reset
}

// announce closes a channel, if anyone has asked for it, and forgets it.
func announce(event *chan struct{}) {
	if *event != nil {
		close(*event)
		*event = nil
	}
}

// next returns the channel that announce will close.
func (l *Link) next(event *chan struct{}) <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	if *event == nil {
		*event = make(chan struct{})
	}
	return *event
}

// Set gives the condition of the bytes towards the target, and of those back.
func (l *Link) Set(requests, replies Condition) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.requests, l.replies = requests, replies
	announce(&l.changed)
}

// Reset ends every connection, and loses what it holds back.
func (l *Link) Reset() {
	l.mu.Lock()
	defer l.mu.Unlock()
	announce(&l.resets)
}

// relay carries one connection, of which first has been read, until it or ctx ends.
func (l *Link) relay(ctx context.Context, caller net.Conn, first []byte, address string) {
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, reset := context.WithCancel(ctx)
	defer reset()
	defer abort(caller)
	resets := l.next(&l.resets)
	workers.Go(func() {
		select {
		case <-resets:
			reset()
		case <-ctx.Done():
		}
	})
	if _, open := l.await(ctx, &l.requests); !open {
		return
	}
	target, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return
	}
	defer abort(target)
	l.carry(ctx, &workers, reset, io.MultiReader(bytes.NewReader(first), caller), target, &l.requests)
	l.carry(ctx, &workers, reset, target, caller, &l.replies)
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
		changed := l.next(&l.changed)
		l.mu.Lock()
		now := *direction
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
func (l *Link) carry(ctx context.Context, workers *sync.WaitGroup, reset func(), from io.Reader, to net.Conn, direction *Condition) {
	pieces := make(chan piece, 256)
	workers.Go(func() {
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
	workers.Go(func() {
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

package network

import (
	"bytes"
	"context"
	"io"
	"net"
	"sync"
)

// A Router chooses the link for a new connection, or nil to refuse it. Whatever
// it reads is passed on.
type Router func(caller io.Reader) *Link

// A Proxy stands in front of one address.
type Proxy struct {
	listener net.Listener
	stop     context.CancelFunc
	workers  sync.WaitGroup
}

// NewProxy starts a proxy from one address to another. It must be closed.
func NewProxy(address, target string, route Router) (*Proxy, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	p := &Proxy{listener: listener, stop: stop}
	p.workers.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			p.workers.Go(func() { serve(ctx, conn, target, route) })
		}
	})
	return p, nil
}

func serve(ctx context.Context, caller net.Conn, target string, route Router) {
	defer abort(caller)
	defer context.AfterFunc(ctx, func() { abort(caller) })()
	var first bytes.Buffer
	if link := route(io.TeeReader(caller, &first)); link != nil {
		link.relay(ctx, caller, first.Bytes(), target)
	}
}

// Address returns where to connect.
func (p *Proxy) Address() string { return p.listener.Addr().String() }

// Close ends the proxy and its connections.
func (p *Proxy) Close() {
	p.stop()
	_ = p.listener.Close()
	p.workers.Wait()
}

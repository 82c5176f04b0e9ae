package client

import (
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graftdb/graft/internal/testcluster"
)

// A proxy stands between a client and a member, and loses traffic on request.
type proxy struct {
	address     string
	listener    net.Listener
	loseAnswers atomic.Bool // until the next cut
	cutAtNext   atomic.Bool // instead of passing on what the client sends next

	mu    sync.Mutex
	conns []net.Conn
}

func startProxy(t *testing.T, member string) *proxy {
	p := &proxy{address: testcluster.Address(t)}
	var err error
	p.listener, err = net.Listen("tcp", p.address)
	must(t, err)
	var accepting, copying sync.WaitGroup
	accepting.Go(func() {
		for {
			near, err := p.listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", member)
			if err != nil {
				near.Close()
				continue
			}
			p.mu.Lock()
			p.conns = append(p.conns, near, far)
			p.mu.Unlock()
			copying.Go(func() { relay(near, far, p.loseAnswers.Load) })
			copying.Go(func() { relay(far, near, p.cutIfDue) })
		}
	})
	t.Cleanup(func() {
		p.listener.Close()
		accepting.Wait()
		p.cut()
		copying.Wait()
	})
	return p
}

func relay(to io.WriteCloser, from io.Reader, lose func() bool) {
	defer to.Close()
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		if err == nil && !lose() {
			_, err = to.Write(buffer[:n])
		}
		if err != nil {
			return
		}
	}
}

func (p *proxy) cutIfDue() bool {
	due := p.cutAtNext.Swap(false)
	if due {
		p.cut()
	}
	return due
}

// cut breaks the connections that there are. New ones work.
func (p *proxy) cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		conn.Close()
	}
	p.conns = nil
	p.loseAnswers.Store(false)
}

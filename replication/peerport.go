package replication

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"
)

const greetingTimeout = 5 * time.Second

// A peerPort makes and accepts all connections between members. It checks who
// is at the other end, and sorts them into Raft's and gRPC's.
type peerPort struct {
	config     Config
	identity   atomic.Pointer[identity]
	raft, grpc *connQueue

	ctx     context.Context // its end closes every connection
	workers sync.WaitGroup

	clientAddresses sync.Map // by raft.ServerID, as last heard
}

func newPeerPort(ctx context.Context, config Config, self identity) *peerPort {
	p := &peerPort{config: config, ctx: ctx}
	p.identity.Store(&self)
	address := queueAddress(raftAddress(self.Server, config.PeerAddress))
	p.raft, p.grpc = newConnQueue(p.ctx, address), newConnQueue(p.ctx, address)
	return p
}

// close needs the context to have ended.
func (p *peerPort) close() {
	_ = p.config.Listener.Close()
	p.workers.Wait()
}

func (p *peerPort) listen() {
	p.workers.Go(func() {
		for {
			conn, err := p.config.Listener.Accept()
			if err == nil {
				p.workers.Go(func() { p.admit(p.own(conn)) })
				continue
			}
			select { // out of file descriptors, perhaps
			case <-p.ctx.Done():
				return
			case <-time.After(50 * time.Millisecond):
			}
		}
	})
}

func (p *peerPort) greeting() greeting {
	return greeting{
		Version: protocolVersion, identity: *p.identity.Load(),
		ClientAddress: p.config.ClientAddress, Peers: slices.Sorted(maps.Keys(p.config.Peers)),
	}
}

func (p *peerPort) admit(conn net.Conn) {
	_ = conn.SetDeadline(time.Now().Add(greetingTimeout))
	hello, err := readGreeting(conn)
	reply := p.greeting()
	if err == nil {
		reply.Refusal = hello.refusal(&reply.identity)
		err = cmp.Or(reply.writeTo(conn), conn.SetDeadline(time.Time{}))
	} else if _, err := io.WriteString(conn, "This is the peer port of a Graft member. Clients use its other port.\n"); err == nil {
		// Closing on unread input would reset the connection, and lose that answer.
		_, _ = io.CopyN(io.Discard, conn, maxGreetingBytes)
	}
	if err != nil || reply.Refusal != "" || hello.Channel == probeChannel {
		_ = conn.Close()
		return
	}
	p.clientAddresses.Store(hello.Server, hello.ClientAddress)
	switch hello.Channel {
	case raftChannel:
		p.raft.offer(conn)
	case snapshotChannel:
		p.raft.offer(newDecompressingConn(conn))
	case grpcChannel:
		p.grpc.offer(conn)
	default:
		_ = conn.Close()
	}
}

// probe asks who listens at hostPort.
func (p *peerPort) probe(ctx context.Context, hostPort string) (greeting, error) {
	conn, reply, err := p.greet(ctx, hostPort, "", probeChannel)
	if err == nil {
		_ = conn.Close()
	}
	return reply, err
}

func (p *peerPort) dial(ctx context.Context, address raft.ServerAddress, c channel) (net.Conn, error) {
	server, hostPort := splitAddress(address)
	conn, reply, err := p.greet(ctx, cmp.Or(p.config.Peers[memberID(server)], hostPort), server, c)
	if err == nil {
		p.clientAddresses.Store(server, reply.ClientAddress)
	}
	return conn, err
}

func (p *peerPort) greet(ctx context.Context, hostPort string, to raft.ServerID, c channel) (net.Conn, greeting, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", hostPort)
	if err != nil {
		return nil, greeting{}, err
	}
	conn = p.own(conn)
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	hello, reply := p.greeting(), greeting{}
	hello.Channel, hello.To = c, to
	if err = hello.writeTo(conn); err == nil {
		reply, err = readGreeting(conn)
	}
	if !stop() {
		err = ctx.Err()
	} else if reply.Refusal != "" {
		err = errors.New(reply.Refusal)
	}
	if err != nil {
		_ = conn.Close()
		return nil, reply, err
	}
	return conn, reply, nil
}

func (p *peerPort) clientAddress(server raft.ServerID) string {
	known, _ := p.clientAddresses.Load(server)
	address, _ := known.(string)
	return address
}

// own makes conn close with the port.
func (p *peerPort) own(conn net.Conn) net.Conn {
	return &ownedConn{conn, context.AfterFunc(p.ctx, func() { _ = conn.Close() })}
}

type ownedConn struct {
	net.Conn
	disown func() bool
}

func (c *ownedConn) Close() error {
	c.disown()
	return c.Conn.Close()
}

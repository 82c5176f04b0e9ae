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
// is at the other end, and sorts them by channel.
type peerPort struct {
	config     Config
	identity   atomic.Pointer[identity]
	raft, grpc *connQueue

	ctx     context.Context // its end closes every connection
	workers sync.WaitGroup

	// By raft.ServerID, as last heard.
	clientAddresses, peerAddresses sync.Map
	// onForgotten is called when a peer asks for this member under another directory.
	onForgotten func()
	serveReads  func(net.Conn, raft.ServerID)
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
		ClientAddress: p.config.ClientAddress, PeerAddress: p.config.PeerAddress, Peers: slices.Sorted(maps.Keys(p.config.Peers)),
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
	if hello.Version != protocolVersion { // so its other fields may mean anything
		_ = conn.Close()
		return
	}
	if p.isColleague(hello) {
		p.clientAddresses.Store(hello.Server, hello.ClientAddress)
		p.peerAddresses.LoadOrStore(hello.Server, hello.PeerAddress)
		if hello.Channel == probeChannel { // which is how a member announces a move
			p.peerAddresses.Store(hello.Server, hello.PeerAddress)
		}
	} else if hello.To != reply.Server && memberID(hello.To) == p.config.ID {
		p.onForgotten()
	}
	if err != nil || reply.Refusal != "" || hello.Channel == probeChannel {
		_ = conn.Close()
		return
	}
	switch hello.Channel {
	case raftChannel:
		p.raft.offer(conn)
	case snapshotChannel:
		p.raft.offer(newDecompressingConn(conn))
	case grpcChannel:
		p.grpc.offer(conn)
	case readChannel:
		p.serveReads(conn, hello.Server)
	default:
		_ = conn.Close()
	}
}

func (p *peerPort) isColleague(g greeting) bool {
	return g.Cluster != 0 && g.Cluster == p.identity.Load().Cluster
}

// probe asks who listens at hostPort.
func (p *peerPort) probe(ctx context.Context, hostPort string) (greeting, error) {
	conn, reply, err := p.greet(ctx, hostPort, "", probeChannel)
	if err == nil {
		_ = conn.Close()
	}
	return reply, err
}

// routes returns where a server may be, likeliest first: where it was last heard
// of, where --peers puts it, and where the group has recorded it.
func (p *peerPort) routes(address raft.ServerAddress) (hostPorts []string) {
	server, recorded := splitAddress(address)
	for _, hostPort := range []string{lookUp(&p.peerAddresses, server), p.config.Peers[memberID(server)], recorded} {
		if hostPort != "" && !slices.Contains(hostPorts, hostPort) {
			hostPorts = append(hostPorts, hostPort)
		}
	}
	return hostPorts
}

func (p *peerPort) dial(ctx context.Context, address raft.ServerAddress, c channel) (net.Conn, error) {
	server, _ := splitAddress(address)
	routes, failures := p.routes(address), []error{}
	for _, hostPort := range routes {
		share, cancel := context.WithTimeout(ctx, greetingTimeout/time.Duration(len(routes)))
		conn, _, err := p.greet(share, hostPort, server, c)
		if cancel(); err == nil {
			return conn, nil
		}
		failures = append(failures, err)
	}
	return nil, cmp.Or(append(failures, errors.New("no address is known"))...)
}

func (p *peerPort) greet(ctx context.Context, hostPort string, to raft.ServerID, c channel) (net.Conn, greeting, error) {
	conn, err := p.config.Dial(ctx, hostPort)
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
	if p.isColleague(reply) {
		p.clientAddresses.Store(reply.Server, reply.ClientAddress)
		p.peerAddresses.Store(reply.Server, hostPort)
	}
	return conn, reply, nil
}

func (p *peerPort) clientAddress(server raft.ServerID) string {
	return lookUp(&p.clientAddresses, server)
}

func lookUp(addresses *sync.Map, server raft.ServerID) string {
	known, _ := addresses.Load(server)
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

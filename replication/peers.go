package replication

import (
	"context"
	"iter"
	"math"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	"github.com/graftdb/graft/internal/wire"
	peerv1 "github.com/graftdb/graft/replication/internal/proto/graft/peer/v1"
)

// peerKeepalive is the least that gRPC allows.
const peerKeepalive = 10 * time.Second

// peerConns keeps one gRPC connection to each other member.
type peerConns struct {
	port *peerPort

	mu     sync.Mutex
	conns  map[raft.ServerAddress]*grpc.ClientConn
	closed bool
}

func (p *peerConns) get(address raft.ServerAddress) (*grpc.ClientConn, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, errStopping()
	}
	if conn := p.conns[address]; conn != nil {
		return conn, nil
	}
	line := &peerLine{port: p.port, address: address}
	conn, err := grpc.NewClient("passthrough:///peer", append(wire.ClientWindows(),
		grpc.WithContextDialer(line.dial), grpc.WithUnaryInterceptor(line.hangUpOnSilence),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: peerKeepalive, Timeout: peerKeepalive / 2}),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
		grpc.WithIdleTimeout(0),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 20 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: 100 * time.Millisecond},
			MinConnectTimeout: greetingTimeout,
		}))...)
	if err != nil {
		return nil, err
	}
	if p.conns == nil {
		p.conns = map[raft.ServerAddress]*grpc.ClientConn{}
	}
	p.conns[address] = conn
	return conn, nil
}

// A peerLine is the network connection under one of gRPC's.
type peerLine struct {
	port    *peerPort
	address raft.ServerAddress
	latest  atomic.Pointer[net.Conn]
}

func (l *peerLine) dial(ctx context.Context, _ string) (net.Conn, error) {
	conn, err := l.port.dial(ctx, l.address, grpcChannel)
	if err == nil {
		l.latest.Store(&conn)
	}
	return conn, err
}

// hangUpOnSilence makes gRPC dial again when a read's call has timed out. After a
// partition, TCP can take minutes to revive or give up a connection.
func (l *peerLine) hangUpOnSilence(
	ctx context.Context, method string, req, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption,
) error {
	conn := l.latest.Load()
	err := invoke(ctx, method, req, reply, cc, options...)
	if conn != nil && status.Code(err) == codes.DeadlineExceeded && method == peerv1.Peer_Term_FullMethodName {
		_ = (*conn).Close()
	}
	return err
}

// keepOnly closes the connections to members that have moved or gone.
func (p *peerConns) keepOnly(servers []raft.Server) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for address, conn := range p.conns {
		if !slices.ContainsFunc(servers, func(s raft.Server) bool { return s.Address == address }) {
			_ = conn.Close()
			delete(p.conns, address)
		}
	}
}

func (p *peerConns) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	for _, conn := range p.conns {
		_ = conn.Close()
	}
}

func (n *Node) peer(server raft.Server) (peerv1.PeerClient, error) {
	conn, err := n.peers.get(server.Address)
	return peerv1.NewPeerClient(conn), err
}

type termAnswer struct {
	server raft.Server
	term   uint64
	err    error
}

// askTerms asks servers for their terms all at once, and yields each answer as
// it comes. Leaving the loop ends the remaining calls.
func (n *Node) askTerms(ctx context.Context, servers []raft.Server) iter.Seq[termAnswer] {
	return func(yield func(termAnswer) bool) {
		var calls sync.WaitGroup
		defer calls.Wait()
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		answers := make(chan termAnswer, len(servers))
		for _, server := range servers {
			calls.Go(func() {
				var resp *peerv1.TermResponse
				peer, err := n.peer(server)
				if err == nil {
					resp, err = peer.Term(ctx, &peerv1.TermRequest{})
				}
				answers <- termAnswer{server, resp.GetTerm(), err}
			})
		}
		for range servers {
			if !yield(<-answers) {
				return
			}
		}
	}
}

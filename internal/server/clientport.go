package server

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/bolt"
	"github.com/graftdb/graft/internal/portmux"
	"github.com/graftdb/graft/replication"
)

const (
	// grpcPreface opens every HTTP/2 connection.
	grpcPreface = "PRI * HTTP/2.0"
	// greetingTimeout is how long a new connection may take to say what it wants.
	greetingTimeout = 10 * time.Second
	// surplusConnections past a protocol's limit are told so. Further ones are only closed.
	surplusConnections = 64
	// minUnsorted keeps a low --max-connections from dropping handshakes that arrive together.
	minUnsorted = 256
)

// A clientPort serves gRPC, Bolt and HTTP on one listener. Each has its own allowance
// of connections, so that a member full of clients still answers its probes.
type clientPort struct {
	mux               *portmux.Mux
	grpc, grpcSurplus *grpc.Server
	bolt, boltSurplus *bolt.Server
	http, httpSurplus *http.Server
	workers           sync.WaitGroup
}

func serveClients(listener net.Listener, rpc *grpc.Server, drivers bolt.Options, web http.Handler, limit int, m *metrics, logger hclog.Logger) *clientPort {
	refused := m.refusalsBy("connections")
	full := fmt.Errorf("%w: it has %d connections; share a client between callers, or raise --max-connections", replication.ErrOverloaded, limit)
	p := &clientPort{
		mux:  portmux.New(listener, portmux.Options{Timeout: greetingTimeout, MaxUnsorted: max(limit, minUnsorted), Dropped: refused.Inc}),
		grpc: rpc, http: newHTTPServer(web, logger),
		grpcSurplus: grpc.NewServer(
			grpc.ConnectionTimeout(time.Second), grpc.MaxConcurrentStreams(16), grpc.WaitForHandlers(true),
			// The client connects again, and may then find room.
			grpc.KeepaliveParams(keepalive.ServerParameters{MaxConnectionAge: 500 * time.Millisecond, MaxConnectionAgeGrace: time.Second}),
			grpc.UnknownServiceHandler(func(any, grpc.ServerStream) error {
				refused.Inc()
				return writeFailure(full, graftv1.Outcome_OUTCOME_NOT_ATTEMPTED)
			})),
		httpSurplus: newHTTPServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			refused.Inc()
			answerWith(http.StatusServiceUnavailable, full.Error())(w, r)
		}), logger),
	}
	p.httpSurplus.SetKeepAlivesEnabled(false)
	p.bolt = bolt.NewServer(drivers)
	drivers.Login = func(context.Context, net.Addr, string, string) (bolt.Member, error) {
		return nil, refuse(refused, full)
	}
	p.boltSurplus = bolt.NewServer(drivers)
	route := func(protocol, prefix string, serve, refuse func(net.Listener) error) {
		admitted, surplus := p.mux.Route(prefix, limit), p.mux.Route(prefix, surplusConnections)
		m.watchConnections(protocol, admitted.Open)
		p.workers.Go(func() { _ = serve(admitted) })
		p.workers.Go(func() { _ = refuse(surplus) })
	}
	route("grpc", grpcPreface, p.grpc.Serve, p.grpcSurplus.Serve)
	route("bolt", bolt.Preamble, p.bolt.Serve, p.boltSurplus.Serve)
	route("http", "", p.http.Serve, p.httpSurplus.Serve)
	p.mux.Start()
	return p
}

// close gives the gRPC calls and Bolt transactions in progress drainTime to finish. HTTP is answered until then.
func (p *clientPort) close() error {
	var draining sync.WaitGroup
	draining.Go(func() { p.bolt.Close(drainTime) })
	p.boltSurplus.Close(0)
	impatient := time.AfterFunc(drainTime, p.grpc.Stop)
	p.grpc.GracefulStop()
	impatient.Stop()
	p.grpcSurplus.Stop()
	draining.Wait()
	err := errors.Join(p.http.Close(), p.httpSurplus.Close(), p.mux.Close())
	p.workers.Wait()
	return err
}

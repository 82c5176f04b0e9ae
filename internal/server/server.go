// Package server runs a member: its two ports, the gRPC API and Bolt over its node, and
// its HTTP routes.
//
// A call for which there is no rule of access is refused, and the leader authorizes a
// forwarded caller again. A write whose outcome is unknown is never sent again; only
// its client may do that.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/internal/txn"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// drainTime is how long calls in progress get to finish when a member stops.
const drainTime = 250 * time.Millisecond

// A Server is a running member.
type Server struct {
	node     *replication.Node
	clients  *clientPort
	health   *healthService
	metrics  *metrics
	listener net.Listener
	logger   hclog.Logger
	workers  sync.WaitGroup
	close    func() error
}

// service implements the gRPC API.
type service struct {
	graftv1.UnimplementedGraftServer
	id           string
	node         *replication.Node
	guard        *guard
	admission    *admission
	metrics      *metrics
	transactions *txn.Manager
	queries      *query.Service
	workers      *sync.WaitGroup // goroutines that end soon after their handler
	onPeerPort   bool

	transactionIdle, transactionLimit time.Duration
}

// Start returns once both ports listen. Founding and elections go on in the background.
func Start(config Config) (*Server, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	if config.Logger == nil {
		config.Logger = hclog.NewNullLogger()
	}
	guard, err := newGuard(config)
	if err != nil {
		return nil, err
	}
	metrics := newMetrics()
	listener, node, err := open(config, guard, metrics)
	if err != nil {
		return nil, err
	}
	guard.attach(node)
	s := &Server{node: node, listener: listener, logger: config.Logger, health: newHealthService(node), metrics: metrics}
	s.close = sync.OnceValue(s.shutDown)
	admission := newAdmission(config.Limits, metrics)
	rpc := grpc.NewServer(append(slices.Concat(metrics.serverOptions(), admission.serverOptions(), guard.clientOptions(), wire.ServerWindows()),
		grpc.ConnectionTimeout(2*time.Second), // Even Stop waits this long for a connection that has not finished its preface.
		grpc.MaxRecvMsgSize(wire.MaxMessageBytes), grpc.WaitForHandlers(true),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
		// A reader that has vanished would keep its view, and so old snapshots.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute}),
	)...)
	api := service{
		id: config.ID, node: node, guard: guard, admission: admission, metrics: metrics, workers: &s.workers,
		transactions:    txn.NewManager(node, cmp.Or(config.ReservationTimeout, 5*time.Second)),
		transactionIdle: cmp.Or(config.TransactionIdleTimeout, 30*time.Second), transactionLimit: cmp.Or(config.TransactionTimeout, 2*time.Minute),
	}
	limits := admission.limits
	api.queries = query.NewService(node, api.transactions, query.Options{
		Member: config.ID, Timeout: limits.QueryTimeout, Guard: guard, Logger: config.Logger, Observe: metrics.observeQuery,
		Engine: cypher.Options{QueryMemory: limits.QueryMemory, TotalMemory: limits.QueryMemoryTotal, ImportDir: limits.ImportDir},
	})
	forwarded := api
	forwarded.onPeerPort = true
	graftv1.RegisterGraftServer(rpc, admittedService{&api})
	graftv1.RegisterGraftServer(node.PeerServices(), admittedService{&forwarded})
	grpc_health_v1.RegisterHealthServer(rpc, s.health)
	reflection.Register(rpc)
	metrics.watchConflicts(api.transactions)
	metrics.watchQueries(api.queries)
	metrics.registry.MustRegister(nodeCollector{node})
	if err := node.Start(); err != nil {
		return nil, errors.Join(err, node.Close(), listener.Close())
	}
	s.workers.Go(guard.run)
	s.workers.Go(s.health.run)
	s.clients = serveClients(guard.secureClients(listener), rpc, api.boltOptions(s.logger), s.httpHandler(config, &api), admission.limits.MaxConnections, metrics, s.logger)
	s.logger.Info("listening", "clients", s.Addr())
	return s, nil
}

// open takes the directory and both ports, or none of them.
func open(config Config, guard *guard, m *metrics) (_ net.Listener, _ *replication.Node, err error) {
	defer func() {
		// The same command run twice finds its ports busy too, but this says more.
		if errors.Is(err, storage.ErrLocked) || (err != nil && storage.InUse(config.DataDir)) {
			err = fmt.Errorf("the data directory %s is in use by another process; stop that one, or choose another with --data", config.DataDir)
		}
	}()
	clients, err := config.listen("--listen", config.Listen)
	if err != nil {
		return nil, nil, err
	}
	defer closeOnError(clients, &err)
	settings := config.replication()
	settings.OnCommit = m.observeCommit
	if settings.Listener, err = config.listen("--peer-listen", config.PeerListen); err != nil {
		return nil, nil, err
	}
	defer closeOnError(settings.Listener, &err)
	if settings.ClientAddress = config.Advertise; settings.ClientAddress == "" {
		if settings.ClientAddress, err = config.reachableAt("--advertise", clients); err != nil {
			return nil, nil, err
		}
	}
	if settings.PeerAddress = cmp.Or(config.PeerAdvertise, config.Peers[config.ID]); settings.PeerAddress == "" {
		if settings.PeerAddress, err = config.reachableAt("--peer-advertise", settings.Listener); err != nil {
			return nil, nil, err
		}
	}
	guard.securePeers(&settings)
	node, err := replication.Open(settings)
	return clients, node, err
}

func closeOnError(listener net.Listener, err *error) {
	if *err != nil {
		_ = listener.Close()
	}
}

// Addr returns the address of the client port.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Wait returns nil when ctx ends, or why the member failed. Either way it must
// then be closed.
func (s *Server) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
	case <-s.node.Done():
	}
	return s.node.Err()
}

// Close hands over leadership and stops the member.
func (s *Server) Close() error { return s.close() }

// shutDown resigns first, so that the calls still arriving are forwarded to the
// successor instead of failing.
func (s *Server) shutDown() error {
	s.health.beginStopping()
	if err := s.node.Resign(); err != nil {
		s.logger.Warn("cannot hand over leadership", "error", err)
	}
	err := errors.Join(s.clients.close(), s.node.Close())
	s.workers.Wait()
	s.logger.Info("stopped")
	return err
}

package replication

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"

	"github.com/graftdb/graft/fsm"
	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/internal/wire"
	peerv1 "github.com/graftdb/graft/replication/internal/proto/graft/peer/v1"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/checkpoint"
	"github.com/graftdb/graft/storage/vfs"
)

// A Node is one member. It is safe for concurrent use.
type Node struct {
	config    Config
	server    raft.ServerID
	fs        vfs.FS
	logger    hclog.Logger
	throttled hclog.Logger
	opened    time.Time

	store        *storage.Store
	fsm          *fsm.FSM
	checkpointer *checkpoint.Checkpointer
	port         *peerPort
	peerServer   *grpc.Server
	peers        peerConns
	group        atomic.Pointer[group] // nil until the cluster is founded
	leadership   atomic.Pointer[leadership]
	reads        readRounds
	stalls       *stalls
	counters     counters
	forgotten    atomic.Bool
	changing     sync.Mutex // held by the leader to change or vouch for the membership

	ctx     context.Context // ends on Close, or with the failure as its cause
	stop    context.CancelCauseFunc
	workers sync.WaitGroup // all that calls into Raft
	close   func() error
}

// Open recovers a member's directory. The member takes no part in its group
// until Start. If Open fails it leaves the listener to the caller.
func Open(config Config) (*Node, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	config = config.withDefaults()
	n := &Node{
		config: config, fs: chaos.Disk(vfs.OrOS(config.Storage.FS), config.Dir), opened: time.Now(),
		logger: config.Logger,
		reads:  readRounds{wake: make(chan struct{}, 1)},
	}
	n.ctx, n.stop = context.WithCancelCause(context.Background())
	n.throttled = throttled{config.Logger, n.ctx, &sync.Map{}}
	n.stalls = newStalls(n.throttled)
	if err := checkFormat(n.fs, config.Dir); err != nil {
		return nil, err
	}
	options := config.Storage
	options.FS = watchedFS{n.fs, n.watchdog()}
	options.Replicated, options.Warn = true, n.warnOfStorage
	var err error
	if n.store, err = storage.Open(config.Dir, options); errors.Is(err, storage.ErrDamaged) {
		return nil, refusal(err)
	} else if err != nil {
		return nil, err
	}
	self, err := loadIdentity(n.fs, config, n.store.Position().History != 0)
	if err != nil {
		return nil, errors.Join(err, n.store.Close())
	}
	if self.Cluster == 0 {
		if self.Seed, err = n.findSeed(); err != nil {
			return nil, errors.Join(err, n.store.Close())
		}
	}
	n.server, n.port = self.Server, newPeerPort(n.ctx, config, self)
	n.peers.port, n.port.onForgotten, n.port.serveReads = n.port, n.noteForgotten, n.answerReadLine
	n.close = sync.OnceValue(n.shutDown)
	n.fsm = fsm.New(n.store, n.fail)
	n.checkpointer = n.store.NewCheckpointer(n.runCheckpoint)
	n.leadership.Store(n.newLeadership(raft.Server{}, 0))
	n.peerServer = grpc.NewServer(slices.Concat([]grpc.ServerOption{
		grpc.MaxRecvMsgSize(wire.MaxMessageBytes), grpc.WaitForHandlers(true),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: peerKeepalive / 2}),
	}, wire.ServerWindows(), config.PeerOptions)...)
	peerv1.RegisterPeerServer(n.peerServer, peerService{node: n})
	return n, nil
}

// PeerServices registers, before Start, gRPC services for other members to call.
func (n *Node) PeerServices() grpc.ServiceRegistrar { return n.peerServer }

// Start takes the member's place in its group. On a new directory it founds or
// joins that in the background. Whether or not it fails, the node must be closed.
func (n *Node) Start() error {
	n.port.listen()
	n.port.workers.Go(func() { _ = n.peerServer.Serve(n.port.grpc) })
	n.workers.Go(n.runReadRounds)
	n.workers.Go(n.watchLeaders)
	if err := n.checkpointer.Start(n.ctx); err != nil {
		return err
	}
	if n.port.identity.Load().Cluster != 0 {
		return n.startGroup()
	}
	enter := n.found
	if len(n.config.Join) > 0 {
		enter = n.join
	}
	n.workers.Go(func() {
		err := enter()
		if err == nil {
			err = n.startGroup()
		}
		if err != nil {
			n.fail(err)
		}
	})
	return nil
}

// fail also cuts the member off from its peers, who then elect another.
func (n *Node) fail(err error) {
	if n.ctx.Err() == nil {
		n.logger.Error("the member cannot go on", "error", err)
	}
	n.stop(err)
}

func (n *Node) warnOfStorage(err error) { n.logger.Warn("storage", "problem", err) }

func (n *Node) watchdog() watchdog { return watchdog{n.config.DiskTimeout, n.fail, n.stalls} }

// Done is closed when the node has failed or is closing. A failed node must
// still be closed.
func (n *Node) Done() <-chan struct{} { return n.ctx.Done() }

// Err returns why the node failed, or nil.
func (n *Node) Err() error {
	if err := context.Cause(n.ctx); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func errStopping() error { return fmt.Errorf("%w: it is stopping", ErrUnavailable) }

// Close stops the member. Call Resign first to spare the others an election timeout.
func (n *Node) Close() error { return n.close() }

// shutDown stops Raft's callers while Raft still runs, because a future that is
// queued at its shutdown is never answered. The network goes first: that ends
// any leadership, and so the wait for an entry that no quorum is accepting.
func (n *Node) shutDown() error {
	n.stop(nil)
	n.checkpointer.Stop()
	n.workers.Wait()
	n.peerServer.Stop()
	n.peers.close()
	n.port.close()
	var err error
	if g := n.group.Load(); g != nil {
		err = g.stop()
	}
	return errors.Join(err, n.barIfForgotten(), n.store.Close())
}

// pause reports false if ctx ended before d had passed.
func pause(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return true
	case <-ctx.Done():
		return false
	}
}

package replication

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/hashicorp/raft"
)

// A group is this member's running Raft, with the parts made for it.
type group struct {
	raft      *raft.Raft
	log       *logStore
	snapshots *snapshotStore
	transport *transport
	turns     turns
}

func (n *Node) raftConfig() *raft.Config {
	c := raft.DefaultConfig()
	c.LocalID, c.Logger = n.server, demoted{n.throttled.Named("raft")}
	c.HeartbeatTimeout, c.ElectionTimeout, c.LeaderLeaseTimeout = n.config.ElectionTimeout, n.config.ElectionTimeout, n.config.ElectionTimeout
	c.CommitTimeout = 5 * time.Millisecond // a follower's reader may wait this long to learn of a commit
	c.MaxAppendEntries = 16                // Raft does not limit a call's bytes
	c.SnapshotThreshold = math.MaxUint64   // the checkpointer decides
	c.NoSnapshotRestoreOnStart = true      // the store has opened it
	c.ShutdownOnRemove, c.NoLegacyTelemetry = false, true
	return c
}

// startGroup starts Raft on a directory whose cluster is founded.
func (n *Node) startGroup() error {
	if err := n.store.Begin(n.port.identity.Load().Cluster); err != nil {
		return refusal(err)
	}
	g := &group{}
	var err error
	if g.snapshots, err = openSnapshotStore(n.store); err != nil {
		return refusal(err)
	}
	if err := n.plantSeed(g.snapshots); err != nil {
		return err
	}
	if err := n.fsm.CheckVersion(); err != nil {
		return err
	}
	if g.log, err = n.openLogStore(g.snapshots); err != nil {
		return refusal(err)
	}
	if err := g.log.reconcile(n.store.Position().Index); err != nil {
		err = refusal(fmt.Errorf("%s: %w", filepath.Join(n.config.Dir, raftFile), err))
		return errors.Join(err, g.log.close())
	}
	config := n.raftConfig()
	g.transport = newTransport(n.port, config.Logger)
	in := &inbox{ctx: n.port.ctx, group: g, logger: n.logger, toRaft: make(chan raft.RPC)}
	g.transport.inbox, g.transport.wanted, g.transport.stalls = in, n.leadsWith, n.stalls
	if g.raft, err = raft.NewRaft(config, n.fsm, g.log, stableStore{g.log.bolt, g.log}, g.snapshots, g.transport); err != nil {
		return errors.Join(err, g.transport.Close(), g.log.close())
	}
	n.standAtOnceIfAlone(g)
	g.transport.NetworkTransport.SetHeartbeatHandler(in.heartbeat)
	in.workers.Go(func() { in.run(g.transport.NetworkTransport.Consumer()) })
	n.group.Store(g)
	n.workers.Go(func() { n.followLeadership(g) })
	n.workers.Go(func() { n.tendStanding(g) })
	return nil
}

// standAtOnceIfAlone spares the only voter the wait for a leader that cannot exist. One with
// no graph does wait: a cluster that has lost it may yet call, which noteForgotten must see.
func (n *Node) standAtOnceIfAlone(g *group) {
	voters := slices.DeleteFunc(slices.Clone(g.servers()), func(s raft.Server) bool { return s.Suffrage != raft.Voter })
	if len(voters) == 1 && voters[0].ID == n.server && n.store.Position().Revision > 0 {
		request := &raft.TimeoutNowRequest{RPCHeader: raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax}}
		g.transport.inbox.pass(raft.RPC{Command: request, RespChan: make(chan raft.RPCResponse, 1)})
	}
}

// stop needs the peer port closed, so that nothing waits on the network.
func (g *group) stop() error {
	err := g.raft.Shutdown().Error()
	g.transport.inbox.workers.Wait()
	return errors.Join(err, g.log.close())
}

// servers returns the latest membership, which may not be committed yet.
func (g *group) servers() []raft.Server { return g.raft.GetConfiguration().Configuration().Servers }

func (n *Node) leadsWith(term uint64, peer raft.ServerID) (committed uint64, ok bool) {
	g := n.group.Load()
	if g == nil {
		return 0, false
	}
	committed = g.raft.CommitIndex() // first, so that it is of that term
	return committed, g.raft.State() == raft.Leader && g.raft.CurrentTerm() == term &&
		slices.ContainsFunc(g.servers(), func(s raft.Server) bool { return s.ID == peer })
}

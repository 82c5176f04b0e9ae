package replication

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"
)

// A transport is Raft's network transport, with what Raft receives passing
// through an inbox first.
type transport struct {
	*raft.NetworkTransport
	snapshots *raft.NetworkTransport // only dials, and compresses
	inbox     *inbox
	logger    hclog.Logger
	// wanted reports whether this member still leads in term, with peer in its
	// group, and if so what is committed.
	wanted func(term uint64, peer raft.ServerID) (committed uint64, ok bool)
	// While a write is stalled the member neither replicates nor asks for votes, so
	// the others replace it. To Raft that is only a loss of messages.
	stalls  *stalls
	matched sync.Map // by raft.ServerID: an *atomic.Uint64, the last index known to be in its log
}

// unreachableAfter is how long a peer or a leader may be away, as for a restart,
// before that is worth a warning.
const unreachableAfter = 10 * time.Second

func newTransport(port *peerPort, logger hclog.Logger) *transport {
	open := func(queue *connQueue, c channel, timeout time.Duration) *raft.NetworkTransport {
		return raft.NewNetworkTransportWithConfig(&raft.NetworkTransportConfig{
			Stream: streamLayer{queue, port, c}, Logger: logger, Timeout: timeout, MaxPool: 3,
			MaxRPCsInFlight:         1, // pipelining can deadlock
			MsgpackUseNewTimeFormat: true,
		})
	}
	t := &transport{
		NetworkTransport: open(port.raft, raftChannel, 3*time.Second),
		snapshots:        open(newConnQueue(port.ctx, port.raft.Addr()), snapshotChannel, stallTimeout),
		logger:           logger,
	}
	t.snapshots.TimeoutScale = 32 << 20 // bytes per stallTimeout
	return t
}

// SetHeartbeatHandler declines Raft's fast path, which races with its main loop
// over the term.
func (t *transport) SetHeartbeatHandler(func(raft.RPC)) {}

func (t *transport) Consumer() <-chan raft.RPC { return t.inbox.toRaft }

func (t *transport) Close() error {
	_ = t.snapshots.Close()
	return t.NetworkTransport.Close()
}

func isHeartbeat(r *raft.AppendEntriesRequest) bool {
	return r.PrevLogEntry == 0 && len(r.Entries) == 0 && r.LeaderCommitIndex == 0
}

// AppendEntries keeps trying an unreachable peer. Told of the failures, Raft
// would back off for up to ten seconds, and leave a restarted member waiting.
func (t *transport) AppendEntries(id raft.ServerID, to raft.ServerAddress, req *raft.AppendEntriesRequest, resp *raft.AppendEntriesResponse) error {
	for start := time.Now(); ; {
		err := t.appendOnce(id, to, req, resp)
		if err == nil || isHeartbeat(req) {
			return err
		}
		committed, wanted := t.wanted(req.Term, id)
		if !wanted {
			return err
		}
		req.LeaderCommitIndex = committed // or the peer would think that it has caught up
		if away := time.Since(start); away > unreachableAfter {
			t.logger.Warn("a member is unreachable", "member", memberID(id), "for", away.Round(time.Second).String(), "error", err)
		}
		select {
		case <-time.After(50 * time.Millisecond):
		case <-t.inbox.ctx.Done():
			return err
		}
	}
}

func (t *transport) appendOnce(id raft.ServerID, to raft.ServerAddress, req *raft.AppendEntriesRequest, resp *raft.AppendEntriesResponse) error {
	if t.stalls.active() {
		return errStalled
	}
	err := t.NetworkTransport.AppendEntries(id, to, req, resp)
	if err != nil || !resp.Success || isHeartbeat(req) {
		return err
	}
	match := req.PrevLogEntry + uint64(len(req.Entries))
	t.matchOf(id).Store(match)
	return t.inbox.group.log.awaitDurable(t.inbox.ctx, match)
}

func (t *transport) matchOf(id raft.ServerID) *atomic.Uint64 {
	match, ok := t.matched.Load(id)
	if !ok {
		match, _ = t.matched.LoadOrStore(id, new(atomic.Uint64))
	}
	return match.(*atomic.Uint64)
}

func (t *transport) RequestPreVote(id raft.ServerID, to raft.ServerAddress, req *raft.RequestPreVoteRequest, resp *raft.RequestPreVoteResponse) error {
	if t.stalls.active() {
		return errStalled
	}
	return t.NetworkTransport.RequestPreVote(id, to, req, resp)
}

func (t *transport) RequestVote(id raft.ServerID, to raft.ServerAddress, req *raft.RequestVoteRequest, resp *raft.RequestVoteResponse) error {
	if t.stalls.active() {
		return errStalled
	}
	return t.NetworkTransport.RequestVote(id, to, req, resp)
}

func (t *transport) InstallSnapshot(
	id raft.ServerID, to raft.ServerAddress, req *raft.InstallSnapshotRequest, resp *raft.InstallSnapshotResponse, data io.Reader,
) error {
	return t.snapshots.InstallSnapshot(id, to, req, resp, data)
}

// An inbox hands Raft the calls of its peers, corrected where Raft would mishandle them.
type inbox struct {
	ctx     context.Context
	group   *group
	logger  hclog.Logger
	toRaft  chan raft.RPC
	order   sync.Mutex // held to send on toRaft
	workers sync.WaitGroup

	// goal is the first commit index that a leader has announced, or the index of a
	// snapshot that one has sent since. leaderCommit is the latest announced.
	goal, leaderCommit atomic.Uint64
}

func (in *inbox) run(network <-chan raft.RPC) {
	for {
		select {
		case <-in.ctx.Done():
			return
		case rpc := <-network:
			if req, ok := rpc.Command.(*raft.InstallSnapshotRequest); ok {
				in.goal.Store(max(in.goal.Load(), req.LastLogIndex))
				in.workers.Go(func() { rpc.Respond(in.install(req, rpc.Reader)) })
				continue
			}
			in.pass(rpc)
		}
	}
}

func (in *inbox) pass(rpc raft.RPC) {
	in.order.Lock()
	defer in.order.Unlock()
	if req, ok := rpc.Command.(*raft.AppendEntriesRequest); ok && !isHeartbeat(req) {
		if err := in.group.log.settle(in.ctx); err != nil {
			rpc.Respond(&raft.AppendEntriesResponse{}, err)
			return
		}
		in.goal.CompareAndSwap(0, req.LeaderCommitIndex)
		in.leaderCommit.Store(req.LeaderCommitIndex)
		correctAppend(req, in.group.snapshots.newest())
	}
	in.send(rpc)
}

func (in *inbox) send(rpc raft.RPC) bool {
	select {
	case in.toRaft <- rpc:
		return true
	case <-in.ctx.Done():
		return false
	}
}

func correctAppend(req *raft.AppendEntriesRequest, floor *raft.SnapshotMeta) {
	// Raft would commit as far as its own log goes, a stale tail included.
	req.LeaderCommitIndex = min(req.LeaderCommitIndex, req.PrevLogEntry+uint64(len(req.Entries)))
	// What the snapshot covers is committed, and so must match. Raft would look
	// for it in the log, or compare it with a last entry that an install removed.
	if req.PrevLogEntry <= floor.Index {
		req.Entries = req.Entries[min(floor.Index-req.PrevLogEntry, uint64(len(req.Entries))):]
		req.PrevLogEntry, req.PrevLogTerm = 0, 0
	}
}

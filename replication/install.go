package replication

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/storage"
)

// install receives, checks and maps a snapshot before Raft hears of it, because
// Raft's main loop stands still for as long as an install takes. Several may
// arrive at once: one from a leader that has stalled must not hold up its successor's.
func (in *inbox) install(req *raft.InstallSnapshotRequest, stream io.Reader) (*raft.InstallSnapshotResponse, error) {
	defer func() { _, _ = io.Copy(io.Discard, stream) }() // the sender reads no answer before it has sent all
	if resp, settled := in.settle(req); settled {
		return resp, nil
	}
	staged, err := in.group.snapshots.store.Receive(in.ctx, stream)
	if err != nil {
		in.logger.Error("cannot receive a snapshot", "error", err)
		return &raft.InstallSnapshotResponse{}, err
	}
	defer in.group.turns.install()()
	in.order.Lock()
	defer in.order.Unlock()
	return in.handOver(req, staged)
}

// settle answers a request that Raft must not perform. Raft never checks that a
// snapshot moves it forward, and one that arrives late would make it forget
// entries that it has acknowledged since.
func (in *inbox) settle(req *raft.InstallSnapshotRequest) (*raft.InstallSnapshotResponse, bool) {
	resp := &raft.InstallSnapshotResponse{Term: in.group.raft.CurrentTerm()}
	if req.Term < resp.Term {
		return resp, true
	}
	resp.Success = in.group.log.covers(req.LastLogIndex, req.LastLogTerm)
	return resp, resp.Success
}

// handOver needs the order lock and the turn.
func (in *inbox) handOver(req *raft.InstallSnapshotRequest, staged *storage.Staged) (*raft.InstallSnapshotResponse, error) {
	g, failed := in.group, &raft.InstallSnapshotResponse{}
	defer staged.Discard()
	// Raft ignores an append of term 0, but only once it is done with earlier calls.
	if _, err := in.call(&raft.AppendEntriesRequest{RPCHeader: req.RPCHeader}); err != nil {
		return failed, err
	}
	if resp, settled := in.settle(req); settled {
		return resp, nil
	}
	believedLast, revision := g.raft.LastIndex(), staged.Position().Revision
	g.snapshots.next.Store(&snapshotJob{ctx: in.ctx, received: staged})
	defer g.snapshots.next.Store(nil)
	empty := *req
	empty.Size = 0
	answer, err := in.call(&empty)
	resp, _ := answer.(*raft.InstallSnapshotResponse)
	if resp = cmp.Or(resp, failed); resp.Success {
		g.log.forgottenThrough.Store(believedLast)
		in.logger.Info("installed a snapshot from the leader", "revision", revision, "bytes", req.Size)
	} else if err != nil && in.ctx.Err() == nil && g.snapshots.newest().Index == req.LastLogIndex {
		// The store has the snapshot and Raft has not. Only a restart brings the two together.
		err = g.log.stopOn(fmt.Errorf("installing a snapshot: %w", err))
	}
	return resp, err
}

// call relies on Raft answering whatever it has received, even as it shuts down.
func (in *inbox) call(command any) (any, error) {
	answers := make(chan raft.RPCResponse, 1)
	if !in.send(raft.RPC{Command: command, Reader: strings.NewReader(""), RespChan: answers}) {
		return nil, raft.ErrRaftShutdown
	}
	answer := <-answers
	return answer.Response, answer.Error
}

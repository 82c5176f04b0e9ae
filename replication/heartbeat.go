package replication

import (
	"time"

	"github.com/hashicorp/raft"
)

// busyFor is how long Raft's main loop may leave a heartbeat waiting.
const busyFor = 20 * time.Millisecond

// heartbeat answers for Raft while that waits for its disk, so that slow syncs
// do not unseat a leader. It speaks only to the leader that the member already
// follows, and changes nothing. No read or commit rests on such an answer.
func (in *inbox) heartbeat(rpc raft.RPC) {
	req, _ := rpc.Command.(*raft.AppendEntriesRequest)
	busy := time.NewTicker(busyFor)
	defer busy.Stop()
	for {
		select {
		case in.toRaft <- rpc:
			return
		case <-in.ctx.Done():
			return
		case <-busy.C:
		}
		r := in.group.raft
		if _, leader := r.LeaderWithID(); leader == raft.ServerID(req.ID) && r.CurrentTerm() == req.Term {
			rpc.Respond(&raft.AppendEntriesResponse{Term: req.Term, Success: true}, nil)
			return
		}
	}
}

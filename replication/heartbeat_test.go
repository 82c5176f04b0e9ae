package replication

import (
	"testing"

	"github.com/hashicorp/raft"
)

func TestBusyFollowerStillAnswersItsLeader(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.increment(1)
	c.wantEverywhere(1)
	leader, follower := c.leader(), c.follower()
	stuck := make(chan raft.RPCResponse) // Raft's main loop waits to answer on it
	follower.group.Load().transport.inbox.send(raft.RPC{Command: &raft.AppendEntriesRequest{}, RespChan: stuck})
	defer func() { <-stuck }()

	g, resp := leader.group.Load(), &raft.AppendEntriesResponse{}
	req := &raft.AppendEntriesRequest{Term: g.raft.CurrentTerm(), RPCHeader: raft.RPCHeader{
		ProtocolVersion: raft.ProtocolVersionMax, ID: []byte(leader.server), Addr: []byte(g.transport.LocalAddr()),
	}}
	err := g.transport.AppendEntries(follower.server, raftAddress(follower.server, follower.config.Peers[follower.config.ID]), req, resp)
	if err != nil || !resp.Success {
		t.Errorf("the heartbeat gave %+v, %v", resp, err)
	}
}

package replication

import (
	"strings"
	"testing"

	"github.com/hashicorp/raft"
)

func TestFailingToSaveTheTermStopsTheMemberWithoutAPanic(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	m := c.follower()
	c.isolate(m)
	g := m.group.Load()
	check(t, g.log.bolt.Close())
	leader := c.leader().server
	header := raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax, ID: []byte(leader), Addr: []byte(raftAddress(leader, ""))}
	answer, err := g.transport.inbox.call(&raft.RequestVoteRequest{
		RPCHeader: header, Term: 100, LastLogIndex: 100, LastLogTerm: 99, LeadershipTransfer: true,
	})
	if check(t, err); answer.(*raft.RequestVoteResponse).Granted {
		t.Error("it granted a vote that it could not store")
	}
	if err := m.Err(); err == nil || !strings.Contains(err.Error(), raftFile) {
		t.Errorf("the member's error is %v", err)
	}
	_ = m.Close() // The file is closed already.
	m.Node = nil
}

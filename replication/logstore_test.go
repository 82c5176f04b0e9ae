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

func TestAHalfStoredVoteIsForNobody(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.increment(1)
	c.wantEverywhere(1)
	m, leader := c.follower(), c.leader().server
	c.isolate(m)
	g := m.group.Load()
	ask := func(term, lastLogTerm uint64) bool {
		header := raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax, ID: []byte(leader), Addr: []byte(raftAddress(leader, ""))}
		request := &raft.RequestVoteRequest{RPCHeader: header, Term: term, LastLogIndex: 1, LastLogTerm: lastLogTerm, LeadershipTransfer: true}
		return must(g.transport.inbox.call(request)).(*raft.RequestVoteResponse).Granted
	}
	if !ask(100, 99) {
		t.Fatal("a candidate with a later log got no vote")
	}
	check(t, g.log.bolt.SetUint64([]byte("LastVoteTerm"), 101)) // as far as a vote for another had come
	if ask(101, 1) {
		t.Error("a candidate with a short log got a vote that was never cast")
	}
}

package replication

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/testkit"
)

// A logGate holds up the next append to a Raft log, of whichever member, once it is armed.
type logGate struct {
	armed   atomic.Pointer[string] // the member's id
	reached chan struct{}
	verdict chan error
}

func newLogGate() *logGate { return &logGate{reached: make(chan struct{}), verdict: make(chan error)} }

func (g *logGate) install(config *Config) {
	config.wrapLog = func(log raft.LogStore) raft.LogStore { return gatedLog{log, g, config.ID} }
}

type gatedLog struct {
	raft.LogStore
	gate   *logGate
	member string
}

func (l gatedLog) StoreLogs(logs []*raft.Log) error {
	if id := l.gate.armed.Load(); id != nil && *id == l.member && l.gate.armed.CompareAndSwap(id, nil) {
		close(l.gate.reached)
		if err := <-l.gate.verdict; err != nil {
			return err
		}
	}
	return l.LogStore.StoreLogs(logs)
}

// holdWrite starts a write, and returns when the leader's append of it is held up.
func (g *logGate) holdWrite(t *testing.T, leader *member, id *RequestID) (outcome <-chan error) {
	g.armed.Store(&leader.config.ID)
	answer := make(chan error, 1)
	go func() {
		_, err := leader.Commit(t.Context(), increment(id))
		answer <- err
	}()
	<-g.reached
	return answer
}

// awaitHeldAcknowledgements waits until both followers have the entry that the leader has yet to store.
func (c *cluster) awaitHeldAcknowledgements(leader *member) {
	g := leader.group.Load()
	held := must(g.log.bolt.LastIndex()) + 1
	testkit.Eventually(c.t, func() error {
		for _, m := range c.members {
			if match := g.transport.matchOf(m.server).Load(); m != leader && match < held {
				return fmt.Errorf("%s has entry %d, not %d", m.config.ID, match, held)
			}
		}
		return nil
	})
}

func TestLeaderReplicatesBeforeItsOwnAppendEndsAndCommitsAfter(t *testing.T) {
	t.Parallel()
	gate := newLogGate()
	c := startCluster(t, gate.install)
	leader := c.leader()
	outcome := gate.holdWrite(t, leader, nil)
	c.awaitHeldAcknowledgements(leader)
	// A read waits for whatever has been committed.
	for range 20 {
		if count := counter(must(leader.ReadLinearizable(t.Context()))); count != 0 {
			t.Errorf("the counter is %d before the leader has stored the write", count)
		}
	}
	gate.verdict <- nil
	check(t, <-outcome)
	c.wantEverywhere(1)
}

func TestLeaderWhoseAppendFailsNeverAppliesOrAcknowledgesIt(t *testing.T) {
	t.Parallel()
	gate := newLogGate()
	c := startCluster(t, gate.install)
	leader, id := c.leader(), c.newRequest()
	outcome := gate.holdWrite(t, leader, id)
	c.awaitHeldAcknowledgements(leader)
	gate.verdict <- syscall.EIO
	// Raft's log cache keeps only the text of an error.
	if err := <-outcome; !errors.Is(err, ErrOutcomeUnknown) || !strings.Contains(fmt.Sprint(leader.Err()), syscall.EIO.Error()) {
		t.Errorf("the write gave %v, and the member %v", err, leader.Err())
	}
	check(t, leader.Close())
	leader.Node = nil
	if answer := must(c.commit(increment(id))).Answer; string(answer) != "1" {
		t.Errorf("the others answered %s", answer)
	}
	check(t, c.start(leader)) // which it refuses if its graph is ahead of its log
	c.wantEverywhere(1)
}

func TestSoleVoterCommitsOnlyWhatItHasStored(t *testing.T) {
	t.Parallel()
	gate := newLogGate()
	c := newCluster(t, gate.install)
	alone := c.members[0]
	alone.config.Peers = nil
	check(t, c.start(alone))
	outcome := gate.holdWrite(t, c.leader(), nil)
	if g := alone.group.Load(); g.log.overlapped.Load() != nil {
		t.Error("Raft has been told that the entry is stored")
	}
	gate.verdict <- nil
	check(t, <-outcome)
}

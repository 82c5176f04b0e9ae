package replication

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

func TestReadsSeeTheWriteBeforeThemWithoutWritingToTheLog(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	for want := int64(1); want <= 30; want++ {
		outcome, m := must(c.commit(increment(c.newRequest()))), c.members[want%3]
		g := c.leader().group.Load()
		term, last := g.raft.CurrentTerm(), g.raft.LastIndex()
		read := m.ReadLinearizable
		if want%2 == 0 {
			read = func(ctx context.Context) (*storage.View, error) {
				return m.ReadSession(ctx, outcome.History, outcome.Revision)
			}
		}
		if got := counter(must(read(t.Context()))); got != want {
			t.Fatalf("%s read %d after %d was acknowledged", m.config.ID, got, want)
		}
		if g.raft.LastIndex() != last && g.raft.CurrentTerm() == term {
			t.Fatal("the read appended to the log")
		}
	}
}

func TestDeposedLeaderThatStillBelievesItLeadsServesNoLinearizableRead(t *testing.T) {
	t.Parallel()
	// n1's lease never runs out, as on a leader whose process was paused.
	c := startCluster(t, func(config *Config) {
		if config.ID == "n1" {
			config.ElectionTimeout = time.Hour
		}
	})
	deposed := c.members[0]
	testkit.Eventually(t, func() error {
		if leader := c.leader(); leader != deposed {
			err := leader.group.Load().raft.LeadershipTransferToServer(deposed.server, raftAddress(deposed.server, deposed.port.Addr().String())).Error()
			return fmt.Errorf("%s leads; transfer: %w", leader.config.ID, err)
		}
		return nil
	})
	c.increment(1)
	c.isolate(deposed)
	c.increment(1)

	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if view, err := deposed.ReadLinearizable(ctx); err == nil {
		t.Fatalf("it read %d after 2 was acknowledged", counter(view))
	}
	if deposed.leadership.Load().sequencer == nil || counter(must(deposed.ReadStale())) != 1 {
		t.Fatal("the test proves nothing: the member knows that it is deposed")
	}
	c.isolate(nil)
	if got := counter(must(deposed.ReadLinearizable(t.Context()))); got != 2 {
		t.Fatalf("it read %d once the network had healed", got)
	}
}

func TestMemberAloneServesStaleReadsAndRefusesTheRest(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.increment(3)
	c.wantEverywhere(3)
	for _, m := range c.members {
		c.stop(m)
	}
	alone := c.members[1]
	check(t, c.start(alone))
	position := alone.store.Position()
	if got := counter(must(alone.ReadSession(t.Context(), position.History, 3))); got != 3 {
		t.Fatalf("it counts %d", got)
	}
	if _, err := alone.ReadLinearizable(t.Context()); !errors.Is(err, ErrNoQuorum) {
		t.Errorf("a linearizable read: %v", err)
	}
	if err := alone.Route(t.Context(), nil, nil); !errors.Is(err, ErrNoQuorum) {
		t.Errorf("a write: %v", err)
	}
	if _, err := alone.ReadSession(t.Context(), position.History, 4); !errors.Is(err, ErrUnavailable) {
		t.Errorf("a session that is ahead: %v", err)
	}
	if _, err := alone.ReadSession(t.Context(), position.History+1, 1); !errors.Is(err, storage.ErrForeignHistory) {
		t.Errorf("a session of another cluster: %v", err)
	}
}

func TestReadsRecoverFromConnectionsThatDiedSilently(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	readers := []*member{c.leader(), c.follower()}
	c.wantEverywhere(0)
	for _, m := range readers {
		must(m.ReadLinearizable(t.Context())).Release()
		m.Status(t.Context())
	}
	c.mu.Lock()
	for conn := range c.conns {
		conn.dead.Store(conn.channel == grpcChannel || conn.channel == readChannel)
	}
	c.mu.Unlock()
	for _, m := range readers {
		if view, err := m.ReadLinearizable(t.Context()); err == nil {
			view.Release()
			continue
		}
		must(m.ReadLinearizable(t.Context())).Release() // the first has found out
	}
}

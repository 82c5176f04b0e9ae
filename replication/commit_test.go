package replication

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graftdb/graft/fsm"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/vfs"
)

// holdSequencer returns once the leader is inside w, which goes on when released.
func holdSequencer(t *testing.T, leader *member, w Write) (release func() error) {
	inside, proceed, outcome := make(chan struct{}), make(chan struct{}), make(chan error)
	go func() {
		_, err := leader.Commit(t.Context(), Write{ID: w.ID, Answer: w.Answer, Run: func(tx *storage.Tx) error {
			close(inside)
			<-proceed
			return w.Run(tx)
		}})
		outcome <- err
	}()
	<-inside
	return func() error {
		close(proceed)
		return <-outcome
	}
}

func awaitQueued(t *testing.T, leader *member, count int) {
	testkit.Eventually(t, func() error {
		if len(leader.leadership.Load().sequencer.queue) != count {
			return errors.New("not all are queued")
		}
		return nil
	})
}

func TestWaitingWritesShareOneEntry(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	leader := c.leader()
	before, release := leader.store.Position().Index, holdSequencer(t, leader, increment(nil))
	var writers sync.WaitGroup
	for i := range 50 {
		w := increment(nil)
		if i%5 == 0 {
			w = failing(nil)
		}
		writers.Go(func() {
			if _, err := leader.Commit(t.Context(), w); err != nil {
				t.Error(err)
			}
		})
	}
	awaitQueued(t, leader, 50)
	check(t, release())
	writers.Wait()
	if p := leader.store.Position(); p.Index != before+1 || p.Revision != 41 {
		t.Fatalf("%d entries and %d revisions, want 1 and 41", p.Index-before, p.Revision)
	}
	c.wantEverywhere(41)
}

func TestWriteWithdrawnFromTheQueueIsNeverRun(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	leader := c.leader()
	release := holdSequencer(t, leader, increment(nil))
	ctx, cancel := context.WithCancel(t.Context())
	outcome := make(chan error)
	go func() {
		_, err := leader.Commit(ctx, increment(nil))
		outcome <- err
	}()
	awaitQueued(t, leader, 1)
	cancel()
	if err := <-outcome; !errors.Is(err, context.Canceled) || errors.Is(err, ErrOutcomeUnknown) {
		t.Fatalf("%v, want a cancellation that had no effect", err)
	}
	check(t, release())
	c.increment(1)
	c.wantEverywhere(2)
}

func TestWriteOvertakenByAnotherEntryIsVoidOnEveryMember(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	leader, id := c.leader(), c.newRequest()
	release := holdSequencer(t, leader, increment(id))

	// As another leader might, between this one's evaluating and proposing.
	view := must(leader.ReadStale())
	d := view.Draft()
	must(requestTable{draft: d}.runOnce(increment(nil), time.Now()))
	check(t, leader.group.Load().raft.Apply(fsm.Entries(d)[0], 0).Error())
	view.Release()

	if err := release(); !errors.Is(err, ErrNotLeader) {
		t.Fatalf("%v, want the write reported as having had no effect", err)
	}
	c.wantEverywhere(1)
	if answer := must(c.commit(increment(id))).Answer; string(answer) != "2" {
		t.Fatalf("the retry answered %s", answer)
	}
}

func TestWriteOnAnIsolatedLeaderIsUnknownAndItsRetryAppliesOnce(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	leader, id := c.leader(), c.newRequest()
	release := holdSequencer(t, leader, increment(id))
	c.isolate(leader)
	if err := release(); !errors.Is(err, ErrOutcomeUnknown) && !errors.Is(err, ErrNotLeader) {
		t.Fatalf("a leader without followers answered %v", err)
	}
	c.leader()
	c.isolate(nil)
	for range 2 {
		must(c.commit(increment(id)))
	}
	c.wantEverywhere(1)
}

func TestRetryIsRecognisedAfterSnapshotRestartAndFailover(t *testing.T) {
	t.Parallel()
	c := startCluster(t, retainNoLog)
	id := c.newRequest()
	must(c.commit(increment(id)))
	c.increment(2)
	c.compact()
	for _, m := range c.members {
		c.stop(m)
	}
	for _, m := range c.members {
		check(t, c.start(m))
	}
	if outcome := must(c.commit(increment(id))); string(outcome.Answer) != "1" || outcome.Revision != 1 {
		t.Fatalf("%+v", outcome)
	}
	c.wantEverywhere(3)
}

func TestLargeWriteIsSplitAndAtomic(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	before := c.leader().store.Position()
	outcome := must(c.commit(Write{ID: c.newRequest(), Answer: increment(nil).Answer, Run: func(tx *storage.Tx) error {
		check(t, tx.SetNodeProperty(must(tx.CreateNode("large")), "text", graph.String(strings.Repeat("x", 3<<20))))
		return increment(nil).Run(tx)
	}}))
	if entries := c.leader().store.Position().Index - before.Index; entries < 7 || outcome.Revision != 1 {
		t.Fatalf("%d entries and revision %d, want 7 and 1", entries, outcome.Revision)
	}
	c.wantEverywhere(1)
}

func TestResignHandsOverToAMemberThatIsUp(t *testing.T) {
	t.Parallel()
	// Raft calls a transfer failed if the election, with its syncs, takes longer than this.
	c := startCluster(t, func(config *Config) { config.ElectionTimeout = 3 * time.Second })
	leader := c.leader()
	c.stop(c.follower())
	successor := c.follower()
	reign := leader.leadership.Load()
	check(t, leader.Resign())
	testkit.Eventually(t, func() error { // a member notes a change of leader a moment after Raft
		if got := c.leader(); got != successor {
			return errors.New(got.config.ID + " leads")
		}
		return nil
	})
	if role := leader.roleIn(leader.group.Load(), reign); role != RoleFollower {
		t.Errorf("until it notes the change, the old leader calls itself %s", role)
	}
}

func TestLeaderClosesWhileNoFollowerCanAppend(t *testing.T) {
	t.Parallel()
	c := startCluster(t, retainNoLog)
	lagging := c.follower()
	c.isolate(lagging)
	c.increment(3)
	c.compact()
	// It will answer heartbeats, but its install will not get its turn.
	defer lagging.group.Load().turns.install()()
	leader, other := c.leader(), c.follower()
	c.isolate(nil)
	testkit.Eventually(t, func() error {
		if lagging.leadership.Load().leader.ID != leader.server || time.Since(lagging.group.Load().raft.LastContact()) > 100*time.Millisecond {
			return errors.New("it has not heard from the leader")
		}
		return nil
	})
	c.stop(other)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := leader.Commit(ctx, increment(nil)); err == nil {
		t.Fatal("a write committed without a quorum")
	}
	c.stop(leader)
}

// hangingDisk holds up writes to the WAL from when it is armed until it is released.
type hangingDisk struct {
	vfs.OS
	armed   atomic.Bool
	release chan struct{}
}

type hangingFile struct {
	vfs.File
	disk *hangingDisk
}

func (d *hangingDisk) Create(name string) (vfs.File, error) {
	file, err := d.OS.Create(name)
	return hangingFile{file, d}, err
}

func (f hangingFile) Write(p []byte) (int, error) {
	if f.disk.armed.Load() {
		<-f.disk.release
	}
	return f.File.Write(p)
}

func TestLeaderWithAHungDiskGivesWay(t *testing.T) {
	t.Parallel()
	c := startCluster(t, func(config *Config) {
		config.DiskTimeout, config.Storage.FS = 3*time.Second, &hangingDisk{release: make(chan struct{})}
	})
	leader, id := c.leader(), c.newRequest()
	disk, ended := leader.config.Storage.FS.(*hangingDisk), make(chan struct{})
	disk.armed.Store(true)
	node := leader.Node
	go func() {
		defer close(ended)
		_, _ = node.Commit(t.Context(), increment(id))
	}()
	if <-node.Done(); !strings.Contains(node.Err().Error(), "check the disk") {
		t.Errorf("it failed with %v", node.Err())
	}
	leader.Node = nil
	if answer := must(c.commit(increment(id))).Answer; string(answer) != "1" {
		t.Errorf("the others answered %s", answer)
	}
	close(disk.release)
	<-ended
	check(t, node.Close())
}

func TestTransferWaitsForTheHeirToCatchUp(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	heir := c.follower()
	c.isolate(heir)
	c.increment(1)
	if err := c.leader().TransferLeadership(t.Context(), heir.config.ID); !errors.Is(err, ErrUnsafe) {
		t.Errorf("to a member that is cut off: %v", err)
	}
	c.increment(1)
	c.isolate(nil)
	testkit.Eventually(t, func() error {
		return errors.Join(c.leader().TransferLeadership(t.Context(), heir.config.ID), heir.AwaitLeader(t.Context(), heir.config.ID))
	})
	c.increment(1)
	c.wantEverywhere(3)
}

package replication

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/graftdb/graft/fsm"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/checkpoint"
)

// Checkpoint makes this member write a snapshot, and returns the position that
// it holds. Writes go on meanwhile.
func (n *Node) Checkpoint(ctx context.Context) (storage.Position, error) {
	err := n.checkpointer.TriggerCtx(ctx)
	switch {
	case errors.Is(err, checkpoint.ErrStopped):
		err = errStopping()
	case errors.Is(err, fsm.ErrReplaying), errors.Is(err, errPreempted):
		err = fmt.Errorf("%w: %w; try again once `graft status` shows it ready", ErrUnavailable, err)
	}
	return n.store.Stats().Snapshot, err
}

// runCheckpoint goes through Raft, so that one directory is both checkpoint and
// Raft snapshot, and the log is compacted with it.
func (n *Node) runCheckpoint(ctx context.Context) error {
	g := n.group.Load()
	if g == nil {
		return n.errNoQuorum()
	}
	ctx, done := g.turns.checkpoint(ctx)
	defer done()
	stats := n.store.Stats()
	if n.store.Position().Index == stats.Snapshot.Index {
		return nil
	}
	if err := n.fsm.CanSnapshot(); err != nil {
		return err
	}
	start, settings := time.Now(), g.raft.ReloadableConfig()
	settings.TrailingLogs = g.log.countWithin(cmp.Or(n.config.LogRetentionBytes, max(64<<20, stats.SnapshotBytes)))
	if err := g.raft.ReloadConfig(settings); err != nil {
		return err
	}
	g.snapshots.next.Store(&snapshotJob{ctx: ctx})
	if err := g.raft.Snapshot().Error(); err != nil {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		n.counters.failedCheckpoints.Add(1)
		n.throttled.Error("a checkpoint failed, and will be tried again", "error", err)
		return err
	}
	n.counters.checkpoints.Add(1)
	n.counters.checkpointTime.Add(int64(time.Since(start)))
	stats = n.store.Stats()
	n.logger.Info("checkpoint done", "revision", stats.Snapshot.Revision, "bytes", stats.SnapshotBytes, "took", time.Since(start).Round(time.Millisecond).String())
	return nil
}

var errPreempted = errors.New("the checkpoint gave way to a snapshot from the leader")

// turns keeps checkpoints and installs apart. Raft takes whichever ends last
// for its newest snapshot, and compacts the log to match, even if it is older.
type turns struct {
	turn sync.Mutex

	mu       sync.Mutex
	installs int // waiting or running
	cancel   context.CancelCauseFunc
}

// checkpoint waits for its turn. The context ends when an install wants one.
func (t *turns) checkpoint(ctx context.Context) (_ context.Context, done func()) {
	t.turn.Lock()
	ctx, cancel := context.WithCancelCause(ctx)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.cancel = cancel; t.installs > 0 {
		cancel(errPreempted)
	}
	return ctx, func() {
		cancel(nil)
		t.turn.Unlock()
	}
}

// install cancels any checkpoint, and waits for its end.
func (t *turns) install() (done func()) {
	t.mu.Lock()
	if t.installs++; t.cancel != nil {
		t.cancel(errPreempted)
	}
	t.mu.Unlock()
	t.turn.Lock()
	return func() {
		t.mu.Lock()
		t.installs--
		t.mu.Unlock()
		t.turn.Unlock()
	}
}

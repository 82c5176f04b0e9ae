package txn

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

const (
	// After so many conflicts a transaction reserves the whole graph.
	conflictsBeforeExclusive = 3
	// A transaction that holds a turn waits only this long for another, whose
	// holder may be waiting for the first.
	secondTurnWait = 25 * time.Millisecond
	// Moving a transaction to a newer view replays its changes.
	maxRebaseBytes = 256 << 10
)

// A Txn is an open read-write transaction, for one goroutine.
type Txn struct {
	manager *Manager
	branch  *storage.Branch
	reign   context.Context
	turns   []*turn
}

// Begin starts a transaction on this member, which must lead. conflicts counts
// its earlier tries that ended in one. The caller must close it.
func (m *Manager) Begin(ctx context.Context, conflicts uint32) (_ *Txn, err error) {
	t := &Txn{manager: m}
	if conflicts >= conflictsBeforeExclusive {
		t.reserve(ctx, wholeGraph)
		err = m.node.Settle(ctx)
	}
	if err == nil {
		t.branch, t.reign, err = m.node.Branch(ctx)
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// Close rolls back, unless the transaction is committed. It may be repeated.
func (t *Txn) Close() {
	if t.branch != nil {
		t.branch.Close()
	}
	for _, turn := range t.turns {
		t.manager.reservations.leave(turn)
	}
	t.turns = nil
}

// Reign ends when the member ceases to lead. The transaction must then be closed.
func (t *Txn) Reign() context.Context { return t.reign }

// Position returns the revision under the transaction's own changes.
func (t *Txn) Position() storage.Position { return t.branch.Position() }

func (t *Txn) holds(item storage.Item) bool {
	return slices.ContainsFunc(t.turns, func(turn *turn) bool { return turn.item == item })
}

func (t *Txn) reserve(ctx context.Context, item storage.Item) {
	if turn := t.manager.reservations.await(ctx, item, false); turn != nil {
		t.turns = append(t.turns, turn)
	}
}

// Stream runs a statement once, so it may reveal its results as it goes.
func (t *Txn) Stream(statement func(*storage.Tx) error) error { return t.branch.Run(statement) }

// Run runs a statement that reveals nothing before Run returns. If it has read
// a hot item, Run waits for a turn at that, and runs it again on a newer view.
func (t *Txn) Run(ctx context.Context, statement func(*storage.Tx) error) error {
	err := t.branch.Run(statement)
	if t.holds(wholeGraph) || t.branch.Size() > maxRebaseBytes {
		return err
	}
	hot := slices.DeleteFunc(t.manager.reservations.hotAmong(t.branch.FreshReads()), t.holds)
	if len(hot) == 0 {
		return err
	}
	t.branch.Undo()
	impatient := ctx
	if len(t.turns) > 0 {
		var cancel context.CancelFunc
		impatient, cancel = context.WithTimeout(ctx, secondTurnWait)
		defer cancel()
	}
	for _, item := range hot {
		t.reserve(impatient, item)
	}
	// A write that ran before the turn began was not held back.
	if err := t.manager.node.Settle(ctx); err != nil {
		return err
	}
	// If earlier reads are out of date the view stays: it may yet write nothing.
	_ = t.branch.Rebase()
	return t.branch.Run(statement)
}

// Commit commits the transaction as w, whose Run it supplies. A conflict is either
// its error or, if the sequencer finds it, given to w.Answer.
func (t *Txn) Commit(ctx context.Context, w replication.Write) (replication.Outcome, error) {
	if err := t.learnFrom(t.branch.Validate()); err != nil {
		return replication.Outcome{}, err
	}
	w.Run = func(tx *storage.Tx) error { return t.learnFrom(tx.Merge(t.branch)) }
	return t.manager.commit(ctx, w, slices.Clone(t.turns))
}

// Wrote reports whether there is anything to commit. A transaction that wrote
// nothing has seen one linearizable revision, and needs no validation.
func (t *Txn) Wrote() bool { return t.branch.Size() > 0 }

func (t *Txn) learnFrom(err error) error {
	if conflict := (*storage.ConflictError)(nil); errors.As(err, &conflict) && conflict.Item != wholeGraph {
		t.manager.reservations.heat(conflict.Item)
	}
	return err
}

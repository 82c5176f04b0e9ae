package txn

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

const (
	// After so many conflicts a transaction reserves the whole graph.
	conflictsBeforeExclusive = 3
	// A transaction that holds a turn waits only this long for another, whose
	// holder may be waiting for the first.
	secondTurnWait = 25 * time.Millisecond
	// One that claims its writes nearly always holds a turn, and its client pauses for long before a retry.
	claimantTurnWait = 250 * time.Millisecond
	// A statement that reads and changes more items claims none.
	maxClaims = 64
	// Moving a transaction to a newer view replays its changes.
	maxRebaseBytes = 256 << 10
)

// ErrTimedOut reports a transaction that has passed a limit on its time.
var ErrTimedOut = errors.New("the transaction was ended")

// A Txn is an open read-write transaction, for one goroutine.
type Txn struct {
	manager *Manager
	branch  *storage.Branch
	reign   context.Context
	turns   []*turn
	claims  bool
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

// ClaimWrites has each statement from now on take a turn at what it both reads and
// changes, as if that were hot. So even the first contention for it causes no conflict.
func (t *Txn) ClaimWrites() { t.claims = true }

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

// Run runs a statement. If that has read a hot item, and reports that nobody has
// yet seen any of its results, Run waits for a turn at the item and runs it again
// on a newer view.
func (t *Txn) Run(ctx context.Context, run func(*storage.Tx) (seen bool, err error)) error {
	var seen bool
	statement := func(tx *storage.Tx) (err error) {
		seen, err = run(tx)
		return err
	}
	err := t.branch.Run(statement)
	if seen || t.holds(wholeGraph) || t.branch.Size() > maxRebaseBytes {
		return err
	}
	wanted, current := t.contested(err == nil)
	if current {
		return err
	}
	t.branch.Undo()
	impatient := ctx
	if len(t.turns) > 0 {
		wait := secondTurnWait
		if t.claims {
			wait = claimantTurnWait
		}
		var cancel context.CancelFunc
		impatient, cancel = context.WithTimeout(ctx, wait)
		defer cancel()
	}
	for _, item := range wanted {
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

// contested returns the items at which the latest statement must wait for a turn, in
// order. It reports whether that may stand as it has run, and takes the turns that are free.
func (t *Txn) contested(succeeded bool) (wanted []storage.Item, current bool) {
	wanted = slices.DeleteFunc(t.manager.reservations.hotAmong(t.branch.FreshReads()), t.holds)
	var claimed []storage.Item
	if t.claims && succeeded {
		claimed = slices.DeleteFunc(t.branch.FreshReadsChanged(), t.holds)
	}
	if len(claimed) == 0 || len(claimed) > maxClaims {
		return wanted, len(wanted) == 0
	}
	if len(wanted) == 0 {
		if turns := t.manager.reservations.enterIfFree(claimed); turns != nil {
			t.turns = append(t.turns, turns...)
			return nil, t.branch.Validate() == nil
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(append(wanted, claimed...)))), false
}

// Commit commits the transaction as w, whose Run it supplies. A conflict is either
// its error or, if the sequencer finds it, given to w.Answer.
func (t *Txn) Commit(ctx context.Context, w replication.Write) (replication.Outcome, error) {
	return t.commit(ctx, w, true)
}

// Offer is Commit, except that a conflict is always its error. That leaves no
// outcome under w's id, so the work can be done again under the same.
func (t *Txn) Offer(ctx context.Context, w replication.Write) (replication.Outcome, error) {
	return t.commit(ctx, w, false)
}

func (t *Txn) commit(ctx context.Context, w replication.Write, recordConflict bool) (replication.Outcome, error) {
	turns := slices.Clone(t.turns) // the sequencer may outlast this call
	if err := t.judge(t.branch.Validate(), turns); err != nil {
		return replication.Outcome{}, err
	}
	w.Run = func(tx *storage.Tx) error {
		err := t.judge(tx.Merge(t.branch), turns)
		if !recordConflict && errors.Is(err, graph.ErrConflict) {
			return errors.Join(err, replication.ErrPostponed)
		}
		return err
	}
	return t.manager.commit(ctx, w, turns)
}

// Wrote reports whether there is anything to commit. A transaction that wrote
// nothing has seen one linearizable revision, and needs no validation.
func (t *Txn) Wrote() bool { return t.branch.Size() > 0 }

// judge makes the item of a conflict hot. After a turn at the whole graph has
// run out, another try would only hold up every writer again.
func (t *Txn) judge(err error, turns []*turn) error {
	var conflict *storage.ConflictError
	if !errors.As(err, &conflict) {
		return err
	}
	t.manager.conflicts.Add(1)
	if conflict.Item != wholeGraph {
		t.manager.reservations.heat(conflict.Item)
	}
	if len(turns) > 0 && turns[0].item == wholeGraph && turns[0].expired.Load() {
		return fmt.Errorf("%w: it keeps conflicting, and takes longer than the %s for which other writers wait; shorten it, or raise --reservation-timeout",
			ErrTimedOut, t.manager.reservations.limit(wholeGraph))
	}
	return err
}

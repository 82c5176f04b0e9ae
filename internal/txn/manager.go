// Package txn runs the leader's transactions beside its sequencer, and sees to
// it that they make progress. Package storage decides whether one may commit.
//
// Reservations only reduce conflicts. Safety rests on validation alone, so a turn may
// run out at any time.
package txn

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// itemTurn bounds a turn at one item, which takes a few round trips.
const itemTurn = time.Second

// A Manager is the way by which a member's changes to nodes and edges reach its sequencer.
type Manager struct {
	node         *replication.Node
	reservations *reservations
	conflicts    atomic.Uint64
}

// NewManager returns the manager of node. No transaction holds back other
// writers for more than reservationLimit at a time.
func NewManager(node *replication.Node, reservationLimit time.Duration) *Manager {
	return &Manager{node: node, reservations: newReservations(func(item storage.Item) time.Duration {
		if item == wholeGraph {
			return reservationLimit
		}
		return min(itemTurn, reservationLimit)
	})}
}

// Conflicts returns how many transactions have failed here with a conflict.
func (m *Manager) Conflicts() uint64 { return m.conflicts.Load() }

// Commit is replication.Node.Commit, except that w waits for a transaction that
// has reserved what it changes. Its Run may therefore be called again.
func (m *Manager) Commit(ctx context.Context, w replication.Write) (replication.Outcome, error) {
	return m.commit(ctx, w, nil)
}

func (m *Manager) commit(ctx context.Context, w replication.Write, held []*turn) (replication.Outcome, error) {
	var blocker storage.Item
	run := w.Run
	w.Run = func(tx *storage.Tx) error {
		if err := run(tx); err != nil {
			return err
		}
		if item, blocked := m.reservations.blocker(tx, held); blocked {
			blocker = item
			return replication.ErrPostponed
		}
		return nil
	}
	for {
		outcome, err := m.node.Commit(ctx, w)
		if !errors.Is(err, replication.ErrPostponed) || errors.Is(err, graph.ErrConflict) {
			return outcome, err
		}
		if t := m.reservations.await(ctx, blocker, true); t != nil {
			defer m.reservations.leave(t)
			held = append(held[:len(held):len(held)], t)
		}
		if ctx.Err() != nil {
			return replication.Outcome{}, ctx.Err()
		}
	}
}

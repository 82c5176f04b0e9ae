package txn

import (
	"context"
	"errors"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// change commits what run does, under no request id, and returns run's error.
func (m *Manager) change(ctx context.Context, run func(*storage.Tx) error) (replication.Outcome, error) {
	var refusal error
	outcome, err := m.Commit(ctx, replication.Write{Run: run, Answer: func(err error) []byte {
		refusal = err
		return nil
	}})
	if err != nil {
		return outcome, err
	}
	return outcome, refusal
}

// Drop removes a definition, and reports whether there was one.
func (m *Manager) Drop(ctx context.Context, name string) (replication.Outcome, bool, error) {
	var dropped bool
	outcome, err := m.change(ctx, func(tx *storage.Tx) (err error) {
		dropped, err = tx.Drop(name)
		return err
	})
	if err != nil {
		return outcome, false, err
	}
	return outcome, dropped, nil
}

func find(r storage.Reader, name string) (storage.DefinitionStatus, bool) {
	schema := r.Schema()
	if i := slices.IndexFunc(schema, func(s storage.DefinitionStatus) bool { return s.Name == name }); i >= 0 {
		return schema[i], true
	}
	return storage.DefinitionStatus{}, false
}

// Define adds a definition on this member, which must lead, while writes go on.
// It may be repeated, and then goes on from where it was cut short.
//
// A unique constraint is first an index of the same name. Once that is built, one
// view is checked beside the sequencer, and inside it only what has changed since.
func (m *Manager) Define(ctx context.Context, d graph.Definition) (replication.Outcome, error) {
	if err := d.Check(); err != nil {
		return replication.Outcome{}, err
	}
	index := d
	index.Kind = graph.Index
	var done, scaffolded bool
	outcome, err := m.change(ctx, func(tx *storage.Tx) error {
		existing, exists := find(tx.Reader, d.Name)
		done, scaffolded = d.Kind == graph.Index || existing.Equal(d), !exists && d.Kind == graph.Unique
		switch {
		case scaffolded || (d.Kind == graph.Unique && existing.Equal(index)):
			return tx.Define(index)
		case done || exists: // quick: there is no constraint to check
			return tx.Define(d)
		default:
			return nil
		}
	})
	if err != nil || done {
		return outcome, err
	}
	outcome, err = m.enforce(ctx, d)
	if scaffolded && errors.Is(err, graph.ErrConstraint) {
		// If this fails an index is left, which does no harm.
		_, _ = m.change(ctx, func(tx *storage.Tx) (err error) {
			if existing, _ := find(tx.Reader, d.Name); existing.Equal(index) {
				_, err = tx.Drop(d.Name)
			}
			return err
		})
	}
	return outcome, err
}

func (m *Manager) enforce(ctx context.Context, d graph.Definition) (replication.Outcome, error) {
	err := m.node.Await(ctx, func(r storage.Reader) bool {
		existing, exists := find(r, d.Name)
		return d.Kind != graph.Unique || !exists || existing.Built
	})
	if err != nil {
		return replication.Outcome{}, err
	}
	branch, _, err := m.node.Branch(ctx)
	if err != nil {
		return replication.Outcome{}, err
	}
	defer branch.Close()
	if err := branch.Run(func(tx *storage.Tx) error { return tx.Satisfies(ctx, d) }); err != nil {
		return replication.Outcome{}, err
	}
	return m.change(ctx, func(tx *storage.Tx) error { return tx.DefineSince(branch, d) })
}

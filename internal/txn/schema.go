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
func (m *Manager) change(ctx context.Context, run func(*storage.Tx) error) error {
	var refusal error
	_, err := m.node.Commit(ctx, replication.Write{Run: run, Answer: func(err error) []byte {
		refusal = err
		return nil
	}})
	if err != nil {
		return err
	}
	return refusal
}

func find(r storage.Reader, name string) (storage.DefinitionStatus, bool) {
	schema := r.Schema()
	if i := slices.IndexFunc(schema, func(s storage.DefinitionStatus) bool { return s.Name == name }); i >= 0 {
		return schema[i], true
	}
	return storage.DefinitionStatus{}, false
}

// Define adds a definition as w, whose Run it supplies, while writes go on. This
// member must lead. If it is cut short, a repeat goes on from there.
//
// A unique constraint is first an index of the same name. Once that is built, one
// view is checked beside the sequencer, and inside it only what has changed since.
func (m *Manager) Define(ctx context.Context, d graph.Definition, w replication.Write) (replication.Outcome, error) {
	index := d
	index.Kind = graph.Index
	w.Run = func(tx *storage.Tx) error {
		existing, exists := find(tx.Reader, d.Name)
		if d.Check() != nil || d.Kind == graph.Index || (exists && (d.Kind != graph.Unique || !existing.Equal(index))) {
			return tx.Define(d) // quick: there is no constraint to check
		}
		return replication.ErrPostponed
	}
	// A definition changes no item, so no reservation need hold it back.
	if outcome, err := m.node.Commit(ctx, w); !errors.Is(err, replication.ErrPostponed) {
		return outcome, err
	}
	scaffolded, err := m.buildIndex(ctx, d, index)
	if err != nil {
		return replication.Outcome{}, err
	}
	branch, _, err := m.node.Branch(ctx)
	if err != nil {
		return replication.Outcome{}, err
	}
	defer branch.Close()
	refusal := branch.Run(func(tx *storage.Tx) error { return tx.Satisfies(ctx, d) })
	if ctx.Err() != nil {
		return replication.Outcome{}, ctx.Err()
	}
	w.Run = func(tx *storage.Tx) error {
		if refusal == nil {
			refusal = tx.DefineSince(branch, d)
		}
		return refusal
	}
	outcome, err := m.node.Commit(ctx, w)
	if err == nil && refusal != nil && scaffolded {
		// If this fails an index is left, which does no harm.
		_ = m.change(ctx, func(tx *storage.Tx) (err error) {
			if existing, _ := find(tx.Reader, d.Name); existing.Equal(index) {
				_, err = tx.Drop(d.Name)
			}
			return err
		})
	}
	return outcome, err
}

// buildIndex waits for the index that d needs, if any, and reports whether it made it.
func (m *Manager) buildIndex(ctx context.Context, d, index graph.Definition) (made bool, _ error) {
	if d.Kind != graph.Unique {
		return false, nil
	}
	var missing bool
	err := m.change(ctx, func(tx *storage.Tx) error {
		_, exists := find(tx.Reader, d.Name)
		if missing = !exists; missing {
			return tx.Define(index)
		}
		return nil
	})
	if err != nil {
		return false, err
	}
	return missing, m.node.Await(ctx, func(r storage.Reader) bool {
		existing, exists := find(r, d.Name)
		return !exists || existing.Built
	})
}

package format

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// recordsPerCommit keeps the cost of syncing small.
const recordsPerCommit = 1 << 16

// ReadInto adds the nodes, then the edges and then the schema of the sources to
// a store that is used alone. It takes many transactions. Its errors name a
// source that is a fmt.Stringer.
func ReadInto(ctx context.Context, store *storage.Store, sources ...Source) error {
	w := &storeWriter{store: store, keyless: map[Ref]graph.NodeID{}}
	for _, part := range []Part{Nodes, Edges} {
		for _, source := range sources {
			w.source = source
			if err := source.Read(ctx, part, w.add); err != nil {
				return err
			}
			if err := w.commit(); err != nil {
				return err
			}
		}
	}
	return store.Update(func(tx *storage.Tx) (err error) {
		for _, source := range sources {
			for _, d := range source.Describe().Schema {
				err = cmp.Or(err, tx.Define(d))
			}
		}
		return err
	})
}

type storeWriter struct {
	store   *storage.Store
	keyless map[Ref]graph.NodeID
	source  Source // of the waiting records
	waiting []Record
	bytes   int // of the waiting records, roughly
	scratch []byte
}

func (w *storeWriter) add(record Record) error {
	if record.Bad != nil {
		return w.place(Record{}, record.Bad)
	}
	w.waiting, w.bytes = append(w.waiting, record), w.bytes+len(record.Node)
	for name, value := range record.Properties {
		w.scratch = graph.AppendValue(w.scratch[:0], value)
		w.bytes += len(name) + len(w.scratch)
	}
	if len(w.waiting) < recordsPerCommit && w.bytes < storage.MaxTransactionBytes/16 {
		return nil
	}
	return w.commit()
}

func (w *storeWriter) commit() error {
	records := w.waiting
	w.waiting, w.bytes = w.waiting[:0], 0
	return w.store.Update(func(tx *storage.Tx) error {
		for _, record := range records {
			write := w.writeNode
			if record.IsEdge {
				write = w.writeEdge
			}
			if err := write(tx, record); err != nil {
				return w.place(record, err)
			}
		}
		return nil
	})
}

func (w *storeWriter) place(record Record, err error) error {
	if record.Line > 0 {
		err = fmt.Errorf("line %d: %w", record.Line, err)
	}
	if named, ok := w.source.(fmt.Stringer); ok {
		err = fmt.Errorf("%s: %w", named, err)
	}
	return err
}

func (w *storeWriter) writeNode(tx *storage.Tx, record Record) error {
	id, err := tx.CreateNode(record.Node.Key())
	if errors.Is(err, graph.ErrExists) {
		return RepeatedNode(record.Node, "in this input or an earlier one")
	} else if err != nil {
		return err
	}
	if record.Node.Key() == "" {
		w.keyless[record.Node] = id
	}
	for _, label := range record.Labels {
		err = cmp.Or(err, tx.AddLabel(id, label))
	}
	for _, name := range slices.Sorted(maps.Keys(record.Properties)) {
		err = cmp.Or(err, tx.SetNodeProperty(id, name, record.Properties[name]))
	}
	return err
}

func (w *storeWriter) writeEdge(tx *storage.Tx, record Record) error {
	var ends [2]graph.NodeID
	for i, ref := range [2]Ref{record.From, record.To} {
		id, found := w.keyless[ref]
		if !found {
			id, found = tx.Lookup(ref.Key())
		}
		if ends[i] = id; !found {
			return fmt.Errorf("%w: an edge names the node %q, which no input has; add its node file, or correct the id", graph.ErrNotFound, ref)
		}
	}
	id, err := tx.CreateEdge(ends[0], record.Type, ends[1])
	for _, name := range slices.Sorted(maps.Keys(record.Properties)) {
		err = cmp.Or(err, tx.SetEdgeProperty(id, name, record.Properties[name]))
	}
	return err
}

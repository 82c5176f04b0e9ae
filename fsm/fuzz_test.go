package fsm

import (
	"errors"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

func FuzzEntry(f *testing.F) {
	store, err := storage.Open(f.TempDir(), storage.Options{})
	if err != nil {
		f.Fatal(err)
	}
	view, err := store.View()
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() {
		view.Release()
		_ = store.Close()
	})
	d := view.Draft()
	if err := d.Transact(time.Unix(1e9, 0), func(tx *storage.Tx) error {
		node, errNode := tx.CreateNode("key")
		edge, errEdge := tx.CreateEdge(node, "TYPE", node)
		return errors.Join(errNode, errEdge, tx.AddLabel(node, "Label"), tx.SetEdgeProperty(edge, "p", graph.List(graph.Int(1))))
	}); err != nil {
		f.Fatal(err)
	}
	f.Add(Entries(d)[0])
	f.Add((&entry{parent: head{version: knownVersion}, more: true, payload: "part"}).encode())
	f.Add((&entry{parent: head{version: knownVersion}, part: 500}).encode()) // must not reserve room for 500 parts
	f.Fuzz(func(t *testing.T, data []byte) {
		d := view.Draft()
		testkit.BoundAllocation(t, len(data), 1<<20, func() {
			effective, err := applyEntry(d, &raft.Log{Index: 1, Data: data}, nil)
			if err == nil && effective != (headOf(d.Reader).index == 1) {
				t.Errorf("effective is %t, and the head %+v", effective, headOf(d.Reader))
			}
		})
		if e, err := decodeEntry(data); err == nil {
			if again, err := decodeEntry(e.encode()); err != nil || again != e {
				t.Errorf("%+v came back as %+v, %v", e, again, err)
			}
		}
	})
}

package storage_test

import (
	"bytes"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

// FuzzReplay applies a record body to a graph that has a base and an index.
func FuzzReplay(f *testing.F) {
	disk, _, w := fuzzedGraph(f)
	source, valid := replicaOn(f, disk.AfterKill()), map[string]bool{}
	seed := func(fill func(*storage.Draft)) {
		view := source.view()
		defer view.Release()
		draft := view.Draft()
		fill(draft)
		valid[string(draft.Encoded())] = true
		f.Add(draft.Encoded())
	}
	seed(func(d *storage.Draft) { w.fill(d, 30) })
	seed(func(d *storage.Draft) {
		check(f, d.Transact(testTime(), func(tx *storage.Tx) error {
			check(f, tx.Define(onUsers("by_n", graph.Unique, "n")))
			return addUser(tx, "user", graph.List(graph.Int(1), graph.String("two")))
		}))
		d.SetMeta("key", "value")
		d.DeleteMeta("k", "l")
	})
	for _, body := range []string{
		"\x44\x06by_any\x01\x00\x01L\x01\x01p",
		"\x45\x64\x01k\x7f\x01L",                // a description without all its labels
		"\x01\x64\x01\xff",                      // a key that is not UTF-8
		"\x01\x64\x00\x0b\x64\x01\xff\x00",      // the same, set later
		"\x01\x64\x00\x03\x64\x01\xff",          // such a label
		"\x01\x64\x00\x06\x64\x64\x64\x00",      // an empty type
		"\x01\x64\x00\x05\x64\x01p\x06\x01\x7f", // a list without its items
	} {
		f.Add([]byte(body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		store := replicaOn(t, disk.AfterKill())
		before := store.Position()
		var err error
		testkit.BoundAllocation(t, len(body), 1<<20, func() {
			err = store.Apply(before.Index+1, func(d *storage.Draft) error { return d.Replay(bytes.Clone(body)) })
		})
		switch {
		case err != nil && (valid[string(body)] || store.Position() != before):
			t.Fatalf("at %+v after: %v", store.Position(), err)
		case err == nil && store.view().Slots() < 1<<12: // an id may pass over millions of slots, which a scan visits
			store.expectSound()
		}
	})
}

package value

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// indexed returns a view whose nodes have the sample's values in an index, and their ids.
func indexed(t *testing.T, sample []graph.Value, index graph.Definition) (*storage.View, []uint64) {
	store, err := storage.Open(t.TempDir(), storage.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	var ids []uint64
	err = store.Update(func(tx *storage.Tx) error {
		err := tx.Define(index)
		for _, stored := range sample {
			id, created := tx.CreateNode("")
			ids = append(ids, uint64(id))
			err = errors.Join(err, created, tx.AddLabel(id, index.Scope.Name), tx.SetNodeProperty(id, index.Properties[0], stored))
		}
		return err
	})
	if err := errors.Join(err, store.Checkpoint(t.Context())); err != nil {
		t.Fatal(err)
	}
	view, err := store.View()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(view.Release)
	if !view.Schema()[0].Built {
		t.Fatal("the index is not built")
	}
	return view, ids
}

func TestComparisonsAgreeWithIndexes(t *testing.T) {
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			sample := storedSample(seed, 30)
			index := graph.Definition{Name: "values", Kind: graph.Index, Scope: graph.Label("L"), Properties: []string{"p"}}
			view, ids := indexed(t, sample, index)
			values := map[uint64]Value{}
			for i, id := range ids {
				values[id] = FromStored(sample[i])
			}
			slices.SortStableFunc(ids, func(a, b uint64) int { return Order(values[a], values[b]) })
			agree := func(condition string, q graph.Criteria, holds func(Value) Value) {
				q.Scope, q.Properties = index.Scope, index.Properties
				found, err := view.Find(t.Context(), q)
				if err != nil {
					t.Fatal(err)
				}
				want := slices.DeleteFunc(slices.Clone(ids), func(id uint64) bool { return !holds(values[id]).IsTrue() })
				if got := slices.Collect(found); !slices.Equal(got, want) {
					t.Fatalf("%s: the index finds %v, and the operators %v", condition, got, want)
				}
			}
			agree("ORDER BY p", graph.Criteria{}, func(Value) Value { return Bool(true) })
			for _, stored := range append(sample, graph.Value{}) {
				x, open, closed := FromStored(stored), &graph.Bound{Value: stored, Exclusive: true}, &graph.Bound{Value: stored}
				agree("p = "+x.String(), graph.Criteria{Equal: []graph.Value{stored}}, func(p Value) Value { return Equal(p, x) })
				if x.Kind() == KindList { // which an index refuses as a bound
					continue
				}
				agree("p < "+x.String(), graph.Criteria{Upper: open}, func(p Value) Value { return Less(p, x) })
				agree("p <= "+x.String(), graph.Criteria{Upper: closed}, func(p Value) Value { return LessOrEqual(p, x) })
				agree("p > "+x.String(), graph.Criteria{Lower: open}, func(p Value) Value { return Less(x, p) })
				agree("p >= "+x.String(), graph.Criteria{Lower: closed}, func(p Value) Value { return LessOrEqual(x, p) })
			}
		})
	}
}

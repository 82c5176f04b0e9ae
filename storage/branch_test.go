package storage_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// A statement returns all that its caller would learn, without provisional ids.
type statement func(*storage.Tx) string

func nodeText(r storage.Reader, id graph.NodeID) string {
	node, err := r.Node(id)
	return fmt.Sprint(node.Key, node.Labels, node.Properties, err != nil)
}

func countOf[T any](items iter.Seq[T]) int { return len(slices.Collect(items)) }

func errorClass(err error) string {
	for _, class := range []error{graph.ErrNotFound, graph.ErrExists, graph.ErrHasEdges} {
		if errors.Is(err, class) {
			return class.Error()
		}
	}
	return fmt.Sprint(err)
}

// randomStatement uses one method of Reader or Tx, and as few others as it can,
// so that a method that fails to record its read is not covered by another.
func randomStatement(random *rand.Rand, nodes []graph.NodeID, edges []graph.EdgeID) statement {
	key, label, edgeType := fmt.Sprint("k", random.IntN(12)), oneOf(random, []string{"A", "B"}), fmt.Sprint("T", random.IntN(3))
	name, value := oneOf(random, []string{"p", "q"}), oneOf(random, []graph.Value{{}, graph.Int(1), graph.Int(2), graph.Int(3)})
	node, other, edge := oneOf(random, nodes), oneOf(random, nodes), oneOf(random, edges)
	direction, scope := graph.Direction(random.IntN(3)), oneOf(random, []graph.Scope{graph.Label(label), graph.EdgeType(edgeType)})
	query := oneOf(random, []graph.Criteria{
		{Scope: scope},
		{Scope: scope, Properties: []string{name}, Equal: []graph.Value{value}},
		{Scope: scope, Properties: []string{name}, Lower: &graph.Bound{Value: graph.Int(2)}},
		{Scope: scope, Properties: []string{"p", "q"}},
	})
	return oneOf(random, []statement{
		func(tx *storage.Tx) string { _, ok := tx.Lookup(key); return fmt.Sprint(ok) },
		func(tx *storage.Tx) string { return fmt.Sprint(tx.HasNode(node)) },
		func(tx *storage.Tx) string { return nodeText(tx.Reader, node) },
		func(tx *storage.Tx) string { return fmt.Sprint(tx.HasLabel(node, label)) },
		func(tx *storage.Tx) string { return tx.NodeProperty(node, name).String() },
		func(tx *storage.Tx) string { return fmt.Sprint(tx.HasEdge(edge)) },
		func(tx *storage.Tx) string { e, err := tx.Edge(edge); return fmt.Sprint(e.Properties, err != nil) },
		func(tx *storage.Tx) string { return tx.EdgeProperty(edge, name).String() },
		func(tx *storage.Tx) string { return fmt.Sprint(tx.NodeCount()) },
		func(tx *storage.Tx) string { return fmt.Sprint(tx.EdgeCount()) },
		func(tx *storage.Tx) string { return fmt.Sprint(tx.Count(scope)) },
		func(tx *storage.Tx) string { return fmt.Sprint(countOf(tx.Nodes())) },
		func(tx *storage.Tx) string { return fmt.Sprint(countOf(tx.Edges())) },
		func(tx *storage.Tx) string { return fmt.Sprint(countOf(tx.NodesLabelled(label))) },
		func(tx *storage.Tx) string { return fmt.Sprint(countOf(must(tx.Find(context.Background(), query)))) },
		func(tx *storage.Tx) string { return fmt.Sprint(countOf(must(tx.Find(context.Background(), query)))) },
		func(tx *storage.Tx) string { return fmt.Sprint(len(tx.Schema())) },
		func(tx *storage.Tx) string { return fmt.Sprint(countOf(tx.Links(node, direction, storage.AnyType))) },
		func(tx *storage.Tx) string {
			if t, ok := tx.EdgeType(edgeType); ok {
				return fmt.Sprint(countOf(tx.Links(node, direction, t)))
			}
			return "0"
		},
		func(tx *storage.Tx) string { _, ok := tx.FindEdge(node, edgeType, other); return fmt.Sprint(ok) },
		func(tx *storage.Tx) string { _, err := tx.CreateNode(key); return errorClass(err) },
		func(tx *storage.Tx) string { return tx.Key(node) },
		func(tx *storage.Tx) string { return errorClass(tx.SetKey(node, key)) },
		func(tx *storage.Tx) string { return errorClass(tx.SetKey(node, "")) },
		func(tx *storage.Tx) string { return errorClass(tx.DeleteNode(node)) },
		func(tx *storage.Tx) string { return errorClass(tx.DetachNode(node)) },
		func(tx *storage.Tx) string { return errorClass(tx.AddLabel(node, label)) },
		func(tx *storage.Tx) string { return errorClass(tx.AddLabel(node, label)) },
		func(tx *storage.Tx) string { return errorClass(tx.RemoveLabel(node, label)) },
		func(tx *storage.Tx) string { return errorClass(tx.SetNodeProperty(node, name, value)) },
		func(tx *storage.Tx) string { return errorClass(tx.SetNodeProperty(node, name, value)) },
		func(tx *storage.Tx) string { _, err := tx.CreateEdge(node, edgeType, other); return errorClass(err) },
		func(tx *storage.Tx) string { _, err := tx.CreateEdge(node, edgeType, other); return errorClass(err) },
		func(tx *storage.Tx) string { return errorClass(tx.DeleteEdge(edge)) },
		func(tx *storage.Tx) string { return errorClass(tx.SetEdgeProperty(edge, name, value)) },
	})
}

// shapeOf describes a graph without its ids.
func shapeOf(r storage.Reader) string {
	var lines []string
	for id := range r.Nodes() {
		lines = append(lines, nodeText(r, id))
	}
	for id := range r.Edges() {
		e := must(r.Edge(id))
		lines = append(lines, fmt.Sprint(must(r.Node(e.From)).Key, e.Type, must(r.Node(e.To)).Key, e.Properties))
	}
	slices.Sort(lines)
	return fmt.Sprint(lines)
}

func openUnsynced(t *testing.T) (*storage.Store, func(func(*storage.Draft))) {
	store := must(storage.Open(t.TempDir(), storage.Options{Replicated: true}))
	t.Cleanup(func() { check(t, store.Close()) })
	check(t, store.Begin(1))
	return store, func(fn func(*storage.Draft)) {
		check(t, store.Apply(store.Position().Index+1, func(d *storage.Draft) error { fn(d); return nil }))
	}
}

type openBranch struct {
	*storage.Branch
	statements []statement
	answers    []string
}

// mergeInto demands that the branch, if it commits, has seen and done just what
// it would have by running alone at this moment.
func (b *openBranch) mergeInto(t *testing.T, d *storage.Draft) (merged bool) {
	var answers []string
	var shape string
	_ = d.Transact(time.Now(), func(tx *storage.Tx) error {
		for _, s := range b.statements {
			answers = append(answers, s(tx))
		}
		shape = shapeOf(tx.Reader)
		return errors.New("undo")
	})
	err := d.Transact(time.Now(), func(tx *storage.Tx) error { return tx.Merge(b.Branch) })
	if errors.Is(err, graph.ErrConflict) {
		return false
	}
	if check(t, err); !slices.Equal(answers, b.answers) || shapeOf(d.Reader) != shape {
		t.Fatalf("it saw %q and left\n%s\nbut alone it would see %q and leave\n%s", b.answers, shapeOf(d.Reader), answers, shape)
	}
	return true
}

func TestMergedBranchesAreSerializable(t *testing.T) {
	var merges, conflicts int
	for seed := range uint64(120) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 3))
			store, apply := openUnsynced(t)
			var branches [4]*openBranch
			for step := range 500 {
				// A statement names only committed ids, among them some since deleted.
				view := must(store.View())
				nodes, edges := append(slices.Collect(view.Nodes()), 1<<40), append(slices.Collect(view.Edges()), 1<<40)
				view.Release()
				next := randomStatement(random, nodes[max(0, len(nodes)-5):], edges[max(0, len(edges)-4):])
				slot := &branches[random.IntN(len(branches))]
				switch b, dice := *slot, random.IntN(20); {
				case step%100 == 99:
					apply(func(d *storage.Draft) {
						check(t, d.Transact(time.Now(), func(tx *storage.Tx) error {
							return tx.Define(graph.Definition{Name: fmt.Sprint(step), Kind: graph.Index, Scope: graph.Label("A"), Properties: []string{"p"}})
						}))
					})
				case dice < 5:
					apply(func(d *storage.Draft) {
						check(t, d.Transact(time.Now(), func(tx *storage.Tx) error { next(tx); return nil }))
					})
				case b == nil:
					*slot = &openBranch{Branch: must(store.Branch())}
					t.Cleanup((*slot).Close)
				case dice < 14:
					var answer string
					check(t, b.Run(func(tx *storage.Tx) error { answer = next(tx); return nil }))
					if dice == 13 {
						b.Undo()
					} else {
						b.statements, b.answers = append(b.statements, next), append(b.answers, answer)
					}
				case dice == 14:
					_ = b.Rebase()
				case dice == 15:
					_ = b.Validate()
				default:
					apply(func(d *storage.Draft) {
						check(t, d.Transact(time.Now(), func(tx *storage.Tx) error { next(tx); return nil })) // earlier in the same group
						if b.mergeInto(t, d) {
							merges++
						} else {
							conflicts++
						}
					})
					b.Close()
					*slot = nil
				}
			}
		})
	}
	if merges < conflicts || conflicts < merges/20 {
		t.Fatalf("%d merges and %d conflicts: the workload should have plenty of both", merges, conflicts)
	}
}

func TestWhatBranchesConflictOn(t *testing.T) {
	const hub, leaf, end = graph.NodeID(1), graph.NodeID(2), graph.NodeID(3)
	add := func(name string) func(*storage.Tx) error {
		return func(tx *storage.Tx) error {
			n, _ := tx.NodeProperty(hub, name).AsInt()
			return tx.SetNodeProperty(hub, name, graph.Int(n+1))
		}
	}
	link := func(tx *storage.Tx) error {
		_, err := tx.CreateEdge(hub, "T", must(tx.CreateNode("")))
		return err
	}
	claim := func(n int64) func(*storage.Tx) error {
		return func(tx *storage.Tx) error {
			if countOf(must(tx.Find(context.Background(), graph.Criteria{Scope: graph.Label("A"), Properties: []string{"p"}, Equal: []graph.Value{graph.Float(float64(n))}}))) > 0 {
				return errors.New("taken")
			}
			id := must(tx.CreateNode(""))
			return errors.Join(tx.AddLabel(id, "A"), tx.SetNodeProperty(id, "p", graph.Int(n)))
		}
	}
	linkLeaf := func(tx *storage.Tx) error { _, err := tx.CreateEdge(hub, "T", leaf); return err }
	deleteLeaf := func(tx *storage.Tx) error { return tx.DeleteNode(leaf) }
	for name, test := range map[string]struct {
		first, second func(*storage.Tx) error
		conflict      bool
	}{
		"one property":              {add("p"), add("p"), true},
		"two properties":            {add("p"), add("q"), false},
		"edges of a hub":            {link, link, false},
		"one absent value":          {claim(1), claim(1), true},
		"two absent values":         {claim(1), claim(2), false},
		"edge, then its end":        {linkLeaf, deleteLeaf, true},
		"an end, then its edge":     {deleteLeaf, linkLeaf, true},
		"a key that was seen taken": {deleteLeaf, func(tx *storage.Tx) error { _, _ = tx.CreateNode("leaf"); return nil }, true},
		"an edge that was in the way": {
			func(tx *storage.Tx) error { return tx.DetachNode(end) },
			func(tx *storage.Tx) error { _ = tx.DeleteNode(end); return nil }, true,
		},
		"a value, then its label": {
			func(tx *storage.Tx) error { return tx.SetNodeProperty(leaf, "p", graph.Int(1)) },
			func(tx *storage.Tx) error { return errors.Join(tx.AddLabel(leaf, "A"), claim(1)(tx)) }, true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			store := must(storage.Open(t.TempDir(), storage.Options{}))
			defer store.Close()
			check(t, store.Update(func(tx *storage.Tx) error {
				must(tx.CreateNode("hub"))
				must(tx.CreateNode("leaf"))
				_, err := tx.CreateEdge(hub, "T", must(tx.CreateNode("end")))
				return err
			}))
			first, second := must(store.Branch()), must(store.Branch())
			defer second.Close()
			check(t, first.Run(test.first))
			check(t, store.Update(func(tx *storage.Tx) error { return tx.Merge(first) }))
			first.Close()
			check(t, store.Checkpoint(t.Context()))
			check(t, second.Run(test.second))
			if err := store.Update(func(tx *storage.Tx) error { return tx.Merge(second) }); errors.Is(err, graph.ErrConflict) != test.conflict || (!test.conflict && err != nil) {
				t.Fatalf("the second merge: %v", err)
			}
		})
	}
}

func TestProvisionalIDsAreKeptApartAndGivenBack(t *testing.T) {
	store := must(storage.Open(t.TempDir(), storage.Options{}))
	defer store.Close()
	seen := map[graph.NodeID]bool{}
	create := func(tx *storage.Tx) error {
		id, err := tx.CreateNode("")
		if seen[id] {
			t.Errorf("id %d was handed out twice", id)
		}
		seen[id] = true
		return err
	}
	kept, abandoned := must(store.Branch()), must(store.Branch())
	for range 50 {
		check(t, errors.Join(kept.Run(create), abandoned.Run(create), store.Update(create)))
	}
	check(t, store.Update(func(tx *storage.Tx) error { return tx.Merge(kept) }))
	kept.Close()
	abandoned.Close()
	for range 50 {
		check(t, store.Update(func(tx *storage.Tx) error {
			id, err := tx.CreateNode("")
			if !seen[id] {
				t.Errorf("id %d is new, though abandoned ones are free", id)
			}
			return err
		}))
	}
	if err := store.Update(func(tx *storage.Tx) error { return tx.Merge(abandoned) }); err == nil {
		t.Fatal("a closed branch was merged")
	}
}

func TestConstraintCheckedOnABranchCatchesLaterWrites(t *testing.T) {
	unique := graph.Definition{Name: "u", Kind: graph.Unique, Scope: graph.Label("A"), Properties: []string{"p"}}
	put := func(n int64) func(*storage.Tx) error {
		return func(tx *storage.Tx) error {
			id := must(tx.CreateNode(""))
			return errors.Join(tx.AddLabel(id, "A"), tx.SetNodeProperty(id, "p", graph.Int(n)))
		}
	}
	for _, test := range []struct {
		committed, sameGroup int64
		want                 error
	}{{2, 3, nil}, {1, 3, graph.ErrConstraint}, {2, 1, graph.ErrConstraint}} {
		store, apply := openUnsynced(t)
		apply(func(d *storage.Draft) { check(t, d.Transact(time.Now(), put(1))) })
		b := must(store.Branch())
		check(t, b.Run(func(tx *storage.Tx) error { return tx.Satisfies(t.Context(), unique) }))
		apply(func(d *storage.Draft) { check(t, d.Transact(time.Now(), put(test.committed))) })
		apply(func(d *storage.Draft) {
			check(t, d.Transact(time.Now(), put(test.sameGroup)))
			if err := d.Transact(time.Now(), func(tx *storage.Tx) error { return tx.DefineSince(b, unique) }); !errors.Is(err, test.want) {
				t.Errorf("%+v: %v", test, err)
			}
		})
		b.Close()
	}
}

func TestABranchThatGoesOnAfterItsMergeChangesNothingElse(t *testing.T) {
	t.Parallel()
	store, err := storage.Open(t.TempDir(), storage.Options{})
	check(t, err)
	defer store.Close()
	b, err := store.Branch()
	check(t, err)
	defer b.Close()
	create := func(key string) error {
		return b.Run(func(tx *storage.Tx) error { _, err := tx.CreateNode(key); return err })
	}
	check(t, create("merged"))
	check(t, store.Update(func(tx *storage.Tx) error { return tx.Merge(b) }))
	check(t, create("later"))
	view, err := store.View()
	check(t, err)
	defer view.Release()
	for key, want := range map[string]bool{"merged": true, "later": false} {
		if _, found := view.Lookup(key); found != want {
			t.Errorf("the store has %q: %t", key, found)
		}
	}
}

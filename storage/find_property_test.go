package storage_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// A plainElement is a node or an edge, as the oracle has it.
type plainElement struct {
	scopes     map[graph.Scope]bool
	properties graph.Properties
}

// A plainGraph is what a findTrial expects of its store.
type plainGraph struct {
	elements map[bool]map[uint64]plainElement // by whether they are edges
	schema   map[string]graph.Definition
}

func (g plainGraph) clone() plainGraph {
	c := plainGraph{map[bool]map[uint64]plainElement{false: {}, true: {}}, map[string]graph.Definition{}}
	maps.Copy(c.schema, g.schema)
	for edges, elements := range g.elements {
		for id, e := range elements {
			c.elements[edges][id] = plainElement{maps.Clone(e.scopes), maps.Clone(e.properties)}
		}
	}
	return c
}

func (g plainGraph) rows(scope graph.Scope, properties []string) (rows []row) {
	for id, e := range g.elements[scope.Edges] {
		if e.scopes[scope] {
			r := row{id: id}
			for _, name := range properties {
				r.values = append(r.values, e.properties[name])
			}
			rows = append(rows, r)
		}
	}
	return rows
}

func (g plainGraph) breaks(d graph.Definition) bool {
	return breaks(g.rows(d.Scope, d.Properties), d.Kind)
}

// A findTrial does random things to a store and to a plainGraph.
type findTrial struct {
	*testing.T
	*rand.Rand
	store  *fixture
	want   plainGraph
	values []graph.Value
	seen   map[string]int // how often each situation has come up
}

func anyOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func (t *findTrial) value() graph.Value { return anyOf(t.Rand, t.values...) }

func (t *findTrial) scope() graph.Scope {
	return graph.Scope{Edges: t.IntN(2) == 0, Name: anyOf(t.Rand, "A", "A", "A", "B")}
}

func (t *findTrial) definition() graph.Definition {
	return graph.Definition{
		Name: anyOf(t.Rand, "a", "b", "c", "d", "../e", "f\x00"), Kind: anyOf(t.Rand, graph.Index, graph.Index, graph.Index, graph.Unique, graph.Required),
		Scope: t.scope(), Properties: anyOf(t.Rand, []string{"x"}, []string{"y"}, []string{"x", "y"}, []string{"y", "x"}),
	}
}

func (t *findTrial) query(g plainGraph) graph.Criteria {
	d := t.definition()
	if defined, ok := g.schema[d.Name]; ok && t.IntN(4) > 0 {
		d = defined
	}
	q := graph.Criteria{Scope: d.Scope, Descending: t.IntN(2) == 0}
	if t.IntN(10) == 0 {
		return q
	}
	q.Properties = d.Properties
	for range t.IntN(len(q.Properties) + 1) {
		q.Equal = append(q.Equal, t.value())
	}
	bound := func() *graph.Bound {
		if v := t.value(); v.Kind() != graph.KindList && t.IntN(2) == 0 {
			return &graph.Bound{Value: v, Exclusive: t.IntN(2) == 0}
		}
		return nil
	}
	if prefix, ok := t.value().AsString(); len(q.Equal) < len(q.Properties) && ok {
		q.Prefix = &prefix
	} else if len(q.Equal) < len(q.Properties) {
		q.Lower, q.Upper = bound(), bound()
	}
	return q
}

func (t *findTrial) change(tx *storage.Tx, g plainGraph) {
	const anchor = 1 // both ends of every edge
	scope, name, value := t.scope(), anyOf(t.Rand, "x", "y"), t.value()
	elements := g.elements[scope.Edges]
	set := func(id uint64, name string, value graph.Value) {
		if elements[id].properties[name] = value; scope.Edges {
			check(t, tx.SetEdgeProperty(graph.EdgeID(id), name, value))
		} else {
			check(t, tx.SetNodeProperty(graph.NodeID(id), name, value))
		}
	}
	action := t.IntN(10)
	if action < 3 || len(elements) == 0 {
		var id uint64
		if scope.Edges {
			id = uint64(must(tx.CreateEdge(anchor, scope.Name, anchor)))
		} else {
			id = uint64(must(tx.CreateNode("")))
			check(t, tx.AddLabel(graph.NodeID(id), scope.Name))
		}
		elements[id] = plainElement{map[graph.Scope]bool{scope: true}, graph.Properties{}}
		if t.IntN(10) > 0 {
			set(id, "x", value)
			set(id, "y", t.value())
		}
		return
	}
	switch id := anyOf(t.Rand, slices.Sorted(maps.Keys(elements))...); {
	case action == 3 && scope.Edges:
		check(t, tx.DeleteEdge(graph.EdgeID(id)))
		delete(elements, id)
	case action == 3:
		check(t, tx.DeleteNode(graph.NodeID(id)))
		delete(elements, id)
	case action == 4 && !scope.Edges:
		check(t, tx.AddLabel(graph.NodeID(id), scope.Name))
		elements[id].scopes[scope] = true
	case action == 5 && !scope.Edges:
		check(t, tx.RemoveLabel(graph.NodeID(id), scope.Name))
		delete(elements[id].scopes, scope)
	case action == 6:
		set(id, name, graph.Value{})
	default:
		set(id, name, value)
	}
}

func (t *findTrial) changeSchema(tx *storage.Tx, g plainGraph) {
	d := t.definition()
	if _, taken := g.schema[d.Name]; taken {
		if !must(tx.Drop(d.Name)) {
			t.Fatalf("%q was not there to drop", d.Name)
		}
		delete(g.schema, d.Name)
	}
	if err := tx.Define(d); g.breaks(d) {
		wantError(t, err, graph.ErrConstraint)
	} else {
		check(t, err)
		g.schema[d.Name] = d
	}
}

// transact runs a few transactions on one draft, so that a rollback has others to keep.
func (t *findTrial) transact() {
	errAbandoned := errors.New("abandoned")
	check(t, t.store.Apply(t.store.Position().Index+1, func(draft *storage.Draft) error {
		for range 3 {
			next := t.want.clone()
			var want error
			err := draft.Transact(testTime(), func(tx *storage.Tx) error {
				if t.IntN(4) == 0 {
					t.changeSchema(tx, next)
				}
				for range t.IntN(10) {
					t.change(tx, next)
				}
				t.compare(tx.Reader, next, 2)
				if t.IntN(5) == 0 {
					want = errAbandoned
				}
				return want
			})
			for _, name := range slices.Sorted(maps.Keys(next.schema)) {
				if d := next.schema[name]; want == nil && next.breaks(d) {
					want = graph.ErrConstraint
					t.seen["broken "+d.Kind.String()]++
				}
			}
			if wantError(t, err, want); err == nil {
				t.want = next
			}
		}
		return nil
	}))
}

func (t *findTrial) compare(r storage.Reader, g plainGraph, queries int) {
	t.Helper()
	schema := r.Schema()
	if !slices.EqualFunc(schema, slices.Sorted(maps.Keys(g.schema)), func(s storage.DefinitionStatus, name string) bool { return s.Equal(g.schema[name]) }) {
		t.Fatalf("the schema is %v, want %v", schema, g.schema)
	}
	for range queries {
		q, how := t.query(g), "scan"
		for _, s := range schema {
			if s.Kind != graph.Required && s.Scope == q.Scope && slices.Equal(s.Properties, q.Properties) {
				how = map[bool]string{true: "built", false: "unbuilt"}[s.Built]
			}
		}
		rows := g.rows(q.Scope, q.Properties)
		if got := r.Count(q.Scope); got != len(rows) {
			t.Fatalf("%+v counts %d, want %d", q.Scope, got, len(rows))
		}
		found, want := must(r.Find(context.Background(), q)), answer(rows, q)
		if got := slices.Collect(found); !slices.Equal(got, want) {
			t.Fatalf("%+v from %v to %v (%s) finds %v, want %v", q, q.Lower, q.Upper, how, got, want)
		}
		for id := range found { // which panics unless the iterator can stop
			if id == want[len(want)/2] {
				t.seen[fmt.Sprint(how, " edges=", q.Scope.Edges, " width=", len(q.Properties))]++
				break
			}
		}
	}
	d := t.definition()
	if err := r.Satisfies(t.Context(), d); (err != nil) != g.breaks(d) {
		t.Fatalf("checking %+v gives %v", d, err)
	}
}

// disturb does something that must change no answer.
func (t *findTrial) disturb() {
	f := t.store
	switch t.IntN(12) {
	case 0:
		f.checkpoint()
	case 1:
		capture := must(f.Capture())
		defer capture.Release()
		staged := must(capture.Write(t.Context()))
		t.transact()
		check(t, staged.Commit())
	case 2:
		f.reopen()
		check(t, f.takeWarnings())
	case 3:
		files := indexFiles(f)
		if len(files) == 0 {
			return
		}
		if file := anyOf(t.Rand, files...); t.IntN(2) == 0 {
			damage(t, file)
		} else {
			check(t, os.Remove(file))
		}
		if f.reopen(); f.takeWarnings() == nil {
			t.Fatal("an index was rebuilt without a warning")
		}
		t.seen["rebuilt"]++
	case 4:
		f.checkpoint()
		t.store = newReplica(t)
		if check(t, t.store.install(f.stream())); t.store.hash() != f.hash() {
			t.Fatal("the snapshot's receiver has another hash")
		}
	}
}

func indexFiles(f *fixture) []string {
	return must(filepath.Glob(filepath.Join(f.SnapshotDir(f.Stats().Snapshot.Index), "indexes", "*")))
}

// defineUnbuilt defines an index while its scope is too large to build at once.
func (t *findTrial) defineUnbuilt(d graph.Definition) {
	if d.Kind = anyOf(t.Rand, graph.Index, graph.Unique); t.want.breaks(d) {
		d.Kind = graph.Index
	}
	t.store.write(func(tx *storage.Tx) {
		var removals []func() error
		for range tooManyToIndexAtOnce {
			if d.Scope.Edges {
				id := must(tx.CreateEdge(1, d.Scope.Name, 1))
				removals = append(removals, func() error { return tx.DeleteEdge(id) })
			} else {
				id := must(tx.CreateNode(""))
				check(t, tx.AddLabel(id, d.Scope.Name))
				removals = append(removals, func() error { return tx.DeleteNode(id) })
			}
		}
		must(tx.Drop(d.Name))
		check(t, tx.Define(d))
		for _, remove := range removals {
			check(t, remove())
		}
	})
	t.want.schema[d.Name] = d
}

func TestIndexesChangeNoAnswer(t *testing.T) {
	t.Parallel()
	seen := map[string]int{}
	for seed := range uint64(16) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			trial := &findTrial{T: t, Rand: rand.New(rand.NewPCG(seed, 3)), store: newReplica(t), want: plainGraph{}.clone(), values: confusableValues(), seen: seen}
			if seed%4 >= 2 { // few values, so that many are equal
				trial.Shuffle(len(trial.values), func(i, j int) { trial.values[i], trial.values[j] = trial.values[j], trial.values[i] })
				trial.values = trial.values[:12]
			}
			trial.store.write(func(tx *storage.Tx) { must(tx.CreateNode("anchor")) })
			var earlier *storage.View
			var wantEarlier plainGraph
			for step := range 25 {
				if seed%2 == 1 && step == 12 {
					trial.want = trial.want.clone()
					trial.defineUnbuilt(graph.Definition{Name: "a", Scope: graph.Scope{Edges: seed&4 != 0, Name: "A"}, Properties: []string{"x", "y"}[:1+seed/8]})
					trial.compare(trial.store.view().Reader, trial.want, 100)
				}
				trial.transact()
				trial.disturb()
				view := trial.store.view()
				if trial.compare(view.Reader, trial.want, 12); step > 0 {
					trial.compare(earlier.Reader, wantEarlier, 3)
					earlier.Release()
				}
				earlier, wantEarlier = view, trial.want
			}
		})
	}
	situations := []string{"rebuilt", "broken unique", "broken required"}
	for _, how := range []string{"scan", "built", "unbuilt"} {
		for _, shape := range []string{" edges=false width=1", " edges=false width=2", " edges=true width=1", " edges=true width=2"} {
			situations = append(situations, how+shape)
		}
	}
	for _, situation := range situations {
		if seen[situation] == 0 {
			t.Errorf("no trial reached %q", situation)
		}
	}
	t.Log(seen)
}

func TestIndexMergesALongDeltaWithItsFile(t *testing.T) {
	t.Parallel()
	const users = 3000
	f, random, rows := newReplica(t), rand.New(rand.NewPCG(1, 2)), make([]row, users)
	f.addUsers(users)
	check(t, f.define(onUsers("n", graph.Index, "n")))
	f.checkpoint()
	f.write(func(tx *storage.Tx) {
		for i := range rows {
			value := graph.Int(int64(anyOf(random, i, random.IntN(users))))
			rows[i] = row{uint64(i + 1), []graph.Value{value}}
			check(t, tx.SetNodeProperty(graph.NodeID(i+1), "n", value))
		}
	})
	view := f.view()
	for i := range 20 {
		q := graph.Criteria{Scope: graph.Label("User"), Properties: []string{"n"}, Descending: i%2 == 1}
		q.Lower = &graph.Bound{Value: graph.Int(random.Int64N(users / 2))}
		q.Upper = &graph.Bound{Value: graph.Int(users/2 + random.Int64N(users/2))}
		if got, want := slices.Collect(must(view.Find(context.Background(), q))), answer(slices.Clone(rows), q); !slices.Equal(got, want) {
			t.Fatalf("from %v to %v there are %d, want %d or another order", q.Lower, q.Upper, len(got), len(want))
		}
	}
}

// The random trials may miss a pair of values; this misses none.
func TestEveryConfusableValueAsEqualityAndBound(t *testing.T) {
	t.Parallel()
	f, values := newReplica(t), confusableValues()
	var rows []row
	f.write(func(tx *storage.Tx) {
		for _, value := range values {
			id := must(tx.CreateNode(""))
			check(t, errors.Join(tx.AddLabel(id, "A"), tx.SetNodeProperty(id, "x", value)))
			rows = append(rows, row{uint64(id), []graph.Value{value}})
		}
		check(t, tx.Define(graph.Definition{Name: "x", Kind: graph.Index, Scope: graph.Label("A"), Properties: []string{"x"}}))
	})
	f.checkpoint()
	queries := []graph.Criteria{{}}
	for _, value := range values {
		queries = append(queries, graph.Criteria{Equal: []graph.Value{value}})
		if prefix, ok := value.AsString(); ok {
			queries = append(queries, graph.Criteria{Prefix: &prefix})
		}
		for _, bound := range []*graph.Bound{{Value: value}, {Value: value, Exclusive: true}} {
			if value.Kind() != graph.KindList {
				queries = append(queries, graph.Criteria{Lower: bound}, graph.Criteria{Upper: bound}, graph.Criteria{Lower: bound, Upper: bound})
			}
		}
	}
	view := f.view()
	for _, q := range queries {
		q.Scope, q.Properties = graph.Label("A"), []string{"x"}
		if got, want := slices.Collect(must(view.Find(context.Background(), q))), answer(slices.Clone(rows), q); !slices.Equal(got, want) {
			t.Errorf("%v from %v to %v finds %v, want %v", q.Equal, q.Lower, q.Upper, got, want)
		}
	}
}

package function_test

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// eachCall visits every list of samples that f is declared to take.
func eachCall(f *function.Function, samples, chosen []value.Value, visit func([]value.Value)) {
	if len(chosen) == len(f.Parameters) || f.Parameters[len(chosen)].Optional {
		visit(chosen)
	}
	if len(chosen) == len(f.Parameters) {
		return
	}
	for _, sample := range samples {
		if f.Parameters[len(chosen)].Type.Has(sample.Kind()) || sample.IsNull() && f.SeesNull {
			eachCall(f, samples, append(chosen, sample), visit)
		}
	}
}

func TestFunctionsKeepToTheirSignatures(t *testing.T) {
	samples := items(
		nil, true, 0, -1, math.MaxInt64, math.MinInt64, 0.5, 1e300, math.Inf(-1), math.NaN(), "", "é", "UP", "\xff",
		items(), items(nil, "a", 1), object{}, object{"x": 1, "y": 2, "crs": 3}, value.FromStored(graph.Bytes(nil)),
		graph.Date{}, graph.LocalTime{}, graph.Time{}, graph.LocalDateTime{}, graph.DateTime{}, graph.Duration{Days: 1}, graph.Point{},
		value.Node(1), value.Edge(1), value.PathOf(value.Path{Nodes: []graph.NodeID{1}}),
	).Items()
	for _, f := range function.NewLibrary(nil).Functions() {
		eachCall(f, samples, nil, func(arguments []value.Value) {
			var result value.Value
			var err error
			if f.Aggregate != nil {
				result, err = aggregated(f, []value.Value{arguments[0], arguments[0]}, arguments[1:]...)
			} else {
				result, err = f.Call(smallQuery{}, arguments)
			}
			if known := new(fault.Error); err != nil && !errors.As(err, &known) || !result.IsNull() && !f.Returns.Has(result.Kind()) {
				t.Errorf("%s of %s = %s, %v; it is declared to return %s", f.Name, arguments, result, err, f.Returns)
			}
		})
	}
}

func TestDocsNameEveryFunction(t *testing.T) {
	page, err := os.ReadFile("../../../docs/cypher-functions.md")
	if err != nil {
		t.Fatal(err)
	}
	library := function.NewLibrary(nil)
	var names []string
	for _, f := range library.Functions() {
		if f.Category != "Temporal" {
			names = append(names, f.Name)
		}
	}
	for _, name := range names {
		if !strings.Contains(string(page), "`"+name+"(") && !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("%s is not documented", name)
		}
	}
}

func viewWithSchema(t *testing.T) *storage.View {
	store, err := storage.Open(t.TempDir(), storage.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	err = store.Update(func(tx *storage.Tx) error {
		ada, err1 := tx.CreateNode("ada")
		knows, err2 := tx.CreateEdge(ada, "KNOWS", ada)
		return errors.Join(err1, err2, tx.AddLabel(ada, "Person"), tx.AddLabel(ada, "Author"),
			tx.SetNodeProperty(ada, "name", graph.String("Ada")), tx.SetEdgeProperty(knows, "since", graph.Int(1815)),
			tx.Define(graph.Definition{Name: "a", Kind: graph.Index, Scope: graph.EdgeType("KNOWS"), Properties: []string{"since"}}),
			tx.Define(graph.Definition{Name: "b", Kind: graph.Unique, Scope: graph.Label("Person"), Properties: []string{"name"}}),
			tx.Define(graph.Definition{Name: "c", Kind: graph.Required, Scope: graph.EdgeType("KNOWS"), Properties: []string{"since"}}))
	})
	if err := errors.Join(err, store.Checkpoint(t.Context())); err != nil {
		t.Fatal(err)
	}
	view, err := store.View()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(view.Release)
	return view
}

func TestProcedures(t *testing.T) {
	view := viewWithSchema(t)
	library := function.NewLibrary(nil, function.Procedure{Name: "a.write", Description: "Writes.", Writes: true})
	const most = 2 // rows, after which the procedure must stop
	for name, want := range map[string][]string{
		"db.labels":            {"['Author']", "['Person']"},
		"db.relationshipTypes": {"['KNOWS']"},
		"DB.PROPERTYKEYS":      {"['name']", "['since']"},
		"SHOW INDEXES": {
			"[1, 'a', 'ONLINE', 100.0, 'RANGE', 'RELATIONSHIP', ['KNOWS'], ['since'], 'range-1.0', null, null, null]",
			"[2, 'b', 'ONLINE', 100.0, 'RANGE', 'NODE', ['Person'], ['name'], 'range-1.0', 'b', null, null]",
		},
		"SHOW CONSTRAINTS": {
			"[2, 'b', 'UNIQUENESS', 'NODE', ['Person'], ['name'], 'b', null]",
			"[3, 'c', 'RELATIONSHIP_PROPERTY_EXISTENCE', 'RELATIONSHIP', ['KNOWS'], ['since'], null, null]",
		},
		"SHOW FUNCTIONS":  {"['abs', 'Numeric', 'A number without its sign.']", "['acos', 'Trigonometric', 'The arccosine, in radians.']"},
		"SHOW PROCEDURES": {"['a.write', 'Writes.', 'WRITE', false]", "['db.labels', 'The labels that some node has.', 'READ', false]"},
	} {
		var got []string
		procedure := library.Procedure(name)
		err := procedure.Call(t.Context(), function.Invocation{Graph: view.Reader}, func(row ...value.Value) bool {
			if !slices.EqualFunc(row, procedure.Fields, func(v value.Value, p function.Parameter) bool { return v.IsNull() || p.Type.Has(v.Kind()) }) {
				t.Errorf("%s: %s does not fit the fields", name, row)
			}
			if details := slices.IndexFunc(procedure.Fields, func(p function.Parameter) bool { return p.Detail }); details >= 0 {
				row = row[:details]
			}
			got = append(got, value.List(row...).String())
			return len(got) < most
		})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s gives %q, %v; want %q", name, got, err, want)
		}
	}
}

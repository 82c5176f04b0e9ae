package jsonl_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact/exacttest"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/jsonl"
)

func jsonFormat() ft.Format { return ft.Streamed(jsonl.Open, jsonl.Write) }

func someSchema() []graph.Definition {
	return []graph.Definition{
		{Name: "a", Kind: graph.Index, Scope: graph.Label("A"), Properties: []string{"name", "id"}},
		{Name: "b\"", Kind: graph.Unique, Scope: graph.EdgeType("T"), Properties: []string{"p"}},
		{Name: "c", Kind: graph.Required, Scope: graph.Label("C"), Properties: []string{"p"}},
	}
}

// roundTrip requires that g comes back whole and without remark, and returns its file.
func roundTrip(t *testing.T, g ft.Graph) []byte {
	t.Helper()
	store := g.Store(t)
	path, notes := jsonFormat().Export(t, store, format.WriteOptions{})
	got, description := jsonFormat().Read(t, path, format.ReadOptions{})
	ft.Equal(t, ft.Contents(t, store), got)
	ft.Equal(t, g.Schema, description.Schema)
	ft.Equal(t, []string{}, slices.Concat(notes, description.Notes))
	ft.Equal(t, false, description.Identity.Local)
	data, err := os.ReadFile(path)
	ft.Check(t, err)
	return data
}

func TestNothingIsLost(t *testing.T) {
	values := exacttest.Values(3)
	for seed := range uint64(12) {
		g := ft.Random(seed, func(r *rand.Rand) graph.Value {
			for {
				if v := values.Example(r.Int()); !v.IsNull() {
					return v
				}
			}
		})
		g.Schema = someSchema()[:seed%4]
		for line := range bytes.Lines(roundTrip(t, g)) {
			if !json.Valid(line) {
				t.Fatalf("not JSON: %s", line)
			}
		}
	}
}

func TestEmptyGraph(t *testing.T) {
	ft.Equal(t, `{"type":"schema","schema":[]}`+"\n", string(roundTrip(t, ft.Graph{})))
	roundTrip(t, ft.Graph{Schema: someSchema()})
}

func TestWrittenShape(t *testing.T) {
	data := roundTrip(t, ft.Graph{
		Nodes: []ft.Node{
			{Key: "ada", Labels: []string{"A", "B"}, Properties: graph.Properties{
				"born": graph.DateOf(1815, 12, 10).Value(), "height": graph.Float(2), "home": graph.Point{SRID: 4326, X: 1, Y: 2}.Value(),
			}},
			{Properties: graph.Properties{"map": graph.Map(graph.Properties{"crs": graph.String("cartesian"), "x": graph.Int(1), "y": graph.Int(2)})}},
		},
		Edges:  []ft.Edge{{From: 0, To: 1, Type: "R", Properties: graph.Properties{"w": graph.List(graph.Int(1), graph.Float(math.Inf(1)))}}},
		Schema: someSchema()[:1],
	})
	ft.Equal(t, `{"type":"node","id":N,"key":"ada","labels":["A","B"],"properties":{"born":"1815-12-10","height":2.0,"home":{"crs":"wgs-84","longitude":1.0,"latitude":2.0}},"types":{"born":"date","home":"point"},"schema":[{"kind":"index","label":"A","name":"a","properties":["name","id"]}]}
{"type":"node","id":N,"key":null,"labels":[],"properties":{"map":{"crs":"cartesian","x":1,"y":2}}}
{"type":"relationship","id":N,"label":"R","properties":{"w":[1,"Infinity"]},"types":{"w":[null,"float"]},"start":{"id":N,"key":"ada","labels":["A","B"]},"end":{"id":N,"key":null,"labels":[]}}
`, regexp.MustCompile(`"\d+"`).ReplaceAllString(string(data), "N"))
}

func TestValuesAtTheLimitsComeBack(t *testing.T) {
	deepest := graph.Point{SRID: 1}.Value()
	for range graph.MaxValueDepth {
		deepest = graph.List(deepest)
	}
	escapes := graph.String(strings.Repeat("\x01", format.MaxRecordBytes/5))
	if data := roundTrip(t, ft.Graph{Nodes: []ft.Node{{Properties: graph.Properties{"deep": deepest, "escapes": escapes}}}}); len(data) <= format.MaxRecordBytes {
		t.Fatalf("the line has only %d bytes", len(data))
	}
}

func TestAnElementTooLargeToImportIsRefused(t *testing.T) {
	half := graph.String(strings.Repeat("a", format.MaxRecordBytes/2))
	path := jsonFormat().Lose(t, ft.Graph{Nodes: []ft.Node{{Properties: graph.Properties{"a": half, "b": half}}}},
		format.WriteOptions{}, "elements over 12 MiB (written all the same): 1")
	records, _, err := readFile(t, path, format.ReadOptions{})
	ft.Check(t, err)
	ft.WantError(t, records[0].Bad, graph.ErrLimit, "may hold 12582912")
}

func TestCancellingAWrite(t *testing.T) {
	jsonFormat().CancelEverywhere(t, ft.Graph{Nodes: []ft.Node{{}}, Edges: []ft.Edge{{Type: "R"}}}, format.WriteOptions{})
}

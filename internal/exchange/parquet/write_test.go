package parquet_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact/exacttest"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/graphml"
	"github.com/graftdb/graft/internal/exchange/parquet"
	"github.com/graftdb/graft/internal/testkit"
)

func parquetFile() foreigntest.Format { return foreigntest.Streamed(parquet.Open, parquet.Write) }

func footer(t *testing.T, path string) *pq.File {
	data, err := os.ReadFile(path)
	foreigntest.Check(t, err)
	file, err := pq.OpenFile(strings.NewReader(string(data)), int64(len(data)))
	foreigntest.Check(t, err)
	return file
}

func TestColumnsAreNative(t *testing.T) {
	path, notes := roundTrip(t, foreigntest.Graph{Nodes: []foreigntest.Node{
		{Properties: graph.Properties{
			"n": graph.Int(1), "day": graph.Date{Days: -5}.Value(), "tags": graph.List(), "at": graph.DateTime{Seconds: -1, Nanos: 1000}.Value(),
			"fine": graph.LocalDateTime{Seconds: -1, Nanos: 1}.Value(), "both": graph.LocalDateTime{Nanos: 1}.Value(),
		}},
		{Properties: graph.Properties{"n": graph.Int(2), "tags": graph.List(graph.Float(1)), "both": graph.LocalDateTime{Seconds: 1e11}.Value()}},
		{Properties: graph.Properties{"n": graph.String("three"), "span": graph.Duration{Days: 1}.Value()}},
	}})
	foreigntest.WantLines(t, []string{footer(t, path).Schema().String()}, "int64 n (INT(64,true))", "binary n_string (STRING)", "int32 day (DATE)",
		"group tags (LIST)", "double element", "at (TIMESTAMP(isAdjustedToUTC=true,unit=MICROS))",
		"fine (TIMESTAMP(isAdjustedToUTC=false,unit=NANOS))", "binary span (STRING)")
	foreigntest.WantLines(t, notes, "written as JSON in _properties: 1")
}

func TestVeryManyPropertyNames(t *testing.T) {
	g := foreigntest.Graph{Nodes: []foreigntest.Node{{Properties: graph.Properties{}}, {Properties: graph.Properties{"p999": graph.Int(0)}}}}
	for i := range 1000 {
		g.Nodes[0].Properties[fmt.Sprint("p", i)] = graph.Int(int64(i))
	}
	path, notes := roundTrip(t, g)
	schema := footer(t, path).Schema()
	_, hasMostUsed := schema.Lookup("p999")
	foreigntest.Equal(t, []any{507, true}, []any{len(schema.Fields()), hasMostUsed})
	foreigntest.WantLines(t, notes, "_properties: 500")
}

func TestRowGroupsAreBounded(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	var g foreigntest.Graph
	large := graph.Properties{"text": graph.String(strings.Repeat("x", graph.MaxValueBytes))}
	for range 9 {
		g.Nodes = append(g.Nodes, foreigntest.Node{Properties: large})
	}
	path, _ := parquetFile().Export(t, g.Store(t), format.WriteOptions{})
	groups := footer(t, path).RowGroups()
	foreigntest.Equal(t, []int64{2, 8}, []int64{int64(len(groups)), groups[0].NumRows()})
}

func TestAirRoutesRoundTrip(t *testing.T) {
	t.Parallel()
	path := testkit.Shared(t, "data", "air-routes", "air-routes-small-latest.graphml")
	g, _ := foreigntest.Streamed(graphml.Open, graphml.Write).Read(t, path, format.ReadOptions{})
	roundTrip(t, g)
}

func anyValue(r *rand.Rand) graph.Value {
	for {
		if value := exacttest.Values(2).Example(r.Int()); !value.IsNull() {
			return value
		}
	}
}

func roundTrip(t *testing.T, g foreigntest.Graph) (path string, notes []string) {
	t.Helper()
	stored := g.Store(t)
	path, notes = parquetFile().Export(t, stored, format.WriteOptions{})
	back, d := parquetFile().Read(t, path, format.ReadOptions{Space: "other"})
	foreigntest.Equal(t, foreigntest.Contents(t, stored), back)
	foreigntest.Equal(t, g.Schema, d.Schema)
	foreigntest.Equal(t, false, d.Identity.Local)
	return path, notes
}

func TestRandomGraphsRoundTrip(t *testing.T) {
	t.Parallel()
	for seed := range uint64(8) {
		roundTrip(t, foreigntest.Random(seed, anyValue))
	}
	roundTrip(t, foreigntest.Graph{})
}

func TestCancel(t *testing.T) {
	parquetFile().CancelEverywhere(t, foreigntest.Graph{Nodes: []foreigntest.Node{{}}, Edges: []foreigntest.Edge{{Type: "T"}}}, format.WriteOptions{})
}

func TestAwkwardTextRoundTrips(t *testing.T) {
	g := foreigntest.Graph{Nodes: []foreigntest.Node{{}}, Schema: []graph.Definition{
		{Name: "a\x01\"", Kind: graph.Unique, Scope: graph.Label("<L>"), Properties: []string{"p", "\uffff"}},
		{Name: "b", Kind: graph.Index, Scope: graph.EdgeType("T"), Properties: []string{"p"}},
	}}
	for i, text := range []string{
		"_kind", "_id", "_ID", "_labels", "_from", "_properties", "_node", "_node1", "_node_1", "name", "Name", "name_string",
		"a.b", "a,b", "a b", "`\"", "-", "\x00", "~id", ":LABEL", "é", "__index_level_0__",
	} {
		properties := graph.Properties{
			text: graph.String(text), "key": graph.String(""), "id": graph.List(graph.String(text)), "p": graph.Map(graph.Properties{text: graph.Int(1)}),
		}
		g.Nodes = append(g.Nodes, foreigntest.Node{Key: text, Labels: []string{text, "~"}, Properties: properties})
		g.Edges = append(g.Edges, foreigntest.Edge{From: i, To: i + 1, Type: text, Properties: properties})
	}
	roundTrip(t, g)
}

package graphml_test

import (
	"math/rand/v2"
	"os"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact/exacttest"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/graphml"
)

func graphML() foreigntest.Format { return foreigntest.Streamed(graphml.Open, graphml.Write) }

func TestOtherProgramsSeePlainKeys(t *testing.T) {
	path, _ := roundTrip(t, foreigntest.Graph{
		Nodes: []foreigntest.Node{{Key: "a", Labels: []string{"A", "B"}, Properties: graph.Properties{"n": graph.Int(1), "ok": graph.Bool(true)}}},
		Edges: []foreigntest.Edge{{Type: "T", Properties: graph.Properties{"w": graph.Float(0.5)}}},
	})
	written, err := os.ReadFile(path)
	foreigntest.Check(t, err)
	foreigntest.WantLines(t, []string{string(written)},
		`for="node" attr.name="n" attr.type="long"/>`, `attr.name="ok" attr.type="boolean"/>`, `for="edge" attr.name="w" attr.type="double"/>`,
		`<node id="a">`, `<data key="labelV">A::B</data>`, `<edge source="a" target="a">`, `<data key="labelE">T</data>`, ">0.5<")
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
	path, notes = graphML().Export(t, stored, format.WriteOptions{})
	back, d := graphML().Read(t, path, format.ReadOptions{Space: "other"})
	foreigntest.Equal(t, foreigntest.Contents(t, stored), back)
	foreigntest.Equal(t, g.Schema, d.Schema)
	foreigntest.Equal(t, false, d.Identity.Local)
	return path, notes
}

func TestRandomGraphsRoundTrip(t *testing.T) {
	for seed := range uint64(8) {
		roundTrip(t, foreigntest.Random(seed, anyValue))
	}
	roundTrip(t, foreigntest.Graph{})
}

func TestCancel(t *testing.T) {
	graphML().CancelEverywhere(t, foreigntest.Graph{Nodes: []foreigntest.Node{{}}, Edges: []foreigntest.Edge{{Type: "T"}}}, format.WriteOptions{})
}

func TestAwkwardTextRoundTrips(t *testing.T) {
	g := foreigntest.Graph{Nodes: []foreigntest.Node{{}}, Schema: []graph.Definition{
		{Name: "a\x01\"", Kind: graph.Unique, Scope: graph.Label("<L>"), Properties: []string{"p", "\uffff"}},
		{Name: "b", Kind: graph.Index, Scope: graph.EdgeType("T"), Properties: []string{"p"}},
	}}
	for i, text := range []string{
		"labelV", "labelE", "labelV_", "labels", "label", "self", "_1", "_2", ":A", "A::B", "A:", " a ", " ", "\r", "a\r\nb\t", "\x00", "\x01",
		"\ufffe\uffff", "\ufffd", "\ufeff", "\u0085\u2028", `"/><node id="x"/>`, "</data>]]>&amp;",
	} {
		properties := graph.Properties{
			text: graph.String(text), "key": graph.String(""), "id": graph.List(graph.String(text)), "p": graph.Map(graph.Properties{text: graph.Int(1)}),
		}
		g.Nodes = append(g.Nodes, foreigntest.Node{Key: text, Labels: []string{text, "~"}, Properties: properties})
		g.Edges = append(g.Edges, foreigntest.Edge{From: i, To: i + 1, Type: text, Properties: properties})
	}
	roundTrip(t, g)
}

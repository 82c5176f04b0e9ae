package edgelist_test

import (
	"math/rand/v2"
	"os"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/edgelist"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
)

// load returns the graph in a file, with the nodes that its edges imply.
func load(t *testing.T, open opener, path string) (g foreigntest.Graph) {
	t.Helper()
	source, err := open(t.Context(), path, format.ReadOptions{})
	foreigntest.Check(t, err)
	defer source.Close()
	places := map[format.Ref]int{}
	place := func(ref format.Ref) int {
		if _, found := places[ref]; !found {
			places[ref], g.Nodes = len(g.Nodes), append(g.Nodes, foreigntest.Node{Key: ref.Key()})
		}
		return places[ref]
	}
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		foreigntest.Check(t, source.Read(t.Context(), part, func(r format.Record) error {
			if r.IsEdge {
				g.Edges = append(g.Edges, foreigntest.Edge{From: place(r.From), To: place(r.To), Type: r.Type, Properties: r.Properties})
			} else {
				place(r.Node)
			}
			return r.Bad
		}))
	}
	return g
}

func byKey(g foreigntest.Graph) map[string]int {
	edges := map[string]int{}
	for _, e := range g.Edges {
		edges[g.Nodes[e.From].Key+" "+g.Nodes[e.To].Key+" "+graph.Map(e.Properties).String()]++
	}
	return edges
}

func edgeList() foreigntest.Format { return foreigntest.Streamed(edgelist.Open, edgelist.Write) }

func TestWhatIsWrittenWithoutLossReadsBack(t *testing.T) {
	keys := []string{"source", "target", "007", "1", "a,b", "c;d", "e|f", "(0,1)", "é", "x\"y", "z}"}
	weights := [][]graph.Value{
		{graph.Int(3), graph.Int(1 << 60), {}}, {graph.Float(2), graph.Float(1e300), graph.Float(-0.1)}, {graph.String("x,y"), graph.String("+")}, {{}},
	}
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 0))
		var g foreigntest.Graph
		for i, k := range r.Perm(len(keys))[:2+r.IntN(2)] {
			if seed == 3 {
				k = i
			}
			g.Nodes = append(g.Nodes, foreigntest.Node{Key: keys[k]})
		}
		for i := range len(g.Nodes) - 1 {
			edge := foreigntest.Edge{From: i, To: i + 1, Type: format.DefaultEdgeType}
			if column := weights[seed%4]; !column[i%len(column)].IsNull() {
				edge.Properties = graph.Properties{"weight": column[i%len(column)]}
			}
			g.Edges = append(g.Edges, edge)
		}
		path, notes := edgeList().Export(t, g.Store(t), format.WriteOptions{})
		foreigntest.Equal(t, []string{}, notes)
		foreigntest.Equal(t, byKey(g), byKey(load(t, edgelist.Open, path)))
	}
}

func TestLosses(t *testing.T) {
	g := foreigntest.Graph{
		Nodes: []foreigntest.Node{
			{Key: "a", Labels: []string{"A"}, Properties: graph.Properties{"p": graph.Int(1)}}, {Key: "b\nc d"}, {}, {Key: "alone"},
		},
		Edges: []foreigntest.Edge{
			{From: 0, To: 1, Type: "T", Properties: graph.Properties{"km": graph.Int(5), "weight": graph.Int(1)}},
			{From: 0, To: 2, Type: "RELATED", Properties: graph.Properties{"km": graph.Bool(true)}},
			{From: 0, To: 0, Type: "RELATED", Properties: graph.Properties{"km": graph.String("far")}},
		},
	}
	path := edgeList().Lose(t, g, format.WriteOptions{Weight: "km"},
		"labels: 1", "node properties: 1", "nodes with no edge: 1", "nodes with no key (written as _ and a number): 1",
		"keys with spaces, # or other marks of the format (written as _ and a number): 1", "edge types: 1",
		"edge properties other than the weight: 1", "weights that are neither numbers nor single words: 1",
		"types of weights, in a column that mixes numbers and text: 1")
	back := load(t, edgelist.Open, path)
	foreigntest.Equal(t, []int{3, 3}, []int{len(back.Nodes), len(back.Edges)})
	edgeList().CancelEverywhere(t, g, format.WriteOptions{Lossy: true})
}

func TestWrittenText(t *testing.T) {
	path, _ := edgeList().Export(t, load(t, edgelist.Open, save(t, "1\t02\t3.0\n")).Store(t), format.WriteOptions{})
	written, err := os.ReadFile(path)
	foreigntest.Check(t, err)
	foreigntest.Equal(t, "1 02 3.0\n", string(written))
}

func TestAFirstEdgeOfWordsIsNotTakenForAHeading(t *testing.T) {
	g := load(t, edgelist.Open, save(t, "# separated by spaces\na b\n1 2\n"))
	path, _ := edgeList().Export(t, g.Store(t), format.WriteOptions{})
	foreigntest.Equal(t, map[string]int{"a b {}": 1, "1 2 {}": 1}, byKey(load(t, edgelist.Open, path)))
}

package algo_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo"
	"github.com/graftdb/graft/storage"
)

const weight = "w"

// A sample is a graph in a store, and beside it as plain lists for brute force.
type sample struct {
	t     *testing.T
	store *storage.Store
	nodes []graph.NodeID
	edges []graph.Edge
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newSample(t *testing.T) *sample {
	store, err := storage.Open(t.TempDir(), storage.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	return &sample{t: t, store: store}
}

func (g *sample) update(change func(*storage.Tx)) {
	err := g.store.Update(func(tx *storage.Tx) error {
		change(tx)
		return nil
	})
	must(g.t, err)
}

func (g *sample) checkpoint() { must(g.t, g.store.Checkpoint(g.t.Context())) }

func (g *sample) view() storage.Reader {
	view, err := g.store.View()
	must(g.t, err)
	g.t.Cleanup(view.Release)
	return view.Reader
}

func (g *sample) addNode(tx *storage.Tx) graph.NodeID {
	id, err := tx.CreateNode("")
	must(g.t, err)
	g.nodes = append(g.nodes, id)
	return id
}

func (g *sample) addEdge(tx *storage.Tx, from graph.NodeID, edgeType string, to graph.NodeID, length graph.Value) {
	id, err := tx.CreateEdge(from, edgeType, to)
	must(g.t, err)
	must(g.t, tx.SetEdgeProperty(id, weight, length))
	g.edges = append(g.edges, graph.Edge{ID: id, From: from, To: to, Type: edgeType, Properties: graph.Properties{weight: length}})
}

// grow also deletes some edges. Weights are quarters, so that their sums are exact.
func (g *sample) grow(random *rand.Rand, nodes, edges int) {
	g.update(func(tx *storage.Tx) {
		for range nodes {
			g.addNode(tx)
		}
		for range len(g.edges) / 4 {
			i := random.IntN(len(g.edges))
			must(g.t, tx.DeleteEdge(g.edges[i].ID))
			g.edges = slices.Delete(g.edges, i, i+1)
		}
		for range edges {
			from, to := pick(random, g.nodes...), pick(random, g.nodes...)
			for range pick(random, 1, 1, 1, 2) {
				length := pick(random, graph.Value{}, graph.Int(0), graph.Int(random.Int64N(9)), graph.Float(float64(random.IntN(40))/4))
				g.addEdge(tx, from, pick(random, "A", "B", "C"), to, length)
			}
		}
	})
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// leads reports whether the filter lets e be taken from one node to another.
func leads(e graph.Edge, from, to graph.NodeID, filter algo.Filter) bool {
	forward := filter.Direction != graph.Incoming && e.From == from && e.To == to
	backward := filter.Direction != graph.Outgoing && e.To == from && e.From == to
	return (forward || backward) && (filter.Types == nil || slices.Contains(filter.Types, e.Type))
}

func length(e graph.Edge, weight string) (float64, bool) {
	if weight == "" {
		return 1, true
	}
	return e.Properties[weight].Number()
}

// distances relaxes every edge once for each node.
func (g *sample) distances(start graph.NodeID, filter algo.Filter, weight string) map[graph.NodeID]float64 {
	best := map[graph.NodeID]float64{start: 0}
	for range g.nodes {
		for _, e := range g.edges {
			for _, ends := range [][2]graph.NodeID{{e.From, e.To}, {e.To, e.From}} {
				n, weighted := length(e, weight)
				base, reached := best[ends[0]]
				if known, seen := best[ends[1]]; weighted && reached && leads(e, ends[0], ends[1], filter) && (!seen || base+n < known) {
					best[ends[1]] = base + n
				}
			}
		}
	}
	return best
}

// isWalk reports whether the path's edges join its nodes and add up to its cost.
func (g *sample) isWalk(path algo.Path, filter algo.Filter, weight string) bool {
	if len(path.Nodes) != len(path.Edges)+1 {
		return false
	}
	sum := 0.0
	for i, id := range path.Edges {
		e := g.edges[slices.IndexFunc(g.edges, func(e graph.Edge) bool { return e.ID == id })]
		n, weighted := length(e, weight)
		if sum += n; !weighted || !leads(e, path.Nodes[i], path.Nodes[i+1], filter) {
			return false
		}
	}
	return sum == path.Cost
}

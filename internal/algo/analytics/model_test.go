package analytics_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo/analytics"
	"github.com/graftdb/graft/storage"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// A model is a graph in a store, and beside it as plain lists.
type model struct {
	*storage.Store
	t      *testing.T
	random *rand.Rand
	nodes  []graph.Node
	edges  []graph.Edge
}

func newModel(t *testing.T, seed uint64) *model {
	store, err := storage.Open(t.TempDir(), storage.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	return &model{Store: store, t: t, random: rand.New(rand.NewPCG(seed, 0))}
}

func (m *model) view() storage.Reader {
	view, err := m.View()
	must(m.t, err)
	m.t.Cleanup(view.Release)
	return view.Reader
}

// prune deletes some nodes and edges, and changes some labels and weights.
func (m *model) prune() {
	must(m.t, m.Update(func(tx *storage.Tx) error {
		gone := map[graph.NodeID]bool{}
		for i, n := range m.nodes {
			switch m.random.IntN(8) {
			case 0:
				gone[n.ID] = true
				must(m.t, tx.DetachNode(n.ID))
				must(m.t, tx.DeleteNode(n.ID))
			case 1:
				must(m.t, tx.RemoveLabel(n.ID, n.Labels[0]))
				m.nodes[i].Labels[0] = pick(m.random, "P", "Q", "R")
				must(m.t, tx.AddLabel(n.ID, n.Labels[0]))
			}
		}
		m.nodes = slices.DeleteFunc(m.nodes, func(n graph.Node) bool { return gone[n.ID] })
		m.edges = slices.DeleteFunc(m.edges, func(e graph.Edge) bool {
			if gone[e.From] || gone[e.To] {
				return true
			}
			switch m.random.IntN(10) {
			case 0:
				must(m.t, tx.DeleteEdge(e.ID))
				return true
			case 1:
				m.weigh(tx, e)
			}
			return false
		})
		return nil
	}))
}

// weigh uses quarters, whose sums are exact, for "w" and "z". Only "z" may be 0. Sums of "f" depend on their order.
func (m *model) weigh(tx *storage.Tx, e graph.Edge) {
	e.Properties["w"] = pick(m.random, graph.Value{}, graph.Int(1+m.random.Int64N(3)), graph.Float(float64(1+m.random.IntN(12))/4))
	e.Properties["z"] = graph.Int(m.random.Int64N(3))
	e.Properties["f"] = graph.Float(0.01 + m.random.Float64())
	for _, name := range []string{"w", "z", "f"} {
		must(m.t, tx.SetEdgeProperty(e.ID, name, e.Properties[name]))
	}
}

// grow adds nodes and edges, with self loops and parallel edges among them.
func (m *model) grow(nodes, edges int) {
	must(m.t, m.Update(func(tx *storage.Tx) error {
		for range nodes {
			id, err := tx.CreateNode("")
			must(m.t, err)
			label := pick(m.random, "P", "P", "Q", "R")
			must(m.t, tx.AddLabel(id, label))
			m.nodes = append(m.nodes, graph.Node{ID: id, Labels: []string{label}})
		}
		for range edges {
			from, to := pick(m.random, m.nodes...).ID, pick(m.random, m.nodes...).ID
			for range pick(m.random, 1, 1, 1, 2) {
				e := graph.Edge{From: from, To: to, Type: pick(m.random, "A", "A", "B", "C"), Properties: graph.Properties{}}
				var err error
				e.ID, err = tx.CreateEdge(from, e.Type, to)
				must(m.t, err)
				m.weigh(tx, e)
				m.edges = append(m.edges, e)
			}
		}
		return nil
	}))
}

// An arc is an edge in a direction in which it may be followed. Nodes are slots.
type arc struct {
	from, to int64
	weight   float64
	id       graph.EdgeID
}

// An oracle is a selection of a model, and of its store.
type oracle struct {
	*analytics.Graph
	t         *testing.T
	selection analytics.Selection
	ids       map[int64]graph.NodeID
	nodes     []int64 // ascending
	edges     []arc   // as they are stored
	arcs      []arc
}

func slot(id graph.NodeID) int64 { return int64(uint32(id)) }

func (m *model) oracle(t *testing.T, r storage.Reader, s analytics.Selection) *oracle {
	g, err := analytics.Open(t.Context(), r, s, analytics.Host{})
	must(t, err)
	o := &oracle{Graph: g, t: t, selection: s, ids: map[int64]graph.NodeID{}}
	for _, n := range m.nodes {
		if s.Labels == nil || slices.Contains(s.Labels, n.Labels[0]) {
			o.ids[slot(n.ID)], o.nodes = n.ID, append(o.nodes, slot(n.ID))
		}
	}
	slices.Sort(o.nodes)
	for _, e := range m.edges {
		a := arc{slot(e.From), slot(e.To), 1, e.ID}
		if o.ids[a.from] == 0 || o.ids[a.to] == 0 || s.Types != nil && !slices.Contains(s.Types, e.Type) {
			continue
		}
		if weight, ok := e.Properties[s.Weight].Number(); ok {
			a.weight = weight
		} else if s.Weight != "" {
			a.weight, _ = s.DefaultWeight.Number()
		}
		if o.edges = append(o.edges, a); s.Direction != graph.Incoming {
			o.arcs = append(o.arcs, a)
		}
		if s.Direction != graph.Outgoing {
			o.arcs = append(o.arcs, arc{a.to, a.from, a.weight, a.id})
		}
	}
	return o
}

// simple keeps the lightest of parallel arcs, and no self loop.
func (o *oracle) simple() *simple.WeightedDirectedGraph {
	g := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	for _, v := range o.nodes {
		g.AddNode(simple.Node(v))
	}
	for _, a := range o.arcs {
		if known, _ := g.Weight(a.from, a.to); a.from != a.to && a.weight < known {
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(a.from), simple.Node(a.to), a.weight))
		}
	}
	return g
}

func (o *oracle) wantClose(what string, got []float64, want map[int64]float64) {
	o.t.Helper()
	for _, v := range o.nodes {
		if !(math.Abs(got[v]-want[v]) <= 1e-9) {
			o.t.Fatalf("%s of %d is %v, want %v", what, v, got[v], want[v])
		}
	}
}

func (o *oracle) wantGroups(what string, got []uint32, groups [][]gonum.Node) {
	o.t.Helper()
	for _, group := range groups {
		lowest := slices.MinFunc(group, func(a, b gonum.Node) int { return int(a.ID() - b.ID()) }).ID()
		for _, v := range group {
			if int64(got[v.ID()]) != lowest {
				o.t.Fatalf("%s of %d is %d, want %d", what, v.ID(), got[v.ID()], lowest)
			}
		}
	}
}

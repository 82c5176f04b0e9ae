package analytics_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/graph/traverse"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo/analytics"
)

func TestAgainstOracles(t *testing.T) {
	for seed := range uint64(4) {
		m := newModel(t, seed)
		check := func(tier string) {
			r := m.view()
			for i := range 12 {
				s := analytics.Selection{Direction: graph.Direction(i % 3), Weight: []string{"", "w", "z", ""}[i%4], DefaultWeight: graph.Float(1.5)}
				if i >= 3 {
					s.Labels = pick(m.random, nil, nil, []string{"P"}, []string{"R", "P", "R", "None"}, []string{"P", "Q", "R"}, []string{"None"})
					s.Types = pick(m.random, nil, nil, []string{"A"}, []string{"C", "A", "C", "None"}, []string{"A", "B", "C"}, []string{"None"})
				}
				t.Run(fmt.Sprint(seed, tier, s), func(t *testing.T) { m.oracle(t, r, s).checkAll() })
			}
		}
		check("empty")
		m.grow(24, 20+20*int(seed))
		m.prune()
		check("delta")
		must(t, m.Checkpoint(t.Context()))
		check("base")
		m.prune()
		m.grow(8, 25)
		if !slices.ContainsFunc(m.nodes, func(n graph.Node) bool { return n.ID>>32 != 0 }) {
			t.Fatal("no slot has been reused")
		}
		check("mixed")
	}
}

func (o *oracle) checkAll() {
	ids, err := o.IDs()
	must(o.t, err)
	for v, id := range ids {
		if id != o.ids[int64(v)] {
			o.t.Fatalf("slot %d has the node %d, want %d", v, id, o.ids[int64(v)])
		}
	}
	for _, source := range o.nodes[:min(3, len(o.nodes))] {
		o.checkSearch(source, math.MaxInt)
		o.checkSearch(source, 1)
		o.checkPaths(source, o.nodes)
	}
	o.checkComponents()
	o.checkDegrees()
	o.checkPageRank(nil)
	o.checkPageRank(o.nodes[:min(2, len(o.nodes))])
	o.checkPropagation()
	o.checkLouvain(1)
	o.checkLouvain(2.5)
	o.checkTriangles()
	if o.selection.Weight != "z" {
		o.checkBetweenness()
	}
}

func (o *oracle) checkSearch(source int64, maxDepth int) {
	levels, err := o.Search(o.ids[source], maxDepth)
	must(o.t, err)
	want := make([]uint32, len(levels))
	new(traverse.BreadthFirst).Walk(o.simple(), simple.Node(source), func(v gonum.Node, depth int) bool {
		if depth <= maxDepth {
			want[v.ID()] = uint32(depth) + 1
		}
		return false
	})
	if !slices.Equal(levels, want) {
		o.t.Fatalf("levels from %d are %.400s, want %.400s", source, fmt.Sprint(levels), fmt.Sprint(want))
	}
}

func (o *oracle) checkPaths(source int64, targets []int64) {
	want, weights := path.DijkstraFrom(simple.Node(source), o.simple()), map[arc]float64{}
	for _, a := range o.arcs {
		weights[arc{from: a.from, to: a.to, id: a.id}] = a.weight
	}
	weight := func(from graph.NodeID, edge graph.EdgeID, to graph.NodeID) float64 {
		if weight, ok := weights[arc{from: slot(from), to: slot(to), id: edge}]; ok {
			return weight
		}
		return math.NaN()
	}
	tree, err := o.ShortestPaths(o.ids[source])
	must(o.t, err)
	for _, v := range o.nodes {
		step, reached := tree.To(o.ids[v])
		if cost := want.WeightTo(v); reached == math.IsInf(cost, 1) || reached && step.Cost != cost {
			o.t.Fatalf("from %d to %d: %v, %v; want %v", source, v, step, reached, cost)
		}
		if before, _ := tree.To(step.Previous); reached && v != source && before.Cost+weight(step.Previous, step.Edge, o.ids[v]) != step.Cost {
			o.t.Fatalf("from %d to %d: %v does not follow from %v", source, v, step, before)
		}
	}
	for _, v := range targets {
		p, found, err := o.ShortestPath(o.ids[source], o.ids[v])
		must(o.t, err)
		sum := 0.0
		for i, edge := range p.Edges {
			sum += weight(p.Nodes[i], edge, p.Nodes[i+1])
		}
		if cost := want.WeightTo(v); found == math.IsInf(cost, 1) ||
			found && (p.Cost != cost || sum != cost || p.Nodes[0] != o.ids[source] || p.Nodes[len(p.Edges)] != o.ids[v]) {
			o.t.Fatalf("from %d to %d: %v, %v; want the cost %v", source, v, p, found, cost)
		}
	}
}

func (o *oracle) checkComponents() {
	g := o.simple()
	weak, err := o.WeakComponents()
	must(o.t, err)
	o.wantGroups("the weak component", weak, topo.ConnectedComponents(gonum.Undirect{G: g}))
	strong, err := o.StrongComponents()
	must(o.t, err)
	o.wantGroups("the strong component", strong, topo.TarjanSCC(g))
}

func (o *oracle) strengths() map[int64]float64 {
	strengths := map[int64]float64{}
	for _, a := range o.arcs {
		strengths[a.from] += a.weight
	}
	return strengths
}

func (o *oracle) checkDegrees() {
	degrees, strengths, err := o.Degrees()
	must(o.t, err)
	o.wantClose("the strength", strengths, o.strengths())
	for _, a := range o.arcs {
		degrees[a.from]--
	}
	if i := slices.IndexFunc(degrees, func(n int64) bool { return n != 0 }); i >= 0 {
		o.t.Fatalf("the degree of %d is off by %d", i, degrees[i])
	}
}

// checkPageRank follows the definition, since gonum's starts at random and has no sources.
func (o *oracle) checkPageRank(sources []int64) {
	options := analytics.Ranking{Damping: 0.7, Iterations: 6}
	for _, v := range sources {
		options.Sources = append(options.Sources, o.ids[v])
	}
	if sources == nil {
		sources = o.nodes
	}
	want, strengths := map[int64]float64{}, o.strengths()
	for range 1 + options.Iterations {
		next, left := map[int64]float64{}, 1.0
		for _, a := range o.arcs {
			if a.weight > 0 {
				flow := options.Damping * want[a.from] * a.weight / strengths[a.from]
				next[a.to], left = next[a.to]+flow, left-flow
			}
		}
		for _, v := range sources {
			next[v] += left / float64(len(sources))
		}
		want = next
	}
	scores, err := o.PageRank(options)
	must(o.t, err)
	o.wantClose("the rank", scores, want)
}

func (o *oracle) checkPropagation() {
	const iterations = 3
	got, err := o.PropagateLabels(iterations)
	must(o.t, err)
	labels := map[int64]int64{}
	for _, v := range o.nodes {
		labels[v] = v
	}
	for range iterations {
		votes, most, next := map[[2]int64]float64{}, map[int64]float64{}, maps.Clone(labels)
		for _, a := range o.arcs {
			votes[[2]int64{a.from, labels[a.to]}] += a.weight
		}
		for vote, weight := range votes {
			if v, label := vote[0], vote[1]; weight > most[v] || weight > 0 && weight == most[v] && label < next[v] {
				next[v], most[v] = label, weight
			}
		}
		labels = next
	}
	for v, label := range labels {
		if int64(got[v]) != label {
			o.t.Fatalf("the label of %d is %d, want %d", v, got[v], label)
		}
	}
}

// A looped graph has self loops, which gonum's simple graphs refuse but its modularity reads.
type looped struct {
	*simple.WeightedUndirectedGraph
	loops map[int64]float64
}

func (g looped) Weight(a, b int64) (float64, bool) {
	if a == b {
		return g.loops[a], true
	}
	return g.WeightedUndirectedGraph.Weight(a, b)
}

// checkLouvain wants the modularity that gonum finds for the same communities, and nearly that of gonum's own.
func (o *oracle) checkLouvain(resolution float64) {
	got, modularity, err := o.Louvain(resolution, 10)
	must(o.t, err)
	g, total := looped{simple.NewWeightedUndirectedGraph(0, 0), map[int64]float64{}}, 0.0
	groups := map[uint32][]gonum.Node{}
	for _, v := range o.nodes {
		g.AddNode(simple.Node(v))
		groups[got[v]] = append(groups[got[v]], simple.Node(v))
	}
	for _, e := range o.edges {
		if total += e.weight; e.from == e.to {
			g.loops[e.from] += 2 * e.weight
		} else if known, _ := g.Weight(e.from, e.to); e.weight > 0 {
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(e.from), simple.Node(e.to), known+e.weight))
		}
	}
	communities := slices.Collect(maps.Values(groups))
	if o.wantGroups("the community", got, communities); total == 0 {
		if modularity != 0 || len(groups) != len(o.nodes) {
			o.t.Fatalf("no weight gave %v and %v", groups, modularity)
		}
		return
	}
	if want := community.Q(g, communities, resolution); !(math.Abs(modularity-want) < 1e-9) {
		o.t.Fatalf("the modularity of %v is %v, want %v", groups, modularity, want)
	}
	if rival := community.Q(g, community.Modularize(g, resolution, rand.NewPCG(1, 1)).Communities(), resolution); modularity < rival-0.06 {
		o.t.Fatalf("the modularity is %v, and gonum reaches %v", modularity, rival)
	}
}

func (o *oracle) checkTriangles() {
	triangles, coefficients, err := o.Triangles()
	must(o.t, err)
	g, want := o.simple(), map[int64]float64{}
	for _, v := range o.nodes {
		neighbours, count := gonum.NodesOf(gonum.Undirect{G: g}.From(v)), int64(0)
		for _, a := range neighbours {
			for _, b := range neighbours {
				if g.HasEdgeFromTo(a.ID(), b.ID()) {
					want[v] += 1 / float64(len(neighbours)*(len(neighbours)-1))
				}
				if a.ID() < b.ID() && g.HasEdgeBetween(a.ID(), b.ID()) {
					count++
				}
			}
		}
		if triangles[v] != count {
			o.t.Fatalf("%d is in %d triangles, want %d", v, triangles[v], count)
		}
	}
	o.wantClose("the coefficient", coefficients, want)
}

func (o *oracle) checkBetweenness() {
	scores, err := o.Betweenness(0, 0)
	must(o.t, err)
	g := o.simple()
	want := network.Betweenness(g)
	if o.selection.Weight != "" {
		want = network.BetweennessWeighted(g, path.DijkstraAllPaths(g))
	}
	if o.selection.Direction == graph.Both {
		for v := range want {
			want[v] /= 2
		}
	}
	o.wantClose("the betweenness", scores, want)
}

package analytics

import (
	"fmt"
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
)

// row returns the selected edges on one side of a selected node, as storage.Topology
// describes them. They are valid until the worker's next row.
func (w *worker) row(v uint32, side graph.Direction) (nodes, edges []uint64) {
	nodes, edges, ok := w.topology.Row(v, side)
	if !ok || w.labelled {
		return w.assemble(v, side)
	}
	w.spend(1 + len(nodes))
	return nodes, edges
}

// assemble copies a row only if it is in several runs, or leads out of the selection.
func (w *worker) assemble(v uint32, side graph.Direction) (nodes, edges []uint64) {
	w.spend(8)
	w.nodes, w.edges = w.nodes[:0], w.edges[:0]
	several := false
	for runNodes, runEdges := range w.topology.Runs(v, side) {
		w.spend(len(runNodes))
		if nodes == nil {
			nodes, edges = runNodes, runEdges
			continue
		}
		if !several {
			w.keep(nodes, edges)
		}
		w.keep(runNodes, runEdges)
		several = true
	}
	if !several {
		if !w.labelled || !slices.ContainsFunc(nodes, func(u uint64) bool { return !w.members.has(uint32(u)) }) {
			return nodes, edges
		}
		w.keep(nodes, edges)
	}
	return w.nodes, w.edges
}

func (w *worker) keep(nodes, edges []uint64) {
	for i, u := range nodes {
		if !w.labelled || w.members.has(uint32(u)) {
			w.nodes, w.edges = push(w.Graph, w.nodes, u), push(w.Graph, w.edges, edges[i])
		}
	}
}

// roughDegree guesses the length of a node's rows in constant time. No result may depend on it.
func (g *Graph) roughDegree(v uint32, sides []graph.Direction) (degree int) {
	for _, side := range sides {
		nodes, _, ok := g.topology.Row(v, side)
		if degree += len(nodes); !ok {
			degree++
		}
	}
	return degree
}

// Within these bounds no sum, product or quotient that an algorithm forms can overflow.
const leastWeight, greatestWeight = 1e-100, 1e100

// WeightRule says which numbers IsWeight accepts.
const WeightRule = "0, or a number from 1e-100 to 1e100"

// IsWeight reports whether an edge may weigh so much.
func IsWeight(x float64) bool { return x == 0 || x >= leastWeight && x <= greatestWeight }

// readWeight returns the weight of an edge of a row, from the graph.
func (g *Graph) readWeight(edge uint64) float64 {
	if g.selection.Weight == "" {
		return 1
	}
	value := g.topology.Value(edge)
	if value.IsNull() {
		if value = g.selection.DefaultWeight; value.IsNull() {
			g.refuseWeight(edge, "missing; set it, or give defaultWeight")
		}
	}
	weight, ok := value.Number()
	if !ok || !IsWeight(weight) {
		g.refuseWeight(edge, fmt.Sprintf("%.64s; make it %s", value, WeightRule))
	}
	return weight
}

// readWeights is readWeight for each edge.
func (w *worker) readWeights(edges []uint64, weights []float64) {
	kind := graph.KindNull
	if w.selection.Weight != "" {
		for cap(w.numbers) < len(edges) {
			w.numbers = enlarge(w.Graph, w.numbers[:cap(w.numbers)])
		}
		kind = w.topology.Numbers(edges, w.numbers[:len(edges)])
	}
	for i, edge := range edges {
		weight := -1.0
		switch kind {
		case graph.KindInt:
			weight = float64(int64(w.numbers[:len(edges)][i]))
		case graph.KindFloat:
			weight = math.Float64frombits(w.numbers[:len(edges)][i])
		}
		if !IsWeight(weight) {
			weight = w.readWeight(edge)
		}
		weights[i] = weight
	}
}

// A WeightError names an edge whose weight cannot be used. It matches graph.ErrInvalid.
type WeightError struct{ message string }

func (e *WeightError) Error() string { return e.message }
func (e *WeightError) Unwrap() error { return graph.ErrInvalid }

func (g *Graph) refuseWeight(edge uint64, problem string) {
	r, id := g.reader.Unrecorded(), g.topology.Edge(edge)
	name := func(node graph.NodeID) string {
		if key := r.Key(node); key != "" {
			return fmt.Sprintf("%.64q", key)
		}
		return fmt.Sprintf("node %d", node)
	}
	from, edgeType, to, _ := r.EdgeEnds(id)
	check(&WeightError{fmt.Sprintf("the weight %.64q of edge %d (%.64q from %s to %s) is %s",
		g.selection.Weight, id, r.TypeName(edgeType), name(from), name(to), problem)})
}

// loadWeights reads and checks every selected edge's weight, for an algorithm that needs each many times.
func (g *Graph) loadWeights() {
	if g.listNodes(); g.selection.Weight == "" || g.weights != nil {
		return
	}
	_, edgeSlots := g.topology.Slots()
	g.weights = allocate[float64](g, edgeSlots)
	g.eachEdge("reading weights", func(edge uint64) { g.weights[uint32(edge)] = g.readWeight(edge) })
}

// eachEdge visits every selected edge once, in parallel.
func (g *Graph) eachEdge(stage string, visit func(edge uint64)) {
	g.sweep(stage, func(w *worker, c chunk) {
		for v := range g.members.within(c) {
			_, edges := w.row(v, graph.Outgoing)
			for _, edge := range edges {
				visit(edge)
			}
		}
	})
}

// weight needs loadWeights.
func (g *Graph) weight(edge uint64) float64 {
	if g.weights == nil {
		return 1
	}
	return g.weights[uint32(edge)]
}

// strength is the sum of the weights on some sides of a node. It needs loadWeights.
func (w *worker) strength(v uint32, sides []graph.Direction) (sum float64) {
	for _, side := range sides {
		_, edges := w.row(v, side)
		if w.weights == nil {
			sum += float64(len(edges))
			continue
		}
		for _, edge := range edges {
			sum += w.weights[uint32(edge)]
		}
	}
	return sum
}

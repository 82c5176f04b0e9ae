package analytics

import (
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
)

// A Step is the end of the cheapest known way to a node.
type Step struct {
	Cost     float64      // from the source
	Previous graph.NodeID // 0 at the source
	Edge     graph.EdgeID
}

const stepsPerPage = 64

// A Tree holds the cheapest ways from one source. It takes room only near the slots that it has reached.
type Tree struct {
	// Costs are read for every edge, so they lie close together. Pages that nothing has reached share infinite.
	costs    []*[stepsPerPage]float64
	infinite *[stepsPerPage]float64
	ways     []*[stepsPerPage]way
}

type way struct {
	previous graph.NodeID
	edge     graph.EdgeID
}

func (g *Graph) newTree() Tree {
	pages := chunksOf(g.slots, stepsPerPage)
	t := Tree{
		costs: allocate[*[stepsPerPage]float64](g, pages), ways: allocate[*[stepsPerPage]way](g, pages),
		infinite: (*[stepsPerPage]float64)(slices.Repeat([]float64{math.Inf(1)}, stepsPerPage)),
	}
	for i := range t.costs {
		t.costs[i] = t.infinite
	}
	return t
}

// To returns the last step to a node, if that has been reached.
func (t Tree) To(id graph.NodeID) (Step, bool) {
	v := uint32(id)
	if math.IsInf(t.cost(v), 1) {
		return Step{}, false
	}
	last := t.ways[v/stepsPerPage][v%stepsPerPage]
	return Step{t.cost(v), last.previous, last.edge}, true
}

// cost is infinite for a slot that has not been reached.
func (t *Tree) cost(v uint32) float64 { return t.costs[v/stepsPerPage][v%stepsPerPage] }

func (t *Tree) set(g *Graph, v uint32, step Step) {
	page := v / stepsPerPage
	if t.ways[page] == nil {
		t.costs[page], t.ways[page] = &allocate[[stepsPerPage]float64](g, 1)[0], &allocate[[stepsPerPage]way](g, 1)[0]
		*t.costs[page] = *t.infinite
	}
	t.costs[page][v%stepsPerPage], t.ways[page][v%stepsPerPage] = step.Cost, way{step.Previous, step.Edge}
}

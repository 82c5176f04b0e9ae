package exec

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/plan"
)

// leadsToSought is for a hop that must always end at the same few nodes, and is nil for any other. It returns
// a test that is false only for a node with no edge to one of those. Once it has been asked often enough
// to pay for that, it lists their neighbours, and so spares most lookups of a node's edges.
func (x *run) leadsToSought(o *plan.Expand) func(from graph.NodeID) bool {
	if !o.SeeksAlike || !x.takesShortcuts() {
		return nil
	}
	const edgesPerLookup, bytesPerEdge = 16, 4 * wordEntryBytes
	back, neighbours := x.newHopper(&plan.Hop{Direction: o.Direction.Reverse(), Types: o.Types}), x.newNodeSet()
	var fresh []uint64
	var left int
	count := x.pipeline(o.AtHub[:1], func() bool {
		left -= edgesPerLookup + back.degree(x.nodeIn(o.To), back.Direction, left)
		return left >= 0
	})
	list := x.pipeline(o.AtHub[:1], func() bool {
		return back.blocks(x.nodeIn(o.To), back.Direction, func(b block) bool {
			fresh = neighbours.appendNew(fresh[:0], b.nodes)
			return true
		})
	})
	asked, nextTry, listed := 0, 64, false
	return func(from graph.NodeID) bool {
		if asked++; !listed && asked == nextTry {
			nextTry, left = 2*asked, asked*edgesPerLookup
			listed = count() && x.Afford(int64(asked*edgesPerLookup-left)*bytesPerEdge) == nil && list()
		}
		return !listed || neighbours.has(uint64(from))
	}
}

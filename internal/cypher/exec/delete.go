package exec

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// A deletedEdge is what a query can still learn of one.
type deletedEdge struct {
	from, to graph.NodeID
	edgeType string
}

type deleter struct {
	*plan.Delete
	x     *run
	edges []graph.EdgeID
}

// delete puts off a node that has edges, since a later row, or clause, may delete those.
func (x *run) delete(o *plan.Delete, input source, emit flow) flow {
	if x.edgesLeft == nil {
		x.deletedEdges, x.edgesLeft = map[graph.EdgeID]deletedEdge{}, map[graph.NodeID][]graph.EdgeID{}
	}
	d, targets := &deleter{Delete: o, x: x}, compileAll(o.Targets, x.root)
	values := make([]value.Value, len(targets))
	fill := input(func() bool {
		for i, target := range targets {
			values[i] = target()
		}
		first := len(x.doomed)
		for i, v := range values {
			d.deleteValue(i, v)
		}
		x.deleteDoomed(first)
		return emit()
	})
	return func() bool {
		earlier := len(x.doomed)
		more := fill()
		x.deleteDoomed(min(earlier, len(x.doomed)))
		return more
	}
}

func (d *deleter) deleteValue(target int, v value.Value) {
	switch v.Kind() {
	case value.KindNull:
	case value.KindNode:
		d.deleteNode(v.Node())
	case value.KindEdge:
		d.deleteEdge(v.Edge())
	case value.KindPath:
		for _, edge := range v.Path().Edges {
			d.deleteEdge(edge)
		}
		for _, node := range v.Path().Nodes {
			d.deleteNode(node)
		}
	default:
		wrongType(d.Targets[target], "what is deleted", value.TypeElement|value.TypePath, v)
	}
}

func (d *deleter) deleteEdge(id graph.EdgeID) {
	x := d.x
	if x.tick(); !x.Graph.HasEdge(id) {
		return
	}
	if !d.Last && (!x.transient || !x.original.HasEdge(id)) {
		x.hold(entryBytes)
		from, edgeType, to := x.Ends(id)
		x.deletedEdges[id] = deletedEdge{from, to, edgeType}
	}
	x.wrote(d, &x.counters.EdgesDeleted, x.Tx.DeleteEdge(id))
}

func (d *deleter) deleteNode(id graph.NodeID) {
	if d.Detach {
		d.edges = d.x.appendEdges(d.edges[:0], id)
		for _, edge := range d.edges {
			d.deleteEdge(edge)
		}
	}
	d.x.doomed = append(d.x.doomed, id)
}

func (x *run) appendEdges(edges []graph.EdgeID, of graph.NodeID) []graph.EdgeID {
	for link := range x.Graph.Links(of, graph.Both, storage.AnyType) {
		x.tick()
		edges = append(edges, link.Edge())
	}
	return edges
}

// hasEdges remembers a doomed node's edges. Finding the first that is left would pass over all
// the deleted ones, again for each row.
func (x *run) hasEdges(id graph.NodeID) bool {
	left, known := x.edgesLeft[id]
	for len(left) > 0 && !x.Graph.HasEdge(left[0]) {
		left = left[1:]
	}
	if len(left) == 0 {
		left = x.appendEdges(nil, id)
	}
	if len(left) == 0 {
		if delete(x.edgesLeft, id); known {
			x.hold(-entryBytes)
		}
		return false
	}
	if !known {
		x.hold(entryBytes)
	}
	x.edgesLeft[id] = left
	return true
}

// deleteDoomed deletes those, from the first on, that have no edges.
func (x *run) deleteDoomed(first int) {
	left := slices.DeleteFunc(x.doomed[first:], func(id graph.NodeID) bool {
		x.tick()
		if x.hasEdges(id) {
			return false
		}
		if x.Graph.HasNode(id) {
			check(x.Tx.DeleteNode(id))
			x.version++
			x.counters.NodesDeleted++
		}
		return true
	})
	x.doomed = x.doomed[:first+len(left)]
}

// finishDeleting ends a statement, or a batch.
func (x *run) finishDeleting() {
	if x.deleteDoomed(0); len(x.doomed) > 0 {
		check(fault.New(fault.Constraint, "DeleteConnectedNode", "the node with id %d still has relationships; delete those too, or use DETACH DELETE", x.doomed[0]))
	}
}

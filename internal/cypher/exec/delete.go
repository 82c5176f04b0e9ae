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
	if !d.Last {
		if x.hold(entryBytes); x.deletedEdges == nil {
			x.deletedEdges = map[graph.EdgeID]deletedEdge{}
		}
		from, edgeType, to := x.Ends(id)
		x.deletedEdges[id] = deletedEdge{from, to, edgeType}
	}
	x.wrote(d, &x.counters.EdgesDeleted, x.Tx.DeleteEdge(id))
}

func (d *deleter) deleteNode(id graph.NodeID) {
	if d.edges = d.edges[:0]; d.Detach {
		for link := range d.x.Graph.Links(id, graph.Both, storage.AnyType) {
			d.edges = append(d.edges, link.Edge())
		}
	}
	for _, edge := range d.edges {
		d.deleteEdge(edge)
	}
	d.x.doomed = append(d.x.doomed, id)
}

// deleteDoomed deletes those, from the first on, that have no edges.
func (x *run) deleteDoomed(first int) {
	left := slices.DeleteFunc(x.doomed[first:], func(id graph.NodeID) bool {
		x.tick()
		for range x.Graph.Links(id, graph.Both, storage.AnyType) {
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

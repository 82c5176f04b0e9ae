package exec

import (
	"maps"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/value"
)

// virtuals holds the elements that procedures have made up. The first of each kind has the id -1, the next -2.
type virtuals struct {
	virtualNodes []graph.Node
	virtualEdges []graph.Edge
}

func isVirtual(element value.Value) bool {
	if element.Kind() == value.KindNode {
		return int64(element.Node()) < 0
	}
	return int64(element.Edge()) < 0
}

func (x *run) VirtualNode(label string, properties value.Value) value.Value {
	id := ^graph.NodeID(len(x.virtualNodes))
	x.virtualNodes = append(x.virtualNodes, graph.Node{ID: id, Labels: []string{label}, Properties: x.keepVirtual(properties)})
	return value.Node(id)
}

func (x *run) VirtualEdge(from graph.NodeID, edgeType string, to graph.NodeID, properties value.Value) value.Value {
	id := ^graph.EdgeID(len(x.virtualEdges))
	x.virtualEdges = append(x.virtualEdges, graph.Edge{ID: id, From: from, Type: edgeType, To: to, Properties: x.keepVirtual(properties)})
	return value.Edge(id)
}

func (x *run) keepVirtual(properties value.Value) graph.Properties {
	x.hold(entryBytes + properties.Size())
	stored, _ := properties.Stored()
	members, _ := stored.AsMap()
	return members
}

// node returns a copy of a node of the graph, or of a virtual one.
func (x *run) node(id graph.NodeID) (_ graph.Node, exists bool) {
	if i := uint64(^id); i < uint64(len(x.virtualNodes)) {
		node := x.virtualNodes[i]
		node.Labels, node.Properties = slices.Clone(node.Labels), maps.Clone(node.Properties)
		return node, true
	}
	node, err := x.Graph.Node(id)
	return node, err == nil
}

// edge is node for an edge.
func (x *run) edge(id graph.EdgeID) (_ graph.Edge, exists bool) {
	if i := uint64(^id); i < uint64(len(x.virtualEdges)) {
		edge := x.virtualEdges[i]
		edge.Properties = maps.Clone(edge.Properties)
		return edge, true
	}
	edge, err := x.Graph.Edge(id)
	return edge, err == nil
}

package storage

import (
	"math"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
)

// The methods here read many elements in one call. They take and give slices of words, as a
// Topology does: a node's word is its id, and EdgeOf gives the id for an edge's word. The
// elements that they are given must exist.

// fullBlock is the length at which a block may have no room for 64 more, within 256.
const fullBlock = 256 - 63

// EdgeOf returns the edge that a word stands for. An edge's id stands for it too.
func EdgeOf(word uint64) graph.EdgeID { return Link{tag: word}.Edge() }

// NodeBlocks gives yield the nodes of NodesLabelled, or with no label of Nodes, a few hundred at
// a time and never none, until it returns false. They are in buffer, which may be nil, and is
// returned for the next call.
func (r Reader) NodeBlocks(label string, buffer []uint64, yield func(nodes []uint64) bool) []uint64 {
	r.note(scopeItem(graph.Label(label)))
	more, nodes := true, buffer[:0]
	take := func(index uint32, word uint64) bool {
		if nodes = r.g.AppendNodes(nodes, index, word); len(nodes) >= fullBlock {
			more, nodes = yield(nodes), nodes[:0]
		}
		return more
	}
	if label != "" {
		r.g.LabelBitmap(r.g.Labels.Token(label))(take)
	} else {
		for index := uint32(0); index <= r.g.NodeSlots.Count()/64 && more; index++ {
			take(index, math.MaxUint64)
		}
	}
	if len(nodes) > 0 {
		yield(nodes)
	}
	return nodes
}

// EdgeBlocks is NodeBlocks for the edges of a type, in the order of Edges. It passes every edge of the graph.
func (r Reader) EdgeBlocks(t EdgeType, buffer []uint64, yield func(edges []uint64) bool) []uint64 {
	r.note(scopeItem(graph.EdgeType(r.TypeName(t))))
	edges, last := buffer[:0], r.g.EdgeSlots.Count()/64
	for index := range last + 1 {
		if edges = r.g.AppendEdges(edges, index, ident.Token(t)); len(edges) >= fullBlock || index == last && len(edges) > 0 {
			if !yield(edges) {
				break
			}
			edges = edges[:0]
		}
	}
	return edges
}

// LinkRuns gives yield what Links would, in runs that are never empty and must not be changed.
// It stops, and returns false, if yield does.
func (r Reader) LinkRuns(id graph.NodeID, direction graph.Direction, t EdgeType, yield func(nodes, edges []uint64) bool) bool {
	if r.reads != nil {
		r.noteLinks(id, direction, t)
	}
	if nodes, edges, plain := r.g.PlainRow(id, direction, ident.Token(t)); plain {
		return len(nodes) == 0 || yield(nodes, edges)
	}
	var c linkCursor
	for nodes, edges := c.first(r.g, id, direction, t); len(nodes) > 0; nodes, edges = c.next() {
		if !yield(nodes, edges) {
			return false
		}
	}
	return true
}

// NodesIn appends to places the index of each of the nodes that has a label.
func (r Reader) NodesIn(places []int32, nodes []uint64, label *Column) []int32 {
	token := label.in(&r.g.Labels)
	for i, id := range nodes {
		if r.reads != nil {
			r.note(nodeItem(itemLabel, graph.NodeID(id), label.Name))
		}
		if r.g.HasLabel(ident.Slot(id), token) {
			places = append(places, int32(i))
		}
	}
	return places
}

// Values sets values to a property of the nodes, or of the edges. They must not outlive r.
func (r Reader) Values(elements []uint64, edges bool, property *Column, values []graph.Value) {
	r.g.Values(r.noteValues(elements, edges, property), property.in(&r.g.PropertyNames), elements, values)
}

// Numbers is a faster Values for integers, or for floats: it sets numbers to their bits, and returns
// their kind. It returns graph.KindNull if there are other values, and sometimes if there are none.
func (r Reader) Numbers(elements []uint64, edges bool, property *Column, numbers []uint64) graph.Kind {
	return r.g.Numbers(r.noteValues(elements, edges, property), property.in(&r.g.PropertyNames), elements, numbers)
}

func (r Reader) noteValues(elements []uint64, edges bool, property *Column) base.Table {
	if r.reads != nil {
		for _, word := range elements {
			r.note(itemName{kind: itemProperty, edge: edges, id: uint64(EdgeOf(word)), name: property.Name})
		}
	}
	if edges {
		return base.EdgeProperties
	}
	return base.NodeProperties
}

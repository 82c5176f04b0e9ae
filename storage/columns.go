package storage

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
)

// A Column is a label or a property name, for reading it on many elements. It
// remembers where a graph keeps that name, so it is for one Reader, and for one of
// the two uses.
type Column struct {
	Name  string
	token ident.Token
}

func (c *Column) in(names *state.Names) ident.Token {
	if c.token == 0 {
		c.token = names.Token(c.Name)
	}
	return c.token
}

// NodeValue is NodeProperty with no copy: the value must not outlive r. It also
// reports whether the node exists.
func (r Reader) NodeValue(id graph.NodeID, property *Column) (_ graph.Value, exists bool) {
	r.note(nodeItem(itemProperty, id, property.Name))
	if !r.g.HasNode(id) {
		return graph.Value{}, false
	}
	return r.g.Cell(base.NodeProperties, ident.Slot(id), property.in(&r.g.PropertyNames)), true
}

// EdgeValue is NodeValue for an edge.
func (r Reader) EdgeValue(id graph.EdgeID, property *Column) (_ graph.Value, exists bool) {
	r.note(edgeItem(itemProperty, id, property.Name))
	if _, exists := r.g.Edge(id); !exists {
		return graph.Value{}, false
	}
	return r.g.Cell(base.EdgeProperties, ident.Slot(id), property.in(&r.g.PropertyNames)), true
}

// NodeIn is HasLabel by a Column.
func (r Reader) NodeIn(id graph.NodeID, label *Column) bool {
	r.note(nodeItem(itemLabel, id, label.Name))
	return r.g.HasNode(id) && r.g.HasLabel(ident.Slot(id), label.in(&r.g.Labels))
}

// Labels returns a node's labels, sorted.
func (r Reader) Labels(id graph.NodeID) []string {
	if r.note(nodeItem(itemWhole, id, "")); !r.g.HasNode(id) {
		return nil
	}
	return r.labels(ident.Slot(id))
}

// EdgeEnds returns an edge's endpoints and type, if it exists.
func (r Reader) EdgeEnds(id graph.EdgeID) (from graph.NodeID, t EdgeType, to graph.NodeID, exists bool) {
	r.note(edgeItem(itemExists, id, ""))
	edge, exists := r.g.Edge(id)
	if !exists {
		return 0, 0, 0, false
	}
	return r.g.NodeAt(edge.From), EdgeType(edge.Type), r.g.NodeAt(edge.To), true
}

// PropertyNames returns, sorted, every name that a property has had.
func (r Reader) PropertyNames() (names []string) {
	r.noteEverything()
	for _, name := range r.g.PropertyNames.Sorted() {
		names = append(names, name)
	}
	return names
}

// Unrecorded returns r's graph for reads that no answer depends on, such as a
// planner's. They never make a transaction conflict.
func (r Reader) Unrecorded() Reader { return Reader{g: r.g} }

// LinksBetween yields the edges of a type that go from one node to another, as from sees
// them. It takes logarithmic time for each type, also on a hub, and does not allocate.
func (r Reader) LinksBetween(from graph.NodeID, edgeType EdgeType, to graph.NodeID, yield func(Link) bool) {
	only := ident.Token(edgeType)
	first, last := only, only
	if only == 0 {
		last = ident.MaxToken
		r.note(nodeItem(itemOutgoing, from, ""))
	} else if r.reads != nil {
		r.note(itemName{kind: itemPair, id: uint64(from), other: uint64(to), name: r.g.Types.Name(only)})
	}
	if !r.g.HasNode(from) || !r.g.HasNode(to) {
		return
	}
	var c state.Cursor
	for t := first; ; t++ {
		if only == 0 { // on to the next type that the row has
			c.Seek(r.g, ident.Slot(from), graph.Outgoing, ident.NewLink(0, t, 0), ident.LastLink(last))
			_, tags := c.Next()
			if len(tags) == 0 {
				return
			}
			t = ident.Link{1: tags[0]}.Type()
		}
		c.Seek(r.g, ident.Slot(from), graph.Outgoing, ident.NewLink(uint64(to), t, 0), ident.Link{uint64(to), ident.LastLink(t).Tag()})
		for nodes, tags := c.Next(); len(nodes) > 0; nodes, tags = c.Next() {
			for i, node := range nodes {
				if !yield(Link{node, tags[i]}) {
					return
				}
			}
		}
		if t == last {
			return
		}
	}
}

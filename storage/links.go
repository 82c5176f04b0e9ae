package storage

import (
	"iter"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
)

// An EdgeType stands for the name of an edge type. It stays valid in later
// revisions of the graph that gave it.
type EdgeType uint16

// AnyType selects edges whatever their type.
const AnyType EdgeType = 0

// A Link is an edge as one of its endpoints sees it.
type Link struct{ node, tag uint64 }

// Node returns the other endpoint.
func (l Link) Node() graph.NodeID { return graph.NodeID(l.node) }

// Edge returns the edge.
func (l Link) Edge() graph.EdgeID { return graph.EdgeID(ident.Link{l.node, l.tag}.Edge()) }

// Type returns the edge's type.
func (l Link) Type() EdgeType { return EdgeType(ident.Link{l.node, l.tag}.Type()) }

// EdgeType returns the type called name. If it reports false no edge has that type.
func (r Reader) EdgeType(name string) (EdgeType, bool) {
	token := r.g.Types.Token(name)
	if token == 0 {
		r.note(scopeItem(graph.EdgeType(name)))
	}
	return EdgeType(token), token != 0
}

// TypeName returns the name of a type.
func (r Reader) TypeName(t EdgeType) string { return r.g.Types.Name(ident.Token(t)) }

// Links yields the edges of a node that have type t, without allocating. They
// come grouped by type and then by neighbour, in the same order on every member.
// With graph.Both the outgoing ones come first, and a self loop comes twice.
func (r Reader) Links(id graph.NodeID, direction graph.Direction, t EdgeType) iter.Seq[Link] {
	// One call of yield, and little else, so that all this inlines into the caller's loop.
	return func(yield func(Link) bool) {
		if r.reads != nil {
			r.noteLinks(id, direction, t)
		}
		var c *linkCursor // most rows are one run of the base, and need none
		nodes, tags, plain := r.g.PlainRow(id, direction, ident.Token(t))
		if !plain {
			c = &linkCursor{} // on the stack
			nodes, tags = c.first(r.g, id, direction, t)
		}
		for ; len(nodes) > 0; nodes, tags = c.next() {
			tags = tags[:len(nodes)]
			for i, node := range nodes {
				if !yield(Link{node, tags[i]}) {
					return
				}
			}
			if c == nil {
				return
			}
		}
	}
}

func (r Reader) noteLinks(id graph.NodeID, direction graph.Direction, t EdgeType) {
	if direction != graph.Incoming {
		r.note(nodeItem(itemOutgoing, id, r.TypeName(t)))
	}
	if direction != graph.Outgoing {
		r.note(nodeItem(itemIncoming, id, r.TypeName(t)))
	}
}

type linkCursor struct {
	g            *state.Graph
	row          state.Cursor
	slot         uint32
	edgeType     ident.Token
	thenIncoming bool
}

func (c *linkCursor) first(g *state.Graph, id graph.NodeID, direction graph.Direction, t EdgeType) (nodes, tags []uint64) {
	if !g.HasNode(id) || direction > graph.Both {
		return nil, nil
	}
	c.g, c.slot, c.edgeType = g, ident.Slot(id), ident.Token(t)
	if direction == graph.Both {
		direction, c.thenIncoming = graph.Outgoing, true
	}
	c.seek(direction)
	return c.next()
}

func (c *linkCursor) seek(direction graph.Direction) {
	lastType := c.edgeType
	if lastType == 0 {
		lastType = ident.MaxToken
	}
	c.row.Seek(c.g, c.slot, direction, ident.NewLink(0, c.edgeType, 0), ident.LastLink(lastType))
}

func (c *linkCursor) next() (nodes, tags []uint64) {
	if nodes, tags = c.row.Next(); len(nodes) > 0 || !c.thenIncoming {
		return nodes, tags
	}
	c.thenIncoming = false
	c.seek(graph.Incoming)
	return c.row.Next()
}

// FindEdge returns the edge of a type that goes from one node to another: of
// several, that with the lowest id. It takes logarithmic time, also on a hub.
func (r Reader) FindEdge(from graph.NodeID, edgeType string, to graph.NodeID) (graph.EdgeID, bool) {
	r.note(itemName{kind: itemPair, id: uint64(from), other: uint64(to), name: edgeType})
	token := r.g.Types.Token(edgeType)
	if token == 0 || !r.HasNode(from) || !r.HasNode(to) {
		return 0, false
	}
	var c state.Cursor
	c.Seek(r.g, ident.Slot(from), graph.Outgoing, ident.NewLink(uint64(to), token, 0), ident.Link{uint64(to), ident.LastLink(token).Tag()})
	if _, tags := c.Next(); len(tags) > 0 {
		return Link{tag: tags[0]}.Edge(), true
	}
	return 0, false
}

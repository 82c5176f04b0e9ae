package storage

import (
	"iter"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
)

// A Topology gives the edges of a graph as arrays, for algorithms that visit most of them.
//
// The low 32 bits of an id are its slot: a small number, never 0, that no other node,
// or no other edge, has at the same revision. A row is two slices of one length: the ids
// of a node's neighbours, and a word for each edge, whose low 32 bits are that edge's slot.
// Rows are in the order of Links. They must not be changed, nor outlive the Reader.
//
// Any number of goroutines may use a Topology, even of a Tx, while nothing is written through that.
type Topology struct {
	g        *state.Graph
	mapped   [2]state.MappedRows // empty if some types are left out
	types    [][2]ident.Token    // ascending ranges, both ends included
	property ident.Token
}

// Topology selects the edges of some types, or all if none is given, and the property, if
// any, that Value reads. A transaction has then read which edges of those types exist or,
// with a property, everything.
func (r Reader) Topology(types []string, property string) *Topology {
	t := &Topology{g: r.g, property: r.g.PropertyNames.Token(property)}
	if property != "" {
		r.noteEverything()
	}
	if len(types) == 0 {
		r.note(scopeItem(graph.EdgeType("")))
	}
	selected := 0
	for _, name := range slices.Compact(slices.Sorted(slices.Values(types))) {
		r.note(scopeItem(graph.EdgeType(name)))
		if token := r.g.Types.Token(name); token != 0 {
			t.types, selected = append(t.types, [2]ident.Token{token, token}), selected+r.g.Count(graph.EdgeType(name))
		}
	}
	slices.SortFunc(t.types, func(a, b [2]ident.Token) int { return int(a[0]) - int(b[0]) })
	if len(types) == 0 || selected == r.g.EdgeSlots.Live() {
		t.types = [][2]ident.Token{{0, ident.MaxToken}}
		t.mapped = [2]state.MappedRows{r.g.MappedRows(graph.Outgoing), r.g.MappedRows(graph.Incoming)}
	}
	return t
}

// Slots returns numbers that the slots of all nodes, and of all edges, are below.
func (t *Topology) Slots() (nodes, edges int) {
	return int(t.g.NodeSlots.Count()), int(t.g.EdgeSlots.Count())
}

// Row returns the row of a node slot straight from the mapped files. If it reports false, as
// for a row that has changed since the checkpoint, use Runs. direction is Outgoing or Incoming.
func (t *Topology) Row(slot uint32, direction graph.Direction) (nodes, edges []uint64, ok bool) {
	return t.mapped[direction].Row(slot)
}

// Runs yields the row of a node slot in parts, none empty, without copying them.
func (t *Topology) Runs(slot uint32, direction graph.Direction) iter.Seq2[[]uint64, []uint64] {
	return func(yield func(nodes, edges []uint64) bool) {
		var c state.Cursor
		for _, types := range t.types {
			c.Seek(t.g, slot, direction, ident.NewLink(0, types[0], 0), ident.LastLink(types[1]))
			for nodes, edges := c.Next(); len(nodes) > 0; nodes, edges = c.Next() {
				if !yield(nodes, edges) {
					return
				}
			}
		}
	}
}

// Edge returns the id of the edge that a word of a row stands for.
func (t *Topology) Edge(word uint64) graph.EdgeID { return Link{tag: word}.Edge() }

// Value returns the property of that edge, or null. It must not outlive the Reader.
func (t *Topology) Value(word uint64) graph.Value {
	return t.g.Cell(base.EdgeProperties, ident.Slot(word), t.property)
}

// Numbers is Reader.Numbers for that property.
func (t *Topology) Numbers(words, numbers []uint64) graph.Kind {
	return t.g.Numbers(base.EdgeProperties, t.property, words, numbers)
}

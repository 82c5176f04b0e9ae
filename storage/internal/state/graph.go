// Package state is a graph at one revision: a mapped base under a delta of
// copy-on-write trees. Copying a Graph value takes a snapshot.
//
// Strings and values that a Graph returns may point into the base. Those that
// it is given are copied.
package state

import (
	"cmp"
	"iter"

	"github.com/cespare/xxhash/v2"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// A Position places a graph in its history.
type Position struct {
	History  uint64 // tells one sequence of revisions from another
	Index    uint64 // of the last log record applied
	Revision uint64 // the number of transactions committed
	Time     int64  // of the last one, in Unix nanoseconds; it never goes back
}

// A Graph is the whole state of a store.
type Graph struct {
	Position                     Position
	Labels, Types, PropertyNames Names
	Meta                         Meta
	NodeSlots, EdgeSlots         Slots

	base       *base.Base
	hints      *hints
	alikeEdges []ident.Token // from base.SurveyEdges

	labelCounts, typeCounts counts // of base and delta together

	schema       *schema
	indexes      []Index
	indexesOwner *cowtree.Owner // may change indexes in place

	// The delta. An entry hides what the base has in its place.
	nodes    cowtree.Tree[nodeEntry]
	keys     cowtree.Tree[keyEntry]
	edges    cowtree.Tree[edgeEntry]
	links    [2]cowtree.Tree[linkEntry]
	cells    [base.TableCount]cowtree.Tree[cell]
	labelled cowtree.Tree[labelEntry]
	payload  int64 // bytes of strings and values that the entries point to
}

type nodeEntry struct {
	slot  uint32
	state ident.State
	key   string
}

func (a nodeEntry) Compare(b nodeEntry) int { return cmp.Compare(a.slot, b.slot) }

func (a nodeEntry) Rank() uint64 { return uint64(a.slot) }

// A keyEntry has the key's hash in its place, so that the tree holds no pointers
// to follow or to scan.
type keyEntry struct {
	hash uint64
	slot uint32
}

func newKeyEntry(key string, slot uint32) keyEntry { return keyEntry{xxhash.Sum64String(key), slot} }

func (a keyEntry) Compare(b keyEntry) int {
	if a.hash != b.hash {
		return cmp.Compare(a.hash, b.hash)
	}
	return cmp.Compare(a.slot, b.slot)
}

func (a keyEntry) Rank() uint64 { return a.hash }

type edgeEntry struct {
	slot uint32
	edge ident.Edge
}

func (a edgeEntry) Compare(b edgeEntry) int { return cmp.Compare(a.slot, b.slot) }

func (a edgeEntry) Rank() uint64 { return uint64(a.slot) }

// New returns the graph that is just b.
func New(b *base.Base) Graph {
	typeCounts, alike := b.SurveyEdges()
	g := Graph{base: b, hints: newHints(b), alikeEdges: alike, schema: &schema{}}
	g.labelCounts, g.typeCounts = newCounts(b.Tables[base.Labels].Counts()), newCounts(typeCounts)
	g.NodeSlots = Slots{count: max(1, uint32(len(b.Nodes.States))), baseFree: b.Nodes.Free}
	for _, state := range b.Nodes.States {
		if state.Live() {
			g.NodeSlots.live++
		}
	}
	g.EdgeSlots = Slots{count: max(1, uint32(len(b.Edges))), baseFree: b.FreeEdges, live: len(b.Rows[0].Nodes)}
	return g
}

// FastForward makes g what another graph has become since it was from, but for the metadata
// and the position. It reports whether g was from too, apart from those.
func (g *Graph) FastForward(from, to *Graph) bool {
	if g.base != from.base || g.Position.History != from.Position.History || g.Position.Revision != from.Position.Revision {
		return false
	}
	position, meta := g.Position, g.Meta
	*g = *to
	g.Position, g.Meta = position, meta
	return true
}

// DeltaBytes estimates the heap that the delta takes.
func (g *Graph) DeltaBytes() int64 {
	// An entry's size, its rank, and as much again for half-filled leaves and inner nodes.
	const small, large = 60, 92
	total := small * (g.nodes.Len() + g.keys.Len() + g.edges.Len() + g.links[0].Len() + g.links[1].Len() + g.labelled.Len())
	for i := range g.cells {
		total += large * g.cells[i].Len()
	}
	payload := g.payload
	for i := range g.indexes {
		total += large * g.indexes[i].delta.Len()
		payload += g.indexes[i].keyBytes
	}
	return int64(total) + payload
}

func (g *Graph) changedNode(slot uint32) (nodeEntry, bool) {
	if slot >= g.NodeSlots.count || !g.hints.nodes.has(slot) {
		return nodeEntry{}, false
	}
	return g.nodes.Get(nodeEntry{slot: slot})
}

// NodeState returns the state of any node slot.
func (g *Graph) NodeState(slot uint32) ident.State {
	if entry, ok := g.changedNode(slot); ok {
		return entry.state
	}
	if slot == 0 {
		return ident.Retired
	}
	if states := g.base.Nodes.States; int(slot) < len(states) {
		return states[slot]
	}
	return 0
}

// NodeAt returns the id of the node in a live slot.
func (g *Graph) NodeAt(slot uint32) graph.NodeID { return graph.NodeID(g.NodeState(slot).ID(slot)) }

// HasNode reports whether the node exists.
func (g *Graph) HasNode(id graph.NodeID) bool {
	return g.NodeState(ident.Slot(id)) == ident.Holding(id)
}

// Nodes yields every node by ascending slot.
func (g *Graph) Nodes() iter.Seq[graph.NodeID] {
	return func(yield func(graph.NodeID) bool) {
		for slot := range g.NodeSlots.count {
			if state := g.NodeState(slot); state.Live() && !yield(graph.NodeID(state.ID(slot))) {
				return
			}
		}
	}
}

// Key returns the key of a node slot, or "".
func (g *Graph) Key(slot uint32) string {
	if entry, ok := g.changedNode(slot); ok {
		return entry.key
	}
	return g.base.Nodes.Key(slot)
}

// Lookup returns the node that has key.
func (g *Graph) Lookup(key string) (graph.NodeID, bool) {
	if slot := g.base.Nodes.Lookup(key); slot != 0 {
		if _, changed := g.changedNode(slot); !changed {
			return graph.NodeID(g.base.Nodes.States[slot].ID(slot)), true
		}
	}
	wanted := newKeyEntry(key, 0)
	for entry := range g.keys.From(wanted) {
		if entry.hash != wanted.hash {
			break
		}
		if node, _ := g.changedNode(entry.slot); node.key == key {
			return graph.NodeID(node.state.ID(node.slot)), true
		}
	}
	return 0, false
}

// EdgeAt returns the entry of any edge slot.
func (g *Graph) EdgeAt(slot uint32) ident.Edge {
	if slot < g.EdgeSlots.count && g.hints.edges.has(slot) {
		if entry, ok := g.edges.Get(edgeEntry{slot: slot}); ok {
			return entry.edge
		}
	}
	if slot == 0 {
		return ident.Edge{State: ident.Retired}
	}
	if int(slot) < len(g.base.Edges) {
		return g.base.Edges[slot]
	}
	return ident.Edge{}
}

func (g *Graph) edgeState(slot uint32) ident.State { return g.EdgeAt(slot).State }

// Edge returns the entry of an edge, if it exists.
func (g *Graph) Edge(id graph.EdgeID) (ident.Edge, bool) {
	edge := g.EdgeAt(ident.Slot(id))
	return edge, edge.State == ident.Holding(id)
}

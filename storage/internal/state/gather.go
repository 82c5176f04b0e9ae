package state

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
)

// changedCell returns what the delta has in the place of a slot's value.
func (g *Graph) changedCell(table base.Table, slot uint32, column ident.Token) (graph.Value, bool) {
	c, ok := g.cells[table].Get(cell{slot: slot, column: column})
	return c.value, ok
}

// Numbers is base.Columns.Numbers, with the delta. It may give up on values that are all of one kind.
func (g *Graph) Numbers(table base.Table, column ident.Token, ids, words []uint64) graph.Kind {
	kind := g.base.Tables[table].Numbers(column, ids, words)
	if kind == graph.KindNull || g.cells[table].Len() == 0 {
		return kind
	}
	for i, id := range ids {
		if !g.hints.cells[table].has(ident.Slot(id)) {
			continue
		}
		switch value, changed := g.changedCell(table, ident.Slot(id), column); {
		case !changed:
		case value.Kind() != kind:
			return graph.KindNull
		case kind == graph.KindInt:
			n, _ := value.AsInt()
			words[i] = uint64(n)
		default:
			f, _ := value.AsFloat()
			words[i] = math.Float64bits(f)
		}
	}
	return kind
}

// Values is Cell for the slot of each id.
func (g *Graph) Values(table base.Table, column ident.Token, ids []uint64, values []graph.Value) {
	if g.base.Tables[table].Values(column, ids, values); g.cells[table].Len() == 0 {
		return
	}
	for i, id := range ids {
		if g.hints.cells[table].has(ident.Slot(id)) {
			if value, changed := g.changedCell(table, ident.Slot(id), column); changed {
				values[i] = value
			}
		}
	}
}

// HasLabel reports whether a node slot has a label.
func (g *Graph) HasLabel(slot uint32, label ident.Token) bool {
	if g.hints.cells[base.Labels].has(slot) {
		if value, changed := g.changedCell(base.Labels, slot, label); changed {
			return !value.IsNull()
		}
	}
	return g.base.Tables[base.Labels].Has(slot, label)
}

// LabelBitmap is base.Columns.Presence for a label, with the delta.
func (g *Graph) LabelBitmap(label ident.Token) iter.Seq2[uint32, uint64] {
	return func(yield func(uint32, uint64) bool) {
		run := g.labelled.Seek(labelEntry{column: label})
		nextChanged := func() uint32 {
			if len(run) == 0 || run[0].column != label {
				return math.MaxUint32
			}
			return run[0].slot / 64
		}
		changed := func(index uint32, word uint64) uint64 {
			for nextChanged() == index {
				entry := run[0]
				if word &^= 1 << (entry.slot % 64); entry.present {
					word |= 1 << (entry.slot % 64)
				}
				if run = run[1:]; len(run) == 0 {
					run = g.labelled.After(entry)
				}
			}
			return word
		}
		yieldBefore := func(end uint32) bool {
			for index := nextChanged(); index < end; index = nextChanged() {
				if !yield(index, changed(index, 0)) {
					return false
				}
			}
			return true
		}
		for index, word := range g.base.Tables[base.Labels].Presence(label) {
			if !yieldBefore(index) || !yield(index, changed(index, word)) {
				return
			}
		}
		yieldBefore(math.MaxUint32)
	}
}

// AppendNodes appends the ids of the nodes in those slots that a word of a bitmap has.
func (g *Graph) AppendNodes(ids []uint64, index uint32, word uint64) []uint64 {
	first := index * 64
	if g.hints.nodes.word(index)&word != 0 {
		for ; word != 0; word &= word - 1 {
			slot := first + uint32(bits.TrailingZeros64(word))
			if state := g.NodeState(slot); state.Live() {
				ids = append(ids, state.ID(slot))
			}
		}
		return ids
	}
	states := g.base.Nodes.States
	if word == math.MaxUint64 && allInFirstUse((*[64]ident.State)(states[first:])) {
		return appendSlots(ids, first)
	}
	for ; word != 0; word &= word - 1 {
		if slot := first + uint32(bits.TrailingZeros64(word)); states[slot].Live() {
			ids = append(ids, states[slot].ID(slot))
		}
	}
	return ids
}

func allInFirstUse(states *[64]ident.State) bool {
	var other ident.State
	for i := 0; i < len(states); i += 2 {
		other |= (states[i] ^ ident.FirstUse) | (states[i+1] ^ ident.FirstUse)
	}
	return other == 0
}

// appendSlots appends 64 numbers.
func appendSlots(ids []uint64, first uint32) []uint64 {
	ids = slices.Grow(ids, 64)[:len(ids)+64]
	slots := (*[64]uint64)(ids[len(ids)-64:])
	for i, slot := 0, uint64(first); i < len(slots); i, slot = i+2, slot+2 {
		slots[i], slots[i+1] = slot, slot+1
	}
	return ids
}

// AppendEdges appends the ids of the edges of a type, or with 0 of any, in the 64 slots of a word of a bitmap.
func (g *Graph) AppendEdges(ids []uint64, index uint32, edgeType ident.Token) []uint64 {
	first := index * 64
	if g.hints.edges.word(index) != 0 {
		for i := range uint32(64) {
			if edge := g.EdgeAt(first + i); edge.State.Live() && (edge.Type == edgeType || edgeType == 0) {
				ids = append(ids, edge.State.ID(first+i))
			}
		}
		return ids
	}
	edges := (*[64]ident.Edge)(g.base.Edges[first:])
	if only := g.alikeEdges[index]; only != 0 {
		if only != edgeType && edgeType != 0 {
			return ids
		}
		return appendSlots(ids, first)
	}
	for i := range edges {
		if edge := &edges[i]; edge.State.Live() && (edge.Type == edgeType || edgeType == 0) {
			ids = append(ids, edge.State.ID(first+uint32(i)))
		}
	}
	return ids
}

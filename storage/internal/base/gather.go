package base

import (
	"encoding/binary"
	"iter"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/ident"
)

// The methods here read one column for many elements, whose slots are the low 32 bits of ids.
// Their loops are short, so the cache misses of several elements overlap.

// Numbers sets words to the bits of the values, if all are integers or all are floats, and
// returns that kind. Otherwise it returns graph.KindNull.
func (c *Columns) Numbers(column ident.Token, ids, words []uint64) graph.Kind {
	chunks, words := c.chunksOf(column), words[:len(ids)]
	if len(ids) > 2 && ident.Slot(ids[0])/blockSlots != ident.Slot(ids[1])/blockSlots && ident.Slot(ids[1])/blockSlots != ident.Slot(ids[2])/blockSlots {
		return c.scatteredNumbers(chunks, ids, words)
	}
	var encoding uint16 // asEncoded until a chunk is met
	for i := 0; i < len(ids); {
		block := ident.Slot(ids[i]) / blockSlots
		ch := chunkOf(chunks, block)
		if ch == nil || ch.encoding != encoding && i > 0 || ch.encoding != asInts && ch.encoding != asFloats {
			return graph.KindNull
		}
		encoding = ch.encoding
		data := c.data[ch.offset:]
		if ch.isFull() {
			i += gatherFull((*[8 * blockSlots]byte)(data), block, ids[i:], words[i:])
			continue
		}
		for ; i < len(ids) && ident.Slot(ids[i])/blockSlots == block; i++ {
			if !ch.has(ident.Slot(ids[i])) {
				return graph.KindNull
			}
			words[i] = binary.LittleEndian.Uint64(data[8*ch.rank(ident.Slot(ids[i])):])
		}
	}
	return kindOf(encoding)
}

func kindOf(encoding uint16) graph.Kind {
	switch encoding {
	case asInts:
		return graph.KindInt
	case asFloats:
		return graph.KindFloat
	default:
		return graph.KindNull
	}
}

// scatteredNumbers first finds where each value is, which leaves a loop of nothing but loads.
func (c *Columns) scatteredNumbers(chunks []chunk, ids, words []uint64) graph.Kind {
	var encoding uint16
	for i, id := range ids {
		slot := ident.Slot(id)
		ch := chunkOf(chunks, slot/blockSlots)
		switch {
		case ch == nil || ch.encoding != encoding && i > 0:
			return graph.KindNull
		case ch.isFull():
			words[i] = ch.offset + 8*uint64(slot%blockSlots)
		case ch.has(slot):
			words[i] = ch.offset + 8*ch.rank(slot)
		default:
			return graph.KindNull
		}
		encoding = ch.encoding
	}
	if kindOf(encoding) != graph.KindNull {
		for i, at := range words {
			words[i] = binary.LittleEndian.Uint64(c.data[at : at+8])
		}
	}
	return kindOf(encoding)
}

// gatherFull sets words for as long as the ids are in a block that has every value, and returns how many.
//
//go:noinline
func gatherFull(data *[8 * blockSlots]byte, block uint32, ids, words []uint64) int {
	words = words[:len(ids)]
	for i, id := range ids {
		if uint32(id)/blockSlots != block {
			return i
		}
		at := 8 * int(uint8(id))
		words[i] = binary.LittleEndian.Uint64(data[at : at+8])
	}
	return len(ids)
}

// Values is Get for each.
func (c *Columns) Values(column ident.Token, ids []uint64, values []graph.Value) {
	chunks, values := c.chunksOf(column), values[:len(ids)]
	for i := 0; i < len(ids); {
		block := ident.Slot(ids[i]) / blockSlots
		ch := chunkOf(chunks, block)
		full := ch != nil && ch.isFull()
		for ; i < len(ids) && ident.Slot(ids[i])/blockSlots == block; i++ {
			if full {
				values[i] = c.valueAt(ch, ids[i]%blockSlots)
			} else {
				values[i] = c.valueIn(ch, ident.Slot(ids[i]))
			}
		}
	}
}

// Has reports whether a slot has a value in a column.
func (c *Columns) Has(slot uint32, column ident.Token) bool {
	ch := chunkOf(c.chunksOf(column), slot/blockSlots)
	return ch != nil && ch.has(slot)
}

// Presence yields, in order, words of a bitmap of the slots that have a value, each after
// its index. It may leave out words that are 0.
func (c *Columns) Presence(column ident.Token) iter.Seq2[uint32, uint64] {
	return func(yield func(uint32, uint64) bool) {
		chunks := c.chunksOf(column)
		for i := range chunks {
			for w, word := range chunks[i].present {
				if !yield(chunks[i].block*(blockSlots/64)+uint32(w), word) {
					return
				}
			}
		}
	}
}

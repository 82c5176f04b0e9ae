package base

import (
	"encoding/binary"
	"iter"
	"math"
	"math/bits"
	"sort"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/ident"
)

const blockSlots = 256

// How a chunk stores its values.
const (
	asEncoded = iota // u32 distances back from the offset to each graph.AppendValue
	asInts           // an array of i64
	asFloats         // an array of f64
	asTrue           // nothing: every value is true
)

// A chunk holds the values of one column in one block of slots.
type chunk struct {
	present  [blockSlots / 64]uint64
	offset   uint64 // into data
	block    uint32
	column   ident.Token
	encoding uint16
}

type span struct{ start, end uint32 }

// Columns holds, for each name, the values that slots have under it. A column
// takes room only in the blocks where it has a value.
type Columns struct {
	data     []byte
	chunks   []chunk  // column after column, each by ascending block
	byColumn []span   // of chunks, by token
	byBlock  []span   // of inBlock
	inBlock  []uint32 // numbers of chunks
}

func (c *Columns) parse(data []byte) error { return parseSections(data, c.sections()...) }

func (c *Columns) sections() []func([]byte) {
	return []func([]byte){into(&c.data), into(&c.chunks), into(&c.byColumn), into(&c.byBlock), into(&c.inBlock)}
}

func (c *Columns) chunksOf(column ident.Token) []chunk {
	if int(column) >= len(c.byColumn) {
		return nil
	}
	return c.chunks[c.byColumn[column].start:c.byColumn[column].end]
}

// Counts returns, by token, the number of values in each column.
func (c *Columns) Counts() []int {
	counts := make([]int, len(c.byColumn))
	for i := range c.chunks {
		for _, word := range c.chunks[i].present {
			counts[c.chunks[i].column] += bits.OnesCount64(word)
		}
	}
	return counts
}

// chunkOf returns a column's chunk for a block, or nil.
func chunkOf(chunks []chunk, block uint32) *chunk {
	if len(chunks) == 0 || block < chunks[0].block || block > chunks[len(chunks)-1].block {
		return nil
	}
	i := int(block - chunks[0].block) // right if the column has no gaps
	if i >= len(chunks) || chunks[i].block != block {
		if i = sort.Search(len(chunks), func(i int) bool { return chunks[i].block >= block }); chunks[i].block != block {
			return nil
		}
	}
	return &chunks[i]
}

func (ch *chunk) has(slot uint32) bool { return ch.present[slot%blockSlots/64]>>(slot%64)&1 != 0 }

func (ch *chunk) isFull() bool {
	return ch.present[0]&ch.present[1]&ch.present[2]&ch.present[3] == math.MaxUint64
}

// rank returns how many values the chunk has before a slot's.
func (ch *chunk) rank(slot uint32) uint64 {
	word := slot % blockSlots / 64
	rank := bits.OnesCount64(ch.present[word] & (1<<(slot%64) - 1))
	for _, earlier := range ch.present[:word] {
		rank += bits.OnesCount64(earlier)
	}
	return uint64(rank)
}

// Get returns a slot's value in a column, or null.
func (c *Columns) Get(slot uint32, column ident.Token) graph.Value {
	return c.valueIn(chunkOf(c.chunksOf(column), slot/blockSlots), slot)
}

func (c *Columns) valueIn(ch *chunk, slot uint32) graph.Value {
	switch {
	case ch == nil || !ch.has(slot):
		return graph.Value{}
	case ch.isFull():
		return c.valueAt(ch, uint64(slot%blockSlots))
	default:
		return c.valueAt(ch, ch.rank(slot))
	}
}

func (c *Columns) valueAt(ch *chunk, rank uint64) graph.Value {
	switch ch.encoding {
	case asInts:
		return graph.Int(int64(binary.LittleEndian.Uint64(c.data[ch.offset+8*rank:])))
	case asFloats:
		return graph.Float(math.Float64frombits(binary.LittleEndian.Uint64(c.data[ch.offset+8*rank:])))
	case asTrue:
		return graph.Bool(true)
	default:
		back := uint64(binary.LittleEndian.Uint32(c.data[ch.offset+4*rank:]))
		encoded := codec.Borrow(c.data[ch.offset-back : ch.offset])
		if graph.Kind(encoded[0]) == graph.KindString && encoded[1] < 0x80 { // a length of one byte
			return graph.String(encoded[2:][:encoded[1]])
		}
		value, _, err := graph.DecodeValue(encoded)
		if err != nil {
			panic("a mapped file changed after it was checked: " + err.Error())
		}
		return value
	}
}

// Of yields each column in which a slot has a value.
func (c *Columns) Of(slot uint32) iter.Seq2[ident.Token, graph.Value] {
	return func(yield func(ident.Token, graph.Value) bool) {
		block := int(slot / blockSlots)
		if block >= len(c.byBlock) {
			return
		}
		for _, number := range c.inBlock[c.byBlock[block].start:c.byBlock[block].end] {
			ch := &c.chunks[number]
			if value := c.valueIn(ch, slot); !value.IsNull() && !yield(ch.column, value) {
				return
			}
		}
	}
}

// Column yields the values of a column by ascending slot.
func (c *Columns) Column(column ident.Token) iter.Seq2[uint32, graph.Value] {
	return func(yield func(uint32, graph.Value) bool) {
		chunks := c.chunksOf(column)
		for i := range chunks {
			ch, rank := &chunks[i], uint64(0)
			for w, word := range ch.present {
				for ; word != 0; word, rank = word&(word-1), rank+1 {
					slot := ch.block*blockSlots + uint32(w*64+bits.TrailingZeros64(word))
					if !yield(slot, c.valueAt(ch, rank)) {
						return
					}
				}
			}
		}
	}
}

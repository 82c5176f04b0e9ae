package exec

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A wordKey stands for one or two small values. Its tag says of what kinds, and is never 0.
type wordKey struct {
	a, b uint64
	tag  uint32
}

func keyOfWord(kind value.Kind, word uint64) wordKey { return wordKey{word, 0, uint32(kind) + 1} }

func nodeKey(id graph.NodeID) wordKey { return keyOfWord(value.KindNode, uint64(id)) }

// keyOfValue reports whether v is small enough.
func keyOfValue(v value.Value) (wordKey, bool) {
	if v.Kind() == value.KindString {
		return keyOfText(v.Text())
	}
	kind, word, ok := v.Word()
	return keyOfWord(kind, word), ok
}

// keyOfText reads a string from both ends. The length, in the tag, says how those overlap.
func keyOfText(s string) (k wordKey, ok bool) {
	n := len(s)
	switch k.tag = uint32(n+1) << 16; {
	case n >= 8:
		k.a, k.b = binary.LittleEndian.Uint64([]byte(s[:8])), binary.LittleEndian.Uint64([]byte(s[n-8:]))
	case n >= 4:
		k.a, k.b = uint64(binary.LittleEndian.Uint32([]byte(s[:4]))), uint64(binary.LittleEndian.Uint32([]byte(s[n-4:])))
	case n > 0:
		k.a = uint64(s[0]) | uint64(s[n/2])<<8 | uint64(s[n-1])<<16
	}
	return k, n <= 16
}

func keyOfPair(first, second value.Value) (wordKey, bool) {
	kindA, a, okA := first.Word()
	kindB, b, okB := second.Word()
	return wordKey{a, b, (uint32(kindA)+1)<<8 | uint32(kindB)}, okA && okB
}

// A wordTable gives numbers to keys. It is several times as fast as a map, holds no
// pointers, and counts its own memory.
type wordTable struct {
	entries []wordEntry // a power of two, at most half of them used
	count   int
	shift   uint8
	seeds   [2]uint64 // so that no data can be made to collide
	share   share
}

// A wordEntry spells out its key, which as a field would be padded.
type wordEntry struct {
	a, b   uint64
	tag    uint32
	number uint32
}

const wordEntryBytes = 24

func (x *run) newWordTable() wordTable { return wordTable{share: share{budget: &x.budget}} }

// place returns the entry that has k, or else the empty one where it belongs.
func (t *wordTable) place(k wordKey) *wordEntry {
	high, low := bits.Mul64(k.a^t.seeds[0], k.b^t.seeds[1])
	for at := (high ^ low) * 0x9e3779b97f4a7c15 >> (t.shift & 63); ; at = (at + 1) & uint64(len(t.entries)-1) {
		if e := &t.entries[at]; e.a == k.a && e.b == k.b && e.tag == k.tag || e.tag == 0 {
			return e
		}
	}
}

func (t *wordTable) find(k wordKey) (number int, found bool) {
	if t.count == 0 {
		return 0, false
	}
	e := t.place(k)
	return int(e.number), e.tag != 0
}

// intern returns the number of k, which is next if it had none.
func (t *wordTable) intern(k wordKey, next int) (number int, added bool) {
	if 2*t.count >= len(t.entries) {
		t.grow()
	}
	e := t.place(k)
	if added = e.tag == 0; added {
		*e, t.count = wordEntry{k.a, k.b, k.tag, uint32(next)}, t.count+1
	}
	return int(e.number), added
}

func (t *wordTable) grow() {
	old, size := t.entries, max(16, 2*len(t.entries))
	t.share.set(int64(size) * wordEntryBytes)
	t.entries, t.shift = make([]wordEntry, size), uint8(64-bits.TrailingZeros(uint(size)))
	if old == nil {
		t.seeds = [2]uint64{rand.Uint64(), rand.Uint64()}
	}
	for _, e := range old {
		if e.tag != 0 {
			*t.place(wordKey{e.a, e.b, e.tag}) = e
		}
	}
}

// reset keeps only a small array, since clearing takes as long as the table was ever large.
func (t *wordTable) reset() {
	if len(t.entries) > 64 {
		t.entries = nil
		t.share.set(0)
	} else if t.count > 0 {
		clear(t.entries)
	}
	t.count = 0
}

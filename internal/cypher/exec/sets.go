package exec

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A keySet numbers values, or tuples of one length, in order of arrival.
type keySet struct {
	small wordTable
	large map[string]int // by value.AppendKey
	key   []byte
	share share
}

// entryBytes is about what an entry of a map takes beyond its key's bytes.
const entryBytes = 64

func (x *run) newKeySet() *keySet {
	return &keySet{small: x.newWordTable(), share: share{budget: &x.budget}}
}

func (s *keySet) size() int { return s.small.count + len(s.large) }

// intern returns the number of v, and whether that is new.
func (s *keySet) intern(v value.Value) (number int, added bool) {
	if k, ok := keyOfValue(v); ok {
		return s.small.intern(k, s.size())
	}
	s.key = value.AppendKey(s.key[:0], v)
	return s.internLarge()
}

func (s *keySet) internPair(a, b value.Value) (number int, added bool) {
	if k, ok := keyOfPair(a, b); ok {
		return s.small.intern(k, s.size())
	}
	s.key = value.AppendKey(value.AppendKey(s.key[:0], a), b)
	return s.internLarge()
}

func (s *keySet) internRow(row []value.Value, slots []ast.Slot) (number int, added bool) {
	switch len(slots) {
	case 1:
		return s.intern(row[slots[0]])
	case 2:
		return s.internPair(row[slots[0]], row[slots[1]])
	}
	s.key = s.key[:0]
	for _, slot := range slots {
		s.key = value.AppendKey(s.key, row[slot])
	}
	return s.internLarge()
}

func (s *keySet) internLarge() (number int, added bool) {
	if number, known := s.large[string(s.key)]; known {
		return number, false
	}
	if s.share.add(entryBytes + int64(len(s.key))); s.large == nil {
		s.large = map[string]int{}
	}
	number = s.size()
	s.large[string(s.key)] = number
	return number, true
}

func (s *keySet) find(v value.Value) (number int, found bool) {
	if k, ok := keyOfValue(v); ok {
		return s.small.find(k)
	}
	s.key = value.AppendKey(s.key[:0], v)
	number, found = s.large[string(s.key)]
	return number, found
}

// reset reuses only a small map, since clearing takes as long as the map was ever large.
func (s *keySet) reset() {
	if s.small.reset(); len(s.large) > 256 {
		s.large = nil
	}
	if clear(s.large); cap(s.key) > smallValue {
		s.key = nil
	}
	s.share.set(0)
}

// A nodeSet holds ids of nodes: in a table at first, and once that would be the slower, in a
// bitmap. Ids past the bitmap, such as those of reused slots, stay in the table.
type nodeSet struct {
	x      *run
	bitmap []uint64
	table  wordTable
	share  share
}

func (x *run) newNodeSet() nodeSet {
	return nodeSet{x: x, table: x.newWordTable(), share: share{budget: &x.budget}}
}

// add reports whether id is new.
func (s *nodeSet) add(id uint64) bool {
	if id/64 >= uint64(len(s.bitmap)) {
		return s.addToTable(id)
	}
	word := s.bitmap[id/64]
	s.bitmap[id/64] = word | 1<<(id%64)
	return word>>(id%64)&1 == 0
}

// appendNew adds ids, and appends to fresh those that were new.
func (s *nodeSet) appendNew(fresh, ids []uint64) []uint64 {
	for _, id := range ids {
		if id/64 >= uint64(len(s.bitmap)) {
			if s.addToTable(id) {
				fresh = append(fresh, id)
			}
		} else if word := &s.bitmap[id/64]; *word>>(id%64)&1 == 0 {
			*word, fresh = *word|1<<(id%64), append(fresh, id)
		}
	}
	return fresh
}

func (s *nodeSet) has(id uint64) bool {
	if id/64 < uint64(len(s.bitmap)) {
		return s.bitmap[id/64]>>(id%64)&1 != 0
	}
	_, found := s.table.find(nodeKey(graph.NodeID(id)))
	return found
}

func (s *nodeSet) addToTable(id uint64) bool {
	const fewest, wordsPerID = 64, 64 // of the bitmap, which take as long to make as one id does in the table
	_, added := s.table.intern(nodeKey(graph.NodeID(id)), 0)
	if !added || s.bitmap != nil || s.table.count%fewest != 0 {
		return added
	}
	if words := s.x.Graph.Unrecorded().NodeCount()/64 + 1; words <= wordsPerID*s.table.count {
		s.share.set(8 * int64(words))
		s.bitmap = make([]uint64, words)
		for _, e := range s.table.entries {
			if e.tag != 0 && e.a/64 < uint64(words) {
				s.add(e.a)
			}
		}
	}
	return true
}

func (s *nodeSet) reset() {
	s.table.reset()
	s.bitmap = nil
	s.share.set(0)
}

// A valueSet holds single values.
type valueSet struct {
	nodes  nodeSet
	others *keySet
}

func (x *run) newValueSet() *valueSet { return &valueSet{x.newNodeSet(), x.newKeySet()} }

// add reports whether v is new.
func (s *valueSet) add(v value.Value) bool {
	if v.Kind() == value.KindNode {
		return s.nodes.add(uint64(v.Node()))
	}
	_, added := s.others.intern(v)
	return added
}

func (s *valueSet) reset() {
	s.nodes.reset()
	s.others.reset()
}

// Package value holds what a query computes with: the values of properties, and
// nodes, edges and paths. It has their operators and their order.
//
// A Value never changes, so neither may the slices that it returns. One made from a
// stored value shares that memory, and must not outlive it.
package value

import (
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/graftdb/graft/graph"
)

// A Value is immutable, and the zero one is null. Only lists, maps, paths and the
// kinds that Boxed returns take an allocation. An accessor panics on another kind.
type Value struct {
	_    [0]func() // == would compare addresses
	kind Kind
	bits uint64         // a number, an id, or the length of a string
	data unsafe.Pointer // a string's bytes, a *list, a *entries, a *Path or a *graph.Value
}

// Bytes is the size of a Value itself.
const Bytes = int64(unsafe.Sizeof(Value{}))

// MaxDepth bounds lists and maps inside one another. The executor refuses a deeper
// value as soon as it is made, so functions on values may recurse.
const MaxDepth = 128

// A measure counts a part that is shared once for each use, so that it also bounds
// the time to walk a value.
type measure struct {
	size  int64
	depth int
}

func (m *measure) add(v Value) {
	m.size, m.depth = min(m.size+v.Size(), math.MaxInt64/4), max(m.depth, v.Depth()+1)
}

type list struct {
	measure
	items []Value
}

// An Entry is one member of a map.
type Entry struct {
	Key   string
	Value Value
}

type entries struct {
	measure
	sorted []Entry
}

// A Path is a walk: Edges[i] joins Nodes[i] and Nodes[i+1], in either direction.
type Path struct {
	Nodes []graph.NodeID
	Edges []graph.EdgeID
}

// Bool returns a boolean.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, bits: 1}
	}
	return Value{kind: KindBool}
}

// Int returns an integer.
func Int(n int64) Value { return Value{kind: KindInt, bits: uint64(n)} }

// Float returns a float.
func Float(f float64) Value { return Value{kind: KindFloat, bits: math.Float64bits(f)} }

// String returns a string.
func String(s string) Value {
	return Value{kind: KindString, bits: uint64(len(s)), data: unsafe.Pointer(unsafe.StringData(s))}
}

// Node returns a node.
func Node(id graph.NodeID) Value { return Value{kind: KindNode, bits: uint64(id)} }

// Edge returns an edge, which queries call a relationship.
func Edge(id graph.EdgeID) Value { return Value{kind: KindEdge, bits: uint64(id)} }

// PathOf returns a path, which keeps p's slices.
func PathOf(p Path) Value { return Value{kind: KindPath, data: unsafe.Pointer(&p)} }

// List returns a list, which keeps items.
func List(items ...Value) Value {
	l := &list{measure{Bytes, 1}, items}
	for _, item := range items {
		l.add(item)
	}
	return Value{kind: KindList, data: unsafe.Pointer(l)}
}

// Map returns a map, which sorts and keeps members. Of those with one key the last counts.
func Map(members ...Entry) Value {
	slices.SortStableFunc(members, func(a, b Entry) int { return strings.Compare(a.Key, b.Key) })
	m := &entries{measure{Bytes, 1}, members[:0]}
	for i, member := range members {
		if i+1 == len(members) || members[i+1].Key != member.Key {
			m.sorted, m.size = append(m.sorted, member), m.size+16+int64(len(member.Key))
			m.add(member.Value)
		}
	}
	return Value{kind: KindMap, data: unsafe.Pointer(m)}
}

// Kind returns the value's type.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is null.
func (v Value) IsNull() bool { return v.kind == KindNull }

// IsTrue reports whether v is the boolean true.
func (v Value) IsTrue() bool { return v.kind == KindBool && v.bits != 0 }

func (v Value) must(k Kind) {
	if v.kind != k {
		panic("a value was taken for another kind")
	}
}

// Bool returns a boolean's value.
func (v Value) Bool() bool { v.must(KindBool); return v.bits != 0 }

// Int returns an integer's value.
func (v Value) Int() int64 { v.must(KindInt); return int64(v.bits) }

// Float returns a float's value, or the float nearest to an integer.
func (v Value) Float() float64 {
	if v.kind == KindInt {
		return float64(int64(v.bits))
	}
	v.must(KindFloat)
	return math.Float64frombits(v.bits)
}

// Text returns a string's value.
func (v Value) Text() string { v.must(KindString); return unsafe.String((*byte)(v.data), v.bits) }

// Node returns a node's id.
func (v Value) Node() graph.NodeID { v.must(KindNode); return graph.NodeID(v.bits) }

// Edge returns an edge's id.
func (v Value) Edge() graph.EdgeID { v.must(KindEdge); return graph.EdgeID(v.bits) }

// Path returns a path's elements, which must not be changed.
func (v Value) Path() Path { v.must(KindPath); return *(*Path)(v.data) }

// Items returns a list's items, which must not be changed.
func (v Value) Items() []Value { v.must(KindList); return slices.Clip((*list)(v.data).items) }

// Entries returns a map's members in order of key. They must not be changed.
func (v Value) Entries() []Entry { v.must(KindMap); return slices.Clip((*entries)(v.data).sorted) }

// Get returns a member of a map.
func (v Value) Get(key string) (member Value, found bool) {
	sorted := v.Entries()
	if i, found := slices.BinarySearchFunc(sorted, key, func(e Entry, key string) int { return strings.Compare(e.Key, key) }); found {
		return sorted[i].Value, true
	}
	return Value{}, false
}

// Boxed returns bytes, a temporal value or a point as package graph has them.
func (v Value) Boxed() graph.Value {
	if !TypeBoxed.Has(v.kind) {
		panic("a value was taken for another kind")
	}
	return *(*graph.Value)(v.data)
}

func box(stored graph.Value) Value {
	return Value{kind: Kind(stored.Kind()), data: unsafe.Pointer(&stored)}
}

// Size returns about how many bytes v takes, in constant time.
func (v Value) Size() int64 {
	switch v.kind {
	case KindNull, KindBool, KindInt, KindFloat, KindNode, KindEdge:
		return Bytes
	case KindString:
		return Bytes + int64(v.bits)
	case KindList, KindMap:
		return (*measure)(v.data).size
	case KindPath:
		return 3*Bytes + 16*int64(len(v.Path().Nodes))
	default:
		return 3*Bytes + int64(v.Boxed().Size())
	}
}

// Identical reports whether two values are one in memory.
func Identical(a, b Value) bool { return a.kind == b.kind && a.bits == b.bits && a.data == b.data }

// Depth returns how many lists and maps lie inside one another in v, in constant time.
func (v Value) Depth() int {
	if v.kind == KindList || v.kind == KindMap {
		return (*measure)(v.data).depth
	}
	return 0
}

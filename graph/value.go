package graph

import (
	"encoding/binary"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/codec"
)

// A Kind is the type of a Value. The numbers are stored on disk.
type Kind uint8

// The kinds of value.
const (
	KindNull Kind = iota
	KindBool
	KindInt
	KindFloat
	KindString
	KindBytes
	KindList
	KindMap
	KindDate
	KindLocalTime
	KindTime
	KindLocalDateTime
	KindDateTime
	KindDuration
	KindPoint
)

func (k Kind) String() string {
	names := [...]string{
		"null", "boolean", "integer", "float", "string", "bytes", "list", "map",
		"date", "local time", "time", "local date-time", "date-time", "duration", "point",
	}
	if int(k) >= len(names) {
		return "unknown kind"
	}
	return names[k]
}

// A Value is an immutable property value. The zero Value is null, which may
// stand inside a list or map but is never a property itself.
//
// Two values are == exactly when they have the same kind and the same bits:
// Int(1) differs from Float(1), and a NaN equals itself.
//
// Each As method reports whether the value has that kind; none converts.
type Value struct {
	kind Kind
	word uint64 // booleans, integers and floats
	body string // strings and bytes; for the other kinds, their encoded parts
}

// Bool returns a boolean value.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, word: 1}
	}
	return Value{kind: KindBool}
}

// Int returns an integer value.
func Int(n int64) Value { return Value{kind: KindInt, word: uint64(n)} }

// Float returns a floating-point value. NaN payloads and -0 are kept.
func Float(f float64) Value { return Value{kind: KindFloat, word: math.Float64bits(f)} }

// String returns a text value. Only UTF-8 can be stored; see Bytes.
func String(s string) Value { return Value{kind: KindString, body: s} }

// Bytes returns a value holding a copy of b.
func Bytes(b []byte) Value { return Value{kind: KindBytes, body: string(b)} }

// List returns a list of items, which may differ in kind.
func List(items ...Value) Value {
	size := binary.MaxVarintLen32
	for _, item := range items {
		size += item.encodedSize()
	}
	body := binary.AppendUvarint(make([]byte, 0, size), uint64(len(items)))
	for _, item := range items {
		body = AppendValue(body, item)
	}
	return Value{kind: KindList, body: codec.Borrow(body)}
}

// Map returns a value holding a copy of entries.
func Map(entries map[string]Value) Value {
	names, size := make([]string, 0, 16), binary.MaxVarintLen32
	for name, entry := range entries {
		names, size = append(names, name), size+String(name).encodedSize()+entry.encodedSize()
	}
	slices.Sort(names)
	body := binary.AppendUvarint(make([]byte, 0, size), uint64(len(entries)))
	for _, name := range names {
		body = AppendValue(codec.AppendString(body, name), entries[name])
	}
	return Value{kind: KindMap, body: codec.Borrow(body)}
}

// Kind returns the value's type.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is the zero Value.
func (v Value) IsNull() bool { return v.kind == KindNull }

// Clone returns an equal value that shares no memory with v.
func (v Value) Clone() Value {
	v.body = strings.Clone(v.body)
	return v
}

// AsBool returns the boolean in v.
func (v Value) AsBool() (b, ok bool) {
	return v.kind == KindBool && v.word != 0, v.kind == KindBool
}

// AsInt returns the integer in v.
func (v Value) AsInt() (int64, bool) {
	if v.kind != KindInt {
		return 0, false
	}
	return int64(v.word), true
}

// AsFloat returns the float in v.
func (v Value) AsFloat() (float64, bool) {
	if v.kind != KindFloat {
		return 0, false
	}
	return math.Float64frombits(v.word), true
}

// Number returns an integer or a float as a float64, which rounds an integer
// beyond 2^53.
func (v Value) Number() (float64, bool) {
	if n, ok := v.AsInt(); ok {
		return float64(n), true
	}
	return v.AsFloat()
}

// AsString returns the text in v.
func (v Value) AsString() (string, bool) {
	if v.kind != KindString {
		return "", false
	}
	return v.body, true
}

// AsBytes returns a copy of the bytes in v.
func (v Value) AsBytes() ([]byte, bool) {
	if v.kind != KindBytes {
		return nil, false
	}
	return []byte(v.body), true
}

// AsList returns the items of a list.
func (v Value) AsList() ([]Value, bool) {
	r, ok := v.parts(KindList)
	if !ok {
		return nil, false
	}
	items := make([]Value, r.Count())
	for i := range items {
		items[i] = readValue(&r)
	}
	return items, true
}

// AsMap returns the entries of a map.
func (v Value) AsMap() (map[string]Value, bool) {
	r, ok := v.parts(KindMap)
	if !ok {
		return nil, false
	}
	n := r.Count()
	entries := make(map[string]Value, n)
	for range n {
		name := r.Text()
		entries[name] = readValue(&r)
	}
	return entries, true
}

// Entries yields the entries of a map, in order of name, without allocating. Any other value has none.
func (v Value) Entries() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if r, ok := v.parts(KindMap); ok {
			for n := r.Count(); n > 0 && yield(r.Text(), readValue(&r)); {
				n--
			}
		}
	}
}

// parts reads v's body if v has the given kind, and reads only zeros if not.
func (v Value) parts(kind Kind) (codec.Reader, bool) {
	if v.kind != kind {
		return codec.NewReader(""), false
	}
	return codec.NewReader(v.body), true
}

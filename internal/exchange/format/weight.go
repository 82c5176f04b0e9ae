package format

import (
	"math"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
)

// A WeightType is the Go name of the type of a file's weights, one of
// WeightTypes. The empty one means that the user has not said.
type WeightType string

// WeightTypes lists the valid types.
func WeightTypes() []WeightType {
	return []WeightType{
		"float64", "float32", "int", "int8", "int16", "int32", "int64",
		"uint", "uint8", "uint16", "uint32", "uint64", "uintptr", "byte", "rune", "bool",
	}
}

// DefaultWeightType returns the type assumed for weights of so many bytes: a
// float where there is one.
func DefaultWeightType(size int) WeightType {
	return map[int]WeightType{1: "uint8", 2: "uint16", 4: "float32", 8: "float64"}[size]
}

// Size returns the bytes in one weight.
func (t WeightType) Size() int {
	switch t {
	case "int8", "uint8", "byte", "bool":
		return 1
	case "int16", "uint16":
		return 2
	case "int32", "uint32", "rune", "float32":
		return 4
	default:
		return 8
	}
}

// IsFloat reports whether t is float32 or float64.
func (t WeightType) IsFloat() bool { return strings.HasPrefix(string(t), "float") }

func (t WeightType) isSigned() bool { return strings.HasPrefix(string(t), "int") || t == "rune" }

// Decode returns the weight whose bits are the low bytes of bits. An unsigned
// one that no int64 holds becomes its decimal text.
func (t WeightType) Decode(bits uint64) graph.Value {
	unused := 64 - 8*t.Size()
	bits = bits << unused >> unused
	switch {
	case t == "bool":
		return graph.Bool(bits != 0)
	case t == "float32":
		return graph.Float(float64(math.Float32frombits(uint32(bits))))
	case t == "float64":
		return graph.Float(math.Float64frombits(bits))
	case t.isSigned():
		return graph.Int(int64(bits<<unused) >> unused)
	case bits > math.MaxInt64:
		return graph.String(strconv.FormatUint(bits, 10))
	default:
		return graph.Int(int64(bits))
	}
}

// Encode returns the bits of v as a weight, and whether they stand for the same
// number. If they do not, they are the nearest float, or else 0.
func (t WeightType) Encode(v graph.Value) (bits uint64, exact bool) {
	if t.IsFloat() {
		return t.encodeFloat(v)
	}
	if f, ok := v.AsFloat(); ok && f == math.Trunc(f) && f >= -0x1p63 && f < 0x1p63 {
		v = graph.Int(int64(f))
	}
	if n, ok := v.AsInt(); ok {
		bits = uint64(n)
	} else if text, ok := v.AsString(); ok {
		bits, _ = strconv.ParseUint(text, 10, 64)
	} else if v == graph.Bool(true) {
		bits = 1
	}
	if t.Decode(bits) != v {
		return 0, false
	}
	unused := 64 - 8*t.Size()
	return bits << unused >> unused, true
}

func (t WeightType) encodeFloat(v graph.Value) (bits uint64, exact bool) {
	f, exact := v.AsFloat()
	if n, ok := v.AsInt(); ok {
		f = float64(n)
		exact = f < 0x1p63 && int64(f) == n
	}
	if t == "float64" {
		return math.Float64bits(f), exact
	}
	return uint64(math.Float32bits(float32(f))), exact && (float64(float32(f)) == f || math.IsNaN(f))
}

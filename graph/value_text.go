package graph

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// String returns v for people to read. Strings are quoted, with control
// characters escaped; temporal values are in ISO 8601.
func (v Value) String() string {
	switch v.kind {
	case KindNull:
		return "null"
	case KindFloat:
		return floatText(first(v.AsFloat()))
	case KindString:
		return strconv.Quote(v.body)
	case KindBytes:
		return "0x" + hex.EncodeToString([]byte(v.body))
	case KindList:
		var items []string
		for _, item := range first(v.AsList()) {
			items = append(items, item.String())
		}
		return "[" + strings.Join(items, ", ") + "]"
	case KindMap:
		entries := first(v.AsMap())
		var items []string
		for _, name := range slices.Sorted(maps.Keys(entries)) {
			items = append(items, strconv.Quote(name)+": "+entries[name].String())
		}
		return "{" + strings.Join(items, ", ") + "}"
	case KindPoint:
		return "point(" + first(v.AsPoint()).asMap().String() + ")"
	default:
		return fmt.Sprint(v.Interface())
	}
}

// floatText never looks like an integer.
func floatText(f float64) string {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.FormatFloat(f, 'e', -1, 64)
	case f == math.Trunc(f):
		return strconv.FormatFloat(f, 'f', 1, 64)
	default:
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
}

func (p Point) asMap() Value {
	entries := map[string]Value{"srid": Int(int64(p.SRID)), "x": Float(p.X), "y": Float(p.Y)}
	if p.HasZ {
		entries["z"] = Float(p.Z)
	}
	return Map(entries)
}

// MarshalJSON writes v as plain JSON. What JSON lacks becomes a string (bytes
// in base64, temporal values in ISO 8601, "NaN", "Infinity", "-Infinity") or,
// for a point, an object with srid, x, y and z.
func (v Value) MarshalJSON() ([]byte, error) {
	switch v.kind {
	case KindFloat:
		f := first(v.AsFloat())
		if math.IsNaN(f) || math.IsInf(f, 0) {
			return json.Marshal(floatText(f))
		}
		return []byte(floatText(f)), nil
	case KindList:
		return json.Marshal(first(v.AsList()))
	case KindMap:
		return json.Marshal(first(v.AsMap()))
	case KindPoint:
		return first(v.AsPoint()).asMap().MarshalJSON()
	case KindDate, KindLocalTime, KindTime, KindLocalDateTime, KindDateTime, KindDuration:
		return json.Marshal(v.String())
	default:
		return json.Marshal(v.Interface())
	}
}

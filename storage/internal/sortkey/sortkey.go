// Package sortkey encodes values so that their bytes are equal and ordered as
// the values are in openCypher. No key is a prefix of another, so the keys of
// several values can be joined. docs/formats.md has the bytes.
package sortkey

import (
	"encoding/binary"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
)

// The first byte of a key, in the order of kinds.
const (
	tagEnd = iota // closes a list or a map
	tagMap
	tagList
	tagBytes
	tagPoint
	tagDateTime
	tagLocalDateTime
	tagDate
	tagTime
	tagLocalTime
	tagDuration
	tagString
	tagBool
	tagNumber
	tagNaN
	tagNull
)

const (
	nanosPerSecond  = 1_000_000_000
	secondsPerDay   = 24 * 60 * 60
	secondsPerMonth = 2_629_746 // on average, in the Gregorian calendar
	signBit         = 1 << 63
)

// Append appends the key of v. matchable is false if v is or holds NaN or null:
// it then has a place in the order, but equals nothing, not even itself.
func Append(dst []byte, v graph.Value) (key []byte, matchable bool) {
	switch v.Kind() {
	case graph.KindBool:
		b, _ := v.AsBool()
		return appendBool(append(dst, tagBool), b), true
	case graph.KindInt:
		n, _ := v.AsInt()
		floor, remainder := splitInt(n)
		return appendNumber(dst, floor, remainder), true
	case graph.KindFloat:
		f, _ := v.AsFloat()
		if math.IsNaN(f) {
			return append(dst, tagNaN), false
		}
		return appendNumber(dst, f, 0), true
	case graph.KindString:
		s, _ := v.AsString()
		return appendText(append(dst, tagString), s), true
	case graph.KindBytes:
		b, _ := v.AsBytes()
		return appendText(append(dst, tagBytes), codec.Borrow(b)), true
	case graph.KindList:
		items, _ := v.AsList()
		dst, matchable = AppendAll(append(dst, tagList), items)
		return append(dst, tagEnd), matchable
	case graph.KindMap:
		return appendMap(dst, v)
	case graph.KindPoint:
		return appendPoint(dst, v)
	case graph.KindNull:
		return append(dst, tagNull), false
	default:
		return appendTemporal(dst, v), true
	}
}

// AppendAll is Append for each of values in turn.
func AppendAll(dst []byte, values []graph.Value) (key []byte, matchable bool) {
	matchable = true
	for _, value := range values {
		var ok bool
		dst, ok = Append(dst, value)
		matchable = matchable && ok
	}
	return dst, matchable
}

// splitInt returns the greatest float that is not above n, and what it lacks.
func splitInt(n int64) (floor float64, remainder uint16) {
	floor = float64(n)
	if floor >= 1<<63 || int64(floor) > n {
		floor = math.Nextafter(floor, math.Inf(-1))
	}
	return floor, uint16(n - int64(floor))
}

func appendNumber(dst []byte, floor float64, remainder uint16) []byte {
	return binary.BigEndian.AppendUint16(appendFloat(append(dst, tagNumber), floor), remainder)
}

func appendFloat(dst []byte, f float64) []byte {
	word := math.Float64bits(f) | signBit // which also makes -0 and 0 one
	if math.IsNaN(f) {
		word = math.MaxUint64
	} else if f < 0 {
		word = ^word
	}
	return binary.BigEndian.AppendUint64(dst, word)
}

func appendInts(dst []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		dst = binary.BigEndian.AppendUint64(dst, uint64(n)^signBit)
	}
	return dst
}

func appendBool(dst []byte, b bool) []byte {
	if b {
		return append(dst, 1)
	}
	return append(dst, 0)
}

func appendText(dst []byte, text string) []byte { return append(appendEscaped(dst, text), 0, 1) }

func appendEscaped(dst []byte, text string) []byte {
	for text != "" {
		// Short pieces, because a garbage collection has to wait for each copy.
		piece, _, zero := strings.Cut(text[:min(len(text), 256<<10)], "\x00")
		dst, text = append(dst, piece...), text[len(piece):]
		if zero {
			dst, text = append(dst, 0, 0xff), text[1:]
		}
	}
	return dst
}

func appendMap(dst []byte, v graph.Value) (key []byte, matchable bool) {
	entries, _ := v.AsMap()
	parts := make([]graph.Value, 0, 2*len(entries))
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		parts = append(parts, graph.String(name), entries[name])
	}
	dst, matchable = AppendAll(append(dst, tagMap), parts)
	return append(dst, tagEnd), matchable
}

func appendPoint(dst []byte, v graph.Value) (key []byte, matchable bool) {
	p, _ := v.AsPoint()
	dst = binary.BigEndian.AppendUint32(append(dst, tagPoint), p.SRID)
	dst = appendBool(appendFloat(appendFloat(dst, p.X), p.Y), p.HasZ)
	if p.HasZ {
		dst = appendFloat(dst, p.Z)
	}
	return dst, !math.IsNaN(p.X) && !math.IsNaN(p.Y) && !math.IsNaN(p.Z)
}

func appendTemporal(dst []byte, v graph.Value) []byte {
	switch v.Kind() {
	case graph.KindDate:
		d, _ := v.AsDate()
		return appendInts(append(dst, tagDate), d.Days)
	case graph.KindLocalTime:
		t, _ := v.AsLocalTime()
		return appendInts(append(dst, tagLocalTime), t.Nanos)
	case graph.KindTime:
		t, _ := v.AsTime()
		return appendInts(append(dst, tagTime), t.Nanos-int64(t.Offset)*nanosPerSecond, int64(t.Offset))
	case graph.KindLocalDateTime:
		d, _ := v.AsLocalDateTime()
		return appendInts(append(dst, tagLocalDateTime), d.Seconds, int64(d.Nanos))
	case graph.KindDateTime:
		d, _ := v.AsDateTime()
		return appendText(appendInts(append(dst, tagDateTime), d.Seconds, int64(d.Nanos), int64(d.Offset)), d.Zone)
	default:
		d, _ := v.AsDuration()
		return appendInts(appendAverageSeconds(append(dst, tagDuration), d), int64(d.Nanos), d.Months, d.Days)
	}
}

// appendAverageSeconds works in 128 bits, since each part may take all of 64.
// Flipping the sign bits adds the same amount to every duration.
func appendAverageSeconds(dst []byte, d graph.Duration) []byte {
	var high, low uint64
	for _, part := range [...][2]int64{{d.Months, secondsPerMonth}, {d.Days, secondsPerDay}, {d.Seconds, 1}} {
		partHigh, partLow := bits.Mul64(uint64(part[0])^signBit, uint64(part[1]))
		var carry uint64
		low, carry = bits.Add64(low, partLow, 0)
		high += partHigh + carry
	}
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, high), low)
}

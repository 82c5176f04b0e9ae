// Package exacttest generates values for the tests of formats that lose nothing.
package exacttest

import (
	"math"

	"pgregory.net/rapid"

	"github.com/graftdb/graft/graph"
)

// Texts generates strings, many of which mean something in some format.
func Texts() *rapid.Generator[string] {
	return rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
		"", " ", " a ", "$type", "$value", "NaN", "null", "NULL", "007", "1.0", "2025-03-31", "a;b", "a,b", "a:b", "]",
		`"`, `\`, `\"`, `\;`, "a\nb", "a\r\nb", "\r", "\x00", "=1+1", "\u2028", "\ufeff", "\ufffd", "Tromsø 😀",
	}))
}

// Values generates valid values of every kind, null included, nested at most so deep.
func Values(depth int) *rapid.Generator[graph.Value] {
	return rapid.Custom(func(t *rapid.T) graph.Value {
		kind := graph.Kind(rapid.Uint64().Draw(t, "kind") * 0x9e3779b97f4a7c15 >> 32 % uint64(graph.KindPoint+1))
		switch {
		case kind == graph.KindList && depth > 0:
			return graph.List(rapid.SliceOfN(Values(depth-1), 0, 4).Draw(t, "items")...)
		case kind == graph.KindMap && depth > 0:
			return graph.Map(rapid.MapOfN(Texts(), Values(depth-1), 0, 4).Draw(t, "entries"))
		default:
			return Scalar(t, kind)
		}
	})
}

// Scalar draws a valid value of a kind. For a list or a map it returns null.
func Scalar(t *rapid.T, kind graph.Kind) graph.Value {
	const day, lastDay = 24 * 60 * 60, 365_241_780_470
	within := func(lowest, highest int64) int64 { return rapid.Int64Range(lowest, highest).Draw(t, "number") }
	whole := func() int64 { return within(math.MinInt64, math.MaxInt64) }
	nanos := func() int32 { return int32(within(0, 1) * within(0, 999_999_999)) }
	offset := func() int32 { return int32(within(-18*3600, 18*3600)) }
	float := func() float64 {
		special := rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 1, 1e16, math.Float64frombits(0xfff0000000000123)})
		return rapid.OneOf(rapid.Float64(), rapid.Map(rapid.Uint64(), math.Float64frombits), special).Draw(t, "float")
	}
	switch kind {
	case graph.KindBool:
		return graph.Bool(rapid.Bool().Draw(t, "bool"))
	case graph.KindInt:
		return graph.Int(whole())
	case graph.KindFloat:
		return graph.Float(float())
	case graph.KindString:
		return graph.String(Texts().Draw(t, "text"))
	case graph.KindBytes:
		return graph.Bytes(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes"))
	case graph.KindDate:
		return graph.Date{Days: within(-lastDay, lastDay)}.Value()
	case graph.KindLocalTime:
		return graph.LocalTime{Nanos: within(0, day*1e9-1)}.Value()
	case graph.KindTime:
		return graph.Time{Nanos: within(0, day*1e9-1), Offset: offset()}.Value()
	case graph.KindLocalDateTime:
		return graph.LocalDateTime{Seconds: within(-lastDay*day, lastDay*day), Nanos: nanos()}.Value()
	case graph.KindDateTime:
		zone := rapid.SampledFrom([]string{"", "", "Europe/Oslo", "No/Such] zone"}).Draw(t, "zone")
		return graph.DateTime{Seconds: within(-lastDay*day, lastDay*day), Nanos: nanos(), Offset: offset(), Zone: zone}.Value()
	case graph.KindDuration:
		return graph.Duration{Months: whole(), Days: whole(), Seconds: whole(), Nanos: nanos()}.Value()
	case graph.KindPoint:
		srid := rapid.SampledFrom([]uint32{7203, 9157, 4326, 4979, 0, math.MaxUint32}).Draw(t, "srid")
		return graph.Point{SRID: srid, X: float(), Y: float(), Z: float(), HasZ: rapid.Bool().Draw(t, "3D")}.Value()
	default:
		return graph.Value{}
	}
}

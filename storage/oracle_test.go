package storage_test

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
)

// This file says what a query means, without sort keys.

func kindRank(v graph.Value) int {
	if f, _ := v.AsFloat(); math.IsNaN(f) {
		return 100
	}
	if v.IsNull() {
		return 101
	}
	return slices.Index([]graph.Kind{
		graph.KindMap, graph.KindList, graph.KindBytes, graph.KindPoint, graph.KindDateTime, graph.KindLocalDateTime, graph.KindDate,
		graph.KindTime, graph.KindLocalTime, graph.KindDuration, graph.KindString, graph.KindBool, graph.KindInt,
	}, map[bool]graph.Kind{true: graph.KindInt, false: v.Kind()}[v.Kind() == graph.KindFloat])
}

func exactNumber(v graph.Value) *big.Float {
	if n, ok := v.AsInt(); ok {
		return new(big.Float).SetInt64(n)
	}
	f, _ := v.AsFloat()
	return big.NewFloat(f)
}

func averageNanos(d graph.Duration) *big.Int {
	const day = 86400e9
	total := big.NewInt(int64(d.Nanos))
	for _, part := range [][2]int64{{d.Months, day * 365.2425 / 12}, {d.Days, day}, {d.Seconds, 1e9}} {
		total.Add(total, new(big.Int).Mul(big.NewInt(part[0]), big.NewInt(part[1])))
	}
	return total
}

// partsOf returns the values by which a compound value is ordered, or nil.
func partsOf(v graph.Value) (parts []graph.Value) {
	ints := func(numbers ...int64) {
		for _, n := range numbers {
			parts = append(parts, graph.Int(n))
		}
	}
	if items, ok := v.AsList(); ok {
		return items
	} else if entries, ok := v.AsMap(); ok {
		for _, name := range slices.Sorted(maps.Keys(entries)) {
			parts = append(parts, graph.String(name), entries[name])
		}
	} else if p, ok := v.AsPoint(); ok {
		if parts = []graph.Value{graph.Int(int64(p.SRID)), graph.Float(p.X), graph.Float(p.Y)}; p.HasZ {
			parts = append(parts, graph.Float(p.Z))
		}
	} else if d, ok := v.AsDateTime(); ok {
		ints(d.Seconds, int64(d.Nanos), int64(d.Offset))
		parts = append(parts, graph.String(d.Zone))
	} else if d, ok := v.AsLocalDateTime(); ok {
		ints(d.Seconds, int64(d.Nanos))
	} else if d, ok := v.AsDate(); ok {
		ints(d.Days)
	} else if t, ok := v.AsTime(); ok {
		ints(t.Nanos-1e9*int64(t.Offset), int64(t.Offset))
	} else if t, ok := v.AsLocalTime(); ok {
		ints(t.Nanos)
	} else if d, ok := v.AsDuration(); ok {
		ints(d.Months, d.Days, d.Seconds)
	} else if b, ok := v.AsBool(); ok && b {
		ints(1)
	}
	return parts
}

func compareValues(a, b graph.Value) int {
	if order := cmp.Compare(kindRank(a), kindRank(b)); order != 0 || kindRank(a) >= 100 {
		return order
	}
	switch a.Kind() {
	case graph.KindInt, graph.KindFloat:
		return exactNumber(a).Cmp(exactNumber(b))
	case graph.KindString:
		x, _ := a.AsString()
		y, _ := b.AsString()
		return slices.Compare([]rune(x), []rune(y))
	case graph.KindBytes:
		x, _ := a.AsBytes()
		y, _ := b.AsBytes()
		return bytes.Compare(x, y)
	case graph.KindDuration:
		x, _ := a.AsDuration()
		y, _ := b.AsDuration()
		if order := averageNanos(x).Cmp(averageNanos(y)); order != 0 {
			return order
		}
	}
	return slices.CompareFunc(partsOf(a), partsOf(b), compareValues)
}

func equalsNothing(v graph.Value) bool {
	return kindRank(v) >= 100 || slices.ContainsFunc(partsOf(v), equalsNothing)
}

func equalValues(a, b graph.Value) bool { return compareValues(a, b) == 0 && !equalsNothing(a) }

// withinBound takes a side of 1 for a lower bound and -1 for an upper.
func withinBound(v graph.Value, bound *graph.Bound, side int) bool {
	if bound == nil {
		return true
	}
	if equalsNothing(bound.Value) || kindRank(v) != kindRank(bound.Value) ||
		slices.Contains([]graph.Kind{graph.KindMap, graph.KindPoint, graph.KindDuration}, v.Kind()) {
		return false
	}
	order := side * compareValues(v, bound.Value)
	return order > 0 || (order == 0 && !bound.Exclusive)
}

// A row is an element's id and its values for a query's properties.
type row struct {
	id     uint64
	values []graph.Value
}

func (r row) matches(q graph.Criteria) bool {
	if slices.ContainsFunc(r.values, graph.Value.IsNull) || !slices.EqualFunc(r.values[:len(q.Equal)], q.Equal, equalValues) {
		return false
	}
	if len(q.Equal) == len(r.values) {
		return true
	}
	next := r.values[len(q.Equal)]
	if text, ok := next.AsString(); q.Prefix != nil {
		return ok && strings.HasPrefix(text, *q.Prefix)
	}
	return withinBound(next, q.Lower, 1) && withinBound(next, q.Upper, -1)
}

func answer(rows []row, q graph.Criteria) (ids []uint64) {
	rows = slices.DeleteFunc(rows, func(r row) bool { return !r.matches(q) })
	slices.SortFunc(rows, func(a, b row) int {
		return cmp.Or(slices.CompareFunc(a.values, b.values, compareValues), cmp.Compare(uint32(a.id), uint32(b.id)))
	})
	for _, r := range rows {
		ids = append(ids, r.id)
	}
	if q.Descending {
		slices.Reverse(ids)
	}
	return ids
}

func breaks(rows []row, kind graph.DefinitionKind) bool {
	for i, r := range rows {
		incomplete := slices.ContainsFunc(r.values, graph.Value.IsNull)
		repeated := kind == graph.Unique &&
			slices.ContainsFunc(rows[:i], func(other row) bool { return slices.EqualFunc(r.values, other.values, equalValues) })
		if repeated || (kind == graph.Required && incomplete) {
			return true
		}
	}
	return false
}

// confusableValues are close to one another in every way that a key could confuse.
func confusableValues() []graph.Value {
	nan, negativeZero, one := graph.Float(math.NaN()), math.Copysign(0, -1), graph.Int(1)
	values := []graph.Value{
		{}, nan, graph.Float(math.Float64frombits(0xfff8_0000_0000_0001)), graph.Bool(false), graph.Bool(true),
		graph.List(), graph.List(one), graph.List(graph.Float(1)), graph.List(one, one), graph.List(graph.List(one), one),
		graph.List(graph.List(one, one)), graph.List(nan), graph.List(graph.Value{}), graph.List(graph.String("a"), graph.String("")),
		graph.Map(nil), graph.Map(graph.Properties{"": one}), graph.Map(graph.Properties{"a": one}), graph.Map(graph.Properties{"a": graph.Float(1)}),
		graph.Map(graph.Properties{"a": one, "b": nan}), graph.Map(graph.Properties{"a": {}}),
		graph.Bytes([]byte{0xff}), graph.Bytes([]byte{0, 0xff}),
		graph.Point{SRID: 1}.Value(), graph.Point{SRID: 1, X: negativeZero}.Value(), graph.Point{SRID: 1, HasZ: true}.Value(),
		graph.Point{SRID: 1, Y: -1}.Value(), graph.Point{SRID: 1, X: math.NaN()}.Value(), graph.Point{SRID: 256}.Value(),
		graph.Date{Days: -1}.Value(), graph.Date{Days: 1}.Value(), graph.LocalTime{}.Value(), graph.LocalTime{Nanos: 1}.Value(),
		graph.Time{}.Value(), graph.Time{Offset: 1}.Value(), graph.Time{Nanos: 1e9, Offset: 1}.Value(), graph.Time{Offset: -1}.Value(),
		graph.LocalDateTime{Seconds: -1, Nanos: 5}.Value(), graph.LocalDateTime{}.Value(), graph.LocalDateTime{Nanos: 5}.Value(),
		graph.DateTime{}.Value(), graph.DateTime{Offset: -60}.Value(), graph.DateTime{Zone: "Etc/UTC"}.Value(),
		graph.DateTime{Seconds: -1, Nanos: 1, Offset: 60}.Value(), graph.DateTime{Nanos: 1, Offset: -60}.Value(),
	}
	for _, d := range []graph.Duration{
		{}, {Nanos: 1}, {Days: 1}, {Seconds: 86400}, {Seconds: 86400, Nanos: 1}, {Months: 1}, {Days: 30}, {Days: 31}, {Seconds: 2629746}, {Days: -1},
		{Months: math.MaxInt64}, {Months: math.MinInt64, Days: math.MaxInt64}, {Days: math.MaxInt64, Seconds: math.MaxInt64},
	} {
		values = append(values, d.Value())
	}
	for _, n := range []int64{0, 1, 2, -1, 1 << 53, 1<<53 + 1, 1<<53 + 2, 1<<53 + 3, -1<<53 - 1, -1<<53 - 3, math.MaxInt64, math.MaxInt64 - 1, math.MinInt64, math.MinInt64 + 1} {
		values = append(values, graph.Int(n), graph.Float(float64(n)))
	}
	for _, f := range []float64{negativeZero, 0.5, -0.5, math.SmallestNonzeroFloat64, math.MaxFloat64, math.Inf(1), math.Inf(-1)} {
		values = append(values, graph.Float(f))
	}
	for _, s := range []string{"", "\x00", "\x00\x01", "a", "a\x00", "a\x00b", "a\x01", "ab", "b", "é", "a\U0010ffff", strings.Repeat("a", 200)} {
		values = append(values, graph.String(s), graph.Bytes([]byte(s)))
	}
	return values
}

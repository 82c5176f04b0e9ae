package parquet

import (
	"math"

	pq "github.com/parquet-go/parquet-go"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
)

// The years 1 to 9999, which every reader's dates hold.
const (
	firstDay = -719162
	lastDay  = 2932896
)

// A columnType is how a column holds its values.
type columnType struct {
	kind graph.Kind
	list bool // of that kind
	text bool // as exact.Text
}

// isEmptyList is the type of a list that suits any column of lists.
func (t columnType) isEmptyList() bool { return t.list && t.kind == graph.KindNull }

func (t columnType) String() string {
	if t.list {
		return t.kind.String() + " list"
	} else if t.text {
		return t.kind.String() + " text"
	}
	return t.kind.String()
}

// A precision is what a column's times demand of its unit.
type precision struct {
	needsNanos  bool
	beyondNanos bool // some time is too far from 1970 to count in nanoseconds
}

func (p precision) inNanos() bool { return p.needsNanos && !p.beyondNanos }

func (p precision) with(q precision) precision {
	return precision{p.needsNanos || q.needsNanos, p.beyondNanos || q.beyondNanos}
}

// typeOf returns the type of column that holds a value, natively if one can.
func typeOf(value graph.Value) (t columnType, p precision) {
	asText := columnType{kind: value.Kind(), text: true}
	items, isList := value.AsList()
	if !isList {
		items = []graph.Value{value}
	}
	t.list = isList
	for _, item := range items {
		q, native := precisionOf(item)
		if !native || item.Kind() != items[0].Kind() {
			return asText, precision{}
		}
		t.kind, p = item.Kind(), p.with(q)
	}
	if p.needsNanos && p.beyondNanos {
		return asText, precision{}
	}
	return t, p
}

func precisionOf(value graph.Value) (p precision, native bool) {
	switch value.Kind() {
	case graph.KindBool, graph.KindInt, graph.KindFloat, graph.KindString, graph.KindBytes:
		return p, true
	case graph.KindDate:
		date, _ := value.AsDate()
		return p, firstDay <= date.Days && date.Days <= lastDay
	case graph.KindLocalTime: // pandas refuses a file with finer times of day
		t, _ := value.AsLocalTime()
		return p, t.Nanos%1000 == 0
	}
	seconds, nanos, ok := clockOf(value)
	const mostSeconds = math.MaxInt64/int64(1e9) - 1
	return precision{nanos%1000 != 0, seconds < -mostSeconds || seconds > mostSeconds},
		ok && firstDay*secondsPerDay <= seconds && seconds < (lastDay+1)*secondsPerDay
}

// clockOf returns a local time, a local date-time or a date-time in plain UTC as a count.
func clockOf(value graph.Value) (seconds, nanos int64, ok bool) {
	if t, ok := value.AsLocalTime(); ok {
		return 0, t.Nanos, true
	}
	if t, ok := value.AsLocalDateTime(); ok {
		return t.Seconds, int64(t.Nanos), true
	}
	t, ok := value.AsDateTime()
	return t.Seconds, int64(t.Nanos), ok && t.Offset == 0 && t.Zone == ""
}

func (t columnType) node(p precision) pq.Node {
	if t.text {
		return pq.Optional(pq.String())
	}
	unit := pq.Microsecond
	if p.inNanos() {
		unit = pq.Nanosecond
	}
	var node pq.Node
	switch t.kind {
	case graph.KindBool:
		node = pq.Leaf(pq.BooleanType)
	case graph.KindInt:
		node = pq.Int(64)
	case graph.KindFloat:
		node = pq.Leaf(pq.DoubleType)
	case graph.KindBytes:
		node = pq.Leaf(pq.ByteArrayType)
	case graph.KindDate:
		node = pq.Date()
	case graph.KindLocalTime:
		node = pq.TimeAdjusted(unit, false)
	case graph.KindLocalDateTime, graph.KindDateTime:
		node = pq.TimestampAdjusted(unit, t.kind == graph.KindDateTime)
	default:
		node = pq.String()
	}
	if t.list {
		node = pq.List(node)
	}
	return pq.Optional(node)
}

func textValue(text string) pq.Value { return pq.ByteArrayValue([]byte(text)) }

// encode takes a value, or an item of a list, that suits the type.
func (t columnType) encode(value graph.Value, p precision) pq.Value {
	if t.text || t.kind == graph.KindString {
		return textValue(exact.Text(value))
	}
	switch v := value.Interface().(type) {
	case bool:
		return pq.BooleanValue(v)
	case int64:
		return pq.Int64Value(v)
	case float64:
		return pq.DoubleValue(v)
	case []byte:
		return pq.ByteArrayValue(v)
	case graph.Date:
		return pq.Int32Value(int32(v.Days))
	}
	seconds, nanos, _ := clockOf(value)
	if p.inNanos() {
		return pq.Int64Value(seconds*1e9 + nanos)
	}
	return pq.Int64Value(seconds*1e6 + nanos/1e3)
}

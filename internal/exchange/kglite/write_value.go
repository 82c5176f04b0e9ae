package kglite

import (
	"maps"
	"slices"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/kwal"
)

// itemBytes is more than a value, a name or an op takes in a log, besides its text.
const itemBytes = 32

// An exporter turns values into those of a log.
type exporter struct {
	losses format.Losses
	bytes  int // at least what the results so far take in a log
}

func (e *exporter) text(s string) string {
	e.bytes += itemBytes + len(s)
	return s
}

func (e *exporter) properties(entries map[string]graph.Value) kwal.Map {
	m := make(kwal.Map, 0, len(entries))
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		m = append(m, kwal.Property{Name: e.text(name), Value: e.value(entries[name])})
	}
	return m
}

func (e *exporter) value(value graph.Value) kwal.Value {
	e.bytes += itemBytes
	if items, ok := value.AsList(); ok {
		list := make([]kwal.Value, len(items))
		for i, item := range items {
			list[i] = e.value(item)
		}
		return list
	}
	if entries, ok := value.AsMap(); ok {
		return e.properties(entries)
	}
	switch v := value.Interface().(type) {
	case string:
		return e.text(v)
	case []byte:
		e.bytes += itemBytes * len(v)
		return foreign.BytesAsIntegers(value, &e.losses)
	case graph.LocalTime, graph.Time, graph.LocalDateTime, graph.DateTime:
		return e.asText(value, "times and date-times")
	case graph.Date:
		year, month, day := time.Unix(v.Days*24*60*60, 0).UTC().Date()
		if date := (kwal.Date{Year: year, Month: int(month), Day: day}); date.Valid() {
			return date
		}
		return e.asText(value, "dates outside the years -262143 to 262142")
	case graph.Duration:
		duration := kwal.Duration{Months: int32(v.Months), Days: int32(v.Days), Seconds: v.Seconds}
		if int64(duration.Months) != v.Months || int64(duration.Days) != v.Days {
			return e.asText(value, "durations whose months or days exceed 32 bits")
		}
		if v.Nanos != 0 {
			e.losses.Add("fractions of a second in durations (rounded down)", 1)
		}
		return duration
	case graph.Point:
		return e.point(v)
	default:
		return v
	}
}

func (e *exporter) asText(value graph.Value, what string) string {
	e.losses.Add(what+" (written as ISO 8601 text)", 1)
	return e.text(value.String())
}

func (e *exporter) point(p graph.Point) kwal.Value {
	if p.SRID == wgs84 && !p.HasZ {
		return kwal.Point{Latitude: p.Y, Longitude: p.X}
	}
	e.losses.Add("points other than two-dimensional WGS-84 (written as maps)", 1)
	entries := graph.Properties{"srid": graph.Int(int64(p.SRID)), "x": graph.Float(p.X), "y": graph.Float(p.Y)}
	if p.HasZ {
		entries["z"] = graph.Float(p.Z)
	}
	return e.properties(entries)
}

func (e *exporter) nodeKey(n identity) kwal.NodeKey {
	key := kwal.NodeKey{Type: e.text(n.nodeType), ID: e.value(n.id)}
	if number, _ := n.id.AsInt(); n.uniqueID {
		key.ID = uint32(number)
	}
	return key
}

// holdsExactly reports whether a log can hold value without loss.
func holdsExactly(value graph.Value) bool {
	var e exporter
	e.value(value)
	return len(e.losses.Lines()) == 0
}

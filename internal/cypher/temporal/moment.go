// Package temporal makes, takes apart and computes with dates, times and
// durations. Its errors are of package fault. docs/cypher-temporal.md has the rules.
//
// Zone rules come only from package tzdb, never from the machine, so that members
// agree.
package temporal

import (
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
)

// Text returns a temporal value in ISO 8601, as Parse reads it.
func Text(v graph.Value) string { return exact.Text(v) }

// parts says which of a date, a time of day and a zone something has.
type parts uint8

const (
	datePart parts = 1 << iota
	timePart
	zonePart
)

func (p parts) has(all parts) bool { return p&all == all }

// partsOf returns none for a kind that is not an instant.
func partsOf(kind graph.Kind) parts {
	switch kind {
	case graph.KindDate:
		return datePart
	case graph.KindLocalTime:
		return timePart
	case graph.KindTime:
		return timePart | zonePart
	case graph.KindLocalDateTime:
		return datePart | timePart
	case graph.KindDateTime:
		return datePart | timePart | zonePart
	default:
		return 0
	}
}

// A moment is an instant of any kind as a wall clock shows it. What the kind lacks is zero.
type moment struct {
	parts
	day    epochDay
	clock  int64  // nanoseconds since midnight
	offset int64  // seconds east of UTC
	zone   string // a name, or empty if the offset is fixed
}

// momentOf has no parts if v is not an instant.
func momentOf(v graph.Value) moment {
	m := moment{parts: partsOf(v.Kind())}
	switch v.Kind() {
	case graph.KindDate:
		d, _ := v.AsDate()
		m.day = epochDay(d.Days)
	case graph.KindLocalTime:
		t, _ := v.AsLocalTime()
		m.clock = t.Nanos
	case graph.KindTime:
		t, _ := v.AsTime()
		m.clock, m.offset = t.Nanos, int64(t.Offset)
	case graph.KindLocalDateTime:
		d, _ := v.AsLocalDateTime()
		m = m.plus(d.Seconds, int64(d.Nanos))
	case graph.KindDateTime:
		d, _ := v.AsDateTime()
		m.offset, m.zone = int64(d.Offset), d.Zone
		m = m.plus(d.Seconds+m.offset, int64(d.Nanos))
	}
	return m
}

// momentAt returns an instant in UTC.
func momentAt(seconds, nanos int64) moment {
	return moment{parts: datePart | timePart | zonePart}.plus(seconds, nanos)
}

// plus moves the wall clock, and leaves the offset.
func (m moment) plus(seconds, nanos int64) moment {
	days, seconds := floorDiv(seconds, secondsPerDay)
	carry, clock := floorDiv(m.clock+seconds*nanosPerSecond+nanos, nanosPerDay)
	m.day, m.clock = m.day+epochDay(days+carry), clock
	return m
}

func (m moment) wallSeconds() int64  { return int64(m.day)*secondsPerDay + m.clock/nanosPerSecond }
func (m moment) epochSeconds() int64 { return m.wallSeconds() - m.offset }
func (m moment) nanos() int64        { return m.clock % nanosPerSecond }

func (m moment) checkRange() error {
	if m.day < firstDay || m.day > lastDay {
		return errYearRange()
	}
	return nil
}

// value drops what the kind has no room for.
func (m moment) value(kind graph.Kind) (graph.Value, error) {
	if err := m.checkRange(); err != nil && partsOf(kind).has(datePart) {
		return graph.Value{}, err
	}
	switch kind {
	case graph.KindDate:
		return graph.Date{Days: int64(m.day)}.Value(), nil
	case graph.KindLocalTime:
		return graph.LocalTime{Nanos: m.clock}.Value(), nil
	case graph.KindTime:
		return graph.Time{Nanos: m.clock, Offset: int32(m.offset)}.Value(), nil
	case graph.KindLocalDateTime:
		return graph.LocalDateTime{Seconds: m.wallSeconds(), Nanos: int32(m.nanos())}.Value(), nil
	default:
		return graph.DateTime{Seconds: m.epochSeconds(), Nanos: int32(m.nanos()), Offset: int32(m.offset), Zone: m.zone}.Value(), nil
	}
}

// At returns an instant of the kind for t, as clocks in a zone show it.
func At(kind graph.Kind, t time.Time, timezone string) (graph.Value, error) {
	z, err := parseZone(timezone)
	if err != nil {
		return graph.Value{}, err
	}
	return z.sameInstant(momentAt(t.Unix(), int64(t.Nanosecond()))).value(kind)
}

// FromEpoch returns a date-time in UTC.
func FromEpoch(seconds, nanos int64) (graph.Value, error) {
	if nanos < 0 || nanos >= nanosPerSecond {
		return graph.Value{}, invalid("the nanoseconds must be from 0 to %d, not %d", nanosPerSecond-1, nanos)
	}
	return momentAt(seconds, nanos).value(graph.KindDateTime)
}

// FromEpochMillis returns a date-time in UTC.
func FromEpochMillis(millis int64) (graph.Value, error) {
	seconds, millis := floorDiv(millis, 1000)
	return FromEpoch(seconds, millis*1e6)
}

// Convert returns the parts of an instant that another kind has. A missing zone
// is UTC, and a date begins a date-time at midnight.
func Convert(kind graph.Kind, v graph.Value) (graph.Value, error) {
	m := momentOf(v)
	if err := m.checkSource(kind, v); err != nil {
		return graph.Value{}, err
	}
	return m.value(kind)
}

// checkSource reports whether m, which is v, has enough to make the kind.
func (m moment) checkSource(kind graph.Kind, v graph.Value) error {
	needed, what := timePart, "a time of day"
	if partsOf(kind).has(datePart) {
		needed, what = datePart, "a date"
	}
	if !m.has(needed) {
		return wrongType("cannot make a %s from a value of the type %s; give one that has %s", kind, v.Kind(), what)
	}
	return nil
}

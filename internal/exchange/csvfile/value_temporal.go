package csvfile

import (
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
)

// parseTemporal reads a date, a local date-time or a date-time.
func (p *valueParser) parseTemporal(c *column, text string) (graph.Value, error) {
	m, ok := parseMoment(text)
	if !ok {
		if value, err := exact.Parse(c.kind, text); err == nil {
			return value, nil
		}
		return graph.Value{}, notADate()
	}
	if err := m.settle(c.dateOrder); err != nil {
		return graph.Value{}, err
	}
	switch {
	case c.kind == graph.KindDate && m.kind == graph.KindDate:
		return graph.DateOf(m.day.Date()).Value(), nil
	case c.kind == graph.KindLocalDateTime && m.kind != graph.KindDateTime:
		return m.local().Value(), nil
	case c.kind == graph.KindLocalDateTime, c.kind == graph.KindDate && !p.gremlin:
		return graph.Value{}, format.Invalidf("this is more than a %s; make the column's type datetime", c.kind)
	case m.kind != graph.KindDateTime && c.zone != nil:
		hour, minute, second := m.clock.Clock()
		year, month, day := m.day.Date()
		return graph.DateTimeOf(time.Date(year, month, day, hour, minute, second, m.clock.Nanosecond(), c.zone)).Value(), nil
	case m.kind != graph.KindDateTime:
		p.notes.add("a date-time without an offset is taken as UTC")
	}
	instant := m.instant()
	if p.gremlin && instant.Offset != 0 {
		p.notes.add("a date-time with an offset becomes the same instant in UTC")
		instant.Offset = 0
	}
	return instant.Value(), nil
}

// parseTime reads a time of day at an offset, which the column may supply.
func (p *valueParser) parseTime(c *column, text string) (graph.Value, error) {
	value, err := exact.Parse(graph.KindLocalTime, text)
	local, isLocal := value.AsLocalTime()
	if err != nil || !isLocal {
		return parseExact(graph.KindTime, text, "14:30:00+01:00")
	}
	if c.zone == nil {
		p.notes.add("a time without an offset is taken as UTC")
		return graph.Time{Nanos: local.Nanos}.Value(), nil
	}
	// A time has no date, so a zone gives its standard offset: the lesser of winter's and summer's.
	_, january := time.Date(2025, time.January, 1, 0, 0, 0, 0, c.zone).Zone()
	_, july := time.Date(2025, time.July, 1, 0, 0, 0, 0, c.zone).Zone()
	return graph.Time{Nanos: local.Nanos, Offset: int32(min(january, july))}.Value(), nil
}

func notADate() error { return notA("date", "2025-03-31 or 2025-03-31T14:30:00Z") }

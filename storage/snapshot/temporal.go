package snapshot

import (
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // so that zones are known on a machine that has no database of them

	"github.com/graftdb/graft/graph"
)

// temporalKinds lists the kinds by tag, from 1.
func temporalKinds() []graph.Kind {
	return []graph.Kind{graph.KindDate, graph.KindLocalDateTime, graph.KindDateTime, graph.KindLocalTime, graph.KindTime, graph.KindDuration}
}

// FormatTemporal returns the string by which GoGraph's Cypher engine stores a
// temporal value: a tag byte from 1 to 6, then ISO 8601 text. It reports false
// for a value of another kind.
func FormatTemporal(v graph.Value) (string, bool) {
	tag := slices.Index(temporalKinds(), v.Kind()) + 1
	if tag == 0 {
		return "", false
	}
	return string(rune(tag)) + v.String(), true
}

// A TemporalParser reads what FormatTemporal writes, and remembers the zones
// that it has looked up. The zero value is ready. It is for one goroutine.
type TemporalParser struct {
	zones map[string]*time.Location // nil for an unknown name
}

const (
	maxRememberedZones = 2048
	maxZoneName        = 64
)

// Parse returns the value that a tagged string stands for. It reports false for
// any other string, and for a value beyond the range of package graph.
//
// A known zone overrides the offset, which then only chooses between the two
// readings of an hour that is repeated. An unknown zone is dropped.
func (p *TemporalParser) Parse(tagged string) (graph.Value, bool) {
	if tagged == "" || tagged[0] < 1 || int(tagged[0]) > len(temporalKinds()) {
		return graph.Value{}, false
	}
	s := &isoScanner{rest: tagged[1:]}
	var v graph.Value
	switch temporalKinds()[tagged[0]-1] {
	case graph.KindDate:
		v = s.date().Value()
	case graph.KindLocalDateTime:
		v = s.localDateTime().Value()
	case graph.KindDateTime:
		v = p.place(s.localDateTime(), s.offset(), s.zone()).Value()
	case graph.KindLocalTime:
		v = graph.LocalTime{Nanos: s.clock()}.Value()
	case graph.KindTime:
		v = graph.Time{Nanos: s.clock(), Offset: s.offset()}.Value()
	default:
		v = s.duration().Value()
	}
	if s.failed || s.rest != "" || v.Check() != nil {
		return graph.Value{}, false
	}
	return v, true
}

func (p *TemporalParser) place(local graph.LocalDateTime, offset int32, zone string) graph.DateTime {
	d := graph.DateTime{Seconds: local.Seconds - int64(offset), Nanos: local.Nanos, Offset: offset}
	location := p.location(zone)
	if location == nil {
		return d
	}
	d.Zone = location.String()
	if _, actual := time.Unix(d.Seconds, 0).In(location).Zone(); actual != int(offset) {
		wall := time.Unix(local.Seconds, 0).UTC()
		instant := time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), 0, location)
		_, actual = instant.Zone()
		d.Seconds, d.Offset = instant.Unix(), int32(actual)
	}
	return d
}

func (p *TemporalParser) location(name string) *time.Location {
	// "Local", and files such as "localtime", differ from machine to machine.
	if name == "" || name == "Local" || name[0] < 'A' || name[0] > 'Z' || len(name) > maxZoneName {
		return nil
	}
	location, seen := p.zones[name]
	if !seen {
		if p.zones == nil || len(p.zones) == maxRememberedZones {
			p.zones = map[string]*time.Location{}
		}
		name = strings.Clone(name)
		location, _ = time.LoadLocation(name) // nil if unknown
		p.zones[name] = location
	}
	return location
}

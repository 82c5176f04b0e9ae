package temporal

import (
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/temporal/tzdb"
	"github.com/graftdb/graft/internal/exchange/exact"
)

// A zone is a place with rules, or a fixed offset. The zero one is UTC.
type zone struct {
	name  string
	rules *time.Location
	fixed int64
}

// parseZone reads an offset or a name.
func parseZone(text string) (zone, error) {
	switch {
	case text == "Z" || text == "z":
		return zone{}, nil
	case strings.HasPrefix(text, "+") || strings.HasPrefix(text, "-"):
		v, err := exact.Parse(graph.KindTime, "00:00"+text)
		if err != nil {
			return zone{}, unreadable("%.64q is not an offset; write it like '+02:00', from -18:00 to +18:00", text)
		}
		return zone{fixed: momentOf(v).offset}, nil
	default:
		return namedZone(text)
	}
}

func namedZone(name string) (zone, error) {
	rules, found := tzdb.Load(strings.ReplaceAll(name, " ", "_"))
	if !found {
		return zone{}, unreadable("the time zone %.64q is unknown; give a name such as 'Europe/Oslo', or an offset such as '+02:00'", name)
	}
	return zone{name: rules.String(), rules: rules}, nil
}

// ownZone fails if a stored value names a zone that is not known.
func (m moment) ownZone() (zone, error) {
	if m.zone == "" {
		return zone{fixed: m.offset}, nil
	}
	return namedZone(m.zone)
}

func (z zone) offsetAt(epochSeconds int64) int64 {
	if z.rules == nil {
		return z.fixed
	}
	_, offset := time.Unix(epochSeconds, 0).In(z.rules).Zone()
	return int64(offset)
}

// frozen returns the offset that z has at t, for a time that has no date to go by.
func (z zone) frozen(t time.Time) zone { return zone{fixed: z.offsetAt(t.Unix())} }

// sameInstant returns what clocks in z show at m.
func (z zone) sameInstant(m moment) moment {
	offset := z.offsetAt(m.epochSeconds())
	m = m.plus(offset-m.offset, 0)
	m.parts, m.offset, m.zone = m.parts|zonePart, offset, z.name
	return m
}

// sameClock returns the instant at which clocks in z show m. If they do so twice
// it is the earlier one, unless m is in z already and has the offset of the other.
// If they skip m, it is later by the length of the gap.
func (z zone) sameClock(m moment) moment {
	wall := m.wallSeconds()
	fits := func(offset int64) bool { return z.offsetAt(wall-offset) == offset }
	if m.zone != z.name || !fits(m.offset) {
		m.offset = z.offsetAt(wall - secondsPerDay)
		if after := z.offsetAt(wall + secondsPerDay); !fits(m.offset) && fits(after) {
			m.offset = after
		}
	}
	return z.sameInstant(m)
}

// AtWallClock returns the date-time at which clocks in the named zone show local.
func AtWallClock(local graph.LocalDateTime, name string) (graph.Value, error) {
	z, err := parseZone(name)
	if err != nil {
		return graph.Value{}, err
	}
	return z.sameClock(momentOf(local.Value())).value(graph.KindDateTime)
}

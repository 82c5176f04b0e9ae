package temporal

import "github.com/graftdb/graft/graph"

// Units is a set of the parts of a duration.
type Units uint8

// The parts of a duration.
const (
	Months Units = 1 << iota
	Days
	Seconds
)

// Between returns the time from one instant to another: as many whole months as
// fit, then days, then seconds, of those among units. An instant that lacks a
// date or a zone takes the other's, and a date stands for its midnight.
func Between(from, to graph.Value, units Units) (graph.Value, error) {
	start, end := momentOf(from), momentOf(to)
	if start.parts == 0 || end.parts == 0 {
		return graph.Value{}, wrongType("there is no duration between values of the types %s and %s; give dates or times", from.Kind(), to.Kind())
	}
	if !start.has(datePart) {
		start.day, units = end.day, units&Seconds
	} else if !end.has(datePart) {
		end.day, units = start.day, units&Seconds
	}
	start, end, z, err := inOneZone(start, end)
	if err != nil {
		return graph.Value{}, err
	}
	var d graph.Duration
	if units&Months != 0 {
		d.Months = wholeMonths(start.day, lastWholeDay(start, end))
		start.day = start.day.plusMonths(d.Months)
	}
	if units&Days != 0 {
		d.Days = int64(lastWholeDay(start, end) - start.day)
		start.day += epochDay(d.Days)
	}
	if units&Seconds != 0 {
		if d.Months != 0 || d.Days != 0 {
			start = z.sameClock(start)
		}
		carry, nanos := floorDiv(end.nanos()-start.nanos(), nanosPerSecond)
		d.Seconds, d.Nanos = end.epochSeconds()-start.epochSeconds()+carry, int32(nanos)
	}
	return d.Value(), nil
}

// inOneZone prefers the zone of start.
func inOneZone(start, end moment) (_, _ moment, z zone, err error) {
	if !start.has(zonePart) {
		z, err = end.ownZone()
		return z.sameClock(start), end, z, err
	}
	if z, err = start.ownZone(); end.has(zonePart) {
		return start, z.sameInstant(end), z, err
	}
	return start, z.sameClock(end), z, err
}

// lastWholeDay returns the farthest day on which start's time of day does not pass end.
func lastWholeDay(start, end moment) epochDay {
	switch {
	case end.day > start.day && end.clock < start.clock:
		return end.day - 1
	case end.day < start.day && end.clock > start.clock:
		return end.day + 1
	default:
		return end.day
	}
}

func wholeMonths(from, to epochDay) int64 {
	const longerThanAnyMonth = 32
	position := func(d epochDay) int64 {
		year, month, day := d.date()
		return (12*year+month)*longerThanAnyMonth + day
	}
	return (position(to) - position(from)) / longerThanAnyMonth
}

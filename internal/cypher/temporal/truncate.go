package temporal

import (
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
)

// Truncate returns the start of the unit that v lies in, with members overriding
// its components. A timezone among them replaces v's, and leaves the wall clock.
func Truncate(kind graph.Kind, unit string, v graph.Value, members []Member, now time.Time) (graph.Value, error) {
	m, wanted, f := momentOf(v), partsOf(kind), fieldsOf(kind, members)
	f.fail(m.checkSource(kind, v))
	for _, name := range [...]field{dateField, timeField, dateTimeField, epochSecondsField, epochMillisField} {
		if f.has(name) {
			f.fail(invalid("%s would replace the value that is truncated; leave it out", name))
		}
	}
	lower := strings.ToLower(unit)
	if day, ok := m.day.truncate(lower); ok && (wanted.has(datePart) || lower == "day") {
		m.day, m.clock = day, 0
	} else if size := clockUnit(lower); size != 0 && wanted.has(timePart) {
		m.clock -= m.clock % size
		f.keepFraction(m.nanos(), size)
	} else {
		f.fail(invalid("a %s cannot be truncated to %.64q; use %s", kind, unit, unitNames(wanted)))
	}
	if m.parts |= timePart; f.has(timezoneField) {
		m.parts &^= zonePart
	}
	return f.override(kind, m, now)
}

// keepFraction makes smaller fields add to the fraction of a second that truncation to size left.
func (f *fields) keepFraction(nanos, size int64) {
	switch {
	case size == 1e6 && !f.has(millisecondField):
		f.values[millisecondField] = graph.Int(nanos / size)
	case size == 1e3 && !f.has(millisecondField, microsecondField):
		f.values[microsecondField] = graph.Int(nanos / size)
	}
}

func unitNames(p parts) string {
	names := "day"
	if p.has(datePart) {
		names = "millennium, century, decade, year, weekYear, quarter, month, week, " + names
	}
	if p.has(timePart) {
		names += ", hour, minute, second, millisecond, microsecond"
	}
	return names
}

func (d epochDay) truncate(unit string) (start epochDay, known bool) {
	year, month, _ := d.date()
	every := func(years int64) epochDay {
		_, past := floorDiv(year, years)
		return dayOf(year-past, 1, 1)
	}
	switch unit {
	case "millennium":
		return every(1000), true
	case "century":
		return every(100), true
	case "decade":
		return every(10), true
	case "year":
		return every(1), true
	case "weekyear":
		weekYear, _ := d.week()
		return firstMonday(weekYear), true
	case "quarter":
		return d.quarterStart(), true
	case "month":
		return dayOf(year, month, 1), true
	case "week":
		return d.monday(), true
	default:
		return d, unit == "day"
	}
}

// clockUnit returns nanoseconds, or 0 for a unit that is not within a day.
func clockUnit(unit string) int64 {
	switch unit {
	case "hour":
		return 3600e9
	case "minute":
		return 60e9
	case "second":
		return 1e9
	case "millisecond":
		return 1e6
	case "microsecond":
		return 1e3
	default:
		return 0
	}
}

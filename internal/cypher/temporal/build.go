package temporal

import (
	"math"
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
)

// Build returns the instant that a map describes: by its components, by other
// values whose components it overrides, or, with only a timezone, as now in that zone.
func Build(kind graph.Kind, members []Member, now time.Time) (graph.Value, error) {
	if len(members) == 1 && strings.EqualFold(members[0].Name, timezoneField.String()) {
		if timezone, ok := members[0].Value.AsString(); ok {
			return At(kind, now, timezone)
		}
	}
	f := fieldsOf(kind, members)
	base := f.base()
	if partsOf(kind).has(datePart) {
		if !base.has(datePart) && f.has(hourField, timeField) && !f.has(dayField, dayOfWeekField, dayOfQuarterField, ordinalDayField) {
			f.fail(invalid("a time of day is given without a day; add year, month and day"))
		}
	} else if !f.has(hourField, timeField) {
		f.fail(invalid("the hour is missing; give hour, or time to take it from another value"))
	}
	return f.override(kind, base, now)
}

// base returns what is selected from other values. The zone goes with the time of day.
func (f *fields) base() (base moment) {
	f.exclude([]field{dateField, timeField}, dateTimeField, epochSecondsField, epochMillisField)
	f.exclude([]field{dateTimeField}, epochSecondsField, epochMillisField)
	f.exclude([]field{epochSecondsField}, epochMillisField)
	switch {
	case f.has(dateTimeField):
		return f.instant(dateTimeField, datePart|timePart, "a date and a time of day")
	case f.has(epochSecondsField):
		return momentAt(f.number(epochSecondsField, 0, firstDay*secondsPerDay, (lastDay+1)*secondsPerDay-1), 0)
	case f.has(epochMillisField):
		seconds, millis := floorDiv(f.number(epochMillisField, 0, math.MinInt64, math.MaxInt64), 1000)
		return momentAt(seconds, millis*1e6)
	case f.has(timeField):
		base = f.instant(timeField, timePart, "a time of day")
		base.parts &^= datePart
	}
	if f.has(dateField) {
		base.parts, base.day = base.parts|datePart, f.instant(dateField, datePart, "a date").day
	}
	return base
}

func (f *fields) instant(name field, needed parts, what string) moment {
	m := momentOf(f.values[name])
	if !m.has(needed) {
		f.fail(wrongType("%s has the type %s; give a value that has %s", name, f.values[name].Kind(), what))
	}
	return m
}

// override sets the wall clock of base. If base has a zone, a timezone among the
// fields then converts the result; otherwise it says where that wall clock is.
func (f *fields) override(kind graph.Kind, base moment, now time.Time) (graph.Value, error) {
	m, wanted := base, partsOf(kind)
	if m.clock = f.clock(base); wanted.has(datePart) {
		m.day = f.date(base)
	} else {
		m.zone = ""
	}
	if wanted.has(zonePart) {
		if m.has(zonePart) {
			own, err := m.ownZone()
			f.fail(err)
			m = own.sameClock(m)
		}
		if f.has(timezoneField) {
			m = f.inTimezone(m, wanted, now)
		}
	}
	if f.err != nil {
		return graph.Value{}, f.err
	}
	return m.value(kind)
}

func (f *fields) inTimezone(m moment, wanted parts, now time.Time) moment {
	text, ok := f.values[timezoneField].AsString()
	if !ok {
		f.fail(wrongType("timezone has the type %s; give a string such as 'Europe/Oslo' or '+02:00'", f.values[timezoneField].Kind()))
	}
	z, err := parseZone(text)
	if f.fail(err); !wanted.has(datePart) {
		z = z.frozen(now)
	}
	if m.has(zonePart) {
		return z.sameInstant(m)
	}
	return z.sameClock(m)
}

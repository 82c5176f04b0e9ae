package temporal

import (
	"github.com/graftdb/graft/graph"
)

// Add returns the sum of a duration and an instant or another duration, in either order.
func Add(a, b graph.Value) (graph.Value, error) {
	if a.Kind() == graph.KindDuration && partsOf(b.Kind()) != 0 {
		a, b = b, a
	}
	d, ok := b.AsDuration()
	switch first, both := a.AsDuration(); {
	case ok && both:
		return sumOf(first, d, 1)
	case ok && partsOf(a.Kind()) != 0:
		return shift(a, d)
	default:
		return graph.Value{}, wrongType("cannot add values of the types %s and %s; add a duration to a temporal value", a.Kind(), b.Kind())
	}
}

// Subtract takes a duration from an instant or another duration.
func Subtract(a, b graph.Value) (graph.Value, error) {
	d, ok := b.AsDuration()
	switch first, both := a.AsDuration(); {
	case ok && both:
		return sumOf(first, d, -1)
	case ok && partsOf(a.Kind()) != 0:
		negated, err := Negate(b)
		if err != nil {
			return graph.Value{}, err
		}
		return Add(a, negated)
	default:
		return graph.Value{}, wrongType("cannot subtract a value of the type %s from one of the type %s; "+
			"subtract a duration, or use duration.between(from, to)", b.Kind(), a.Kind())
	}
}

// Negate returns a duration with the opposite of each part.
func Negate(v graph.Value) (graph.Value, error) {
	d, ok := v.AsDuration()
	if !ok {
		return graph.Value{}, wrongType("cannot negate a value of the type %s; give a number or a duration", v.Kind())
	}
	return sumOf(graph.Duration{}, d, -1)
}

// sumOf returns a + sign × b.
func sumOf(a, b graph.Duration, sign int64) (graph.Value, error) {
	carry, nanos := floorDiv(int64(a.Nanos)+sign*int64(b.Nanos), nanosPerSecond)
	months, monthsFit := wideOf(a.Months).plus(b.Months, sign).narrow()
	days, daysFit := wideOf(a.Days).plus(b.Days, sign).narrow()
	seconds, secondsFit := wideOf(a.Seconds).plus(b.Seconds, sign).plus(carry, 1).narrow()
	if !monthsFit || !daysFit || !secondsFit {
		return graph.Value{}, errDurationRange()
	}
	return graph.Duration{Months: months, Days: days, Seconds: seconds, Nanos: int32(nanos)}.Value(), nil
}

// shift adds months and days to the calendar, and then seconds to the instant.
func shift(v graph.Value, d graph.Duration) (graph.Value, error) {
	m := momentOf(v)
	if !m.has(datePart) {
		return m.plus(d.Seconds, int64(d.Nanos)).value(v.Kind())
	}
	const span = lastDay - firstDay // in days; a longer step cannot end within range
	beyond := func(n, limit int64) bool { return n < -limit || n > limit }
	if beyond(d.Months, span/28) || beyond(d.Days, span) || beyond(d.Seconds/secondsPerDay, span) {
		return graph.Value{}, errYearRange()
	}
	m.day = m.day.plusMonths(d.Months) + epochDay(d.Days)
	if !m.has(timePart) {
		if d.Seconds < 0 && d.Nanos > 0 {
			d.Seconds++ // towards zero
		}
		m.day += epochDay(d.Seconds / secondsPerDay)
		return m.value(v.Kind())
	}
	z, err := m.ownZone()
	if err != nil {
		return graph.Value{}, err
	}
	if d.Months != 0 || d.Days != 0 {
		m = z.sameClock(m)
	}
	return z.sameInstant(m.plus(d.Seconds, int64(d.Nanos))).value(v.Kind())
}

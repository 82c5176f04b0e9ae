package temporal

import (
	"strings"

	"github.com/graftdb/graft/graph"
)

// Component returns a component of a temporal value, such as "year", named in any case.
func Component(v graph.Value, name string) (graph.Value, error) {
	lower := strings.ToLower(name)
	if d, ok := v.AsDuration(); ok {
		if n, ok := durationComponent(d, lower); ok {
			return narrowed(n, name)
		}
		return graph.Value{}, invalid("a duration has no component %.64q; use one such as months, days, seconds or minutesOfHour", name)
	}
	m := momentOf(v)
	if n, ok := m.day.component(lower); ok && m.has(datePart) {
		return graph.Int(n), nil
	}
	if n, ok := clockComponent(m.clock, lower); ok && m.has(timePart) {
		return graph.Int(n), nil
	}
	switch zoned, absolute := m.has(zonePart), m.has(datePart|zonePart); {
	case lower == "timezone" && m.zone != "":
		return graph.String(m.zone), nil
	case (lower == "timezone" || lower == "offset") && zoned:
		return graph.String(offsetText(m.offset)), nil
	case lower == "offsetminutes" && zoned:
		return graph.Int(m.offset / 60), nil
	case lower == "offsetseconds" && zoned:
		return graph.Int(m.offset), nil
	case lower == "epochseconds" && absolute:
		return graph.Int(m.epochSeconds()), nil
	case lower == "epochmillis" && absolute:
		return narrowed(wideOf(m.nanos()/1e6).plus(m.epochSeconds(), 1000), name)
	case m.has(datePart):
		return graph.Value{}, wrongType("a %s has no component %.64q; use one such as year, month, day or week", v.Kind(), name)
	case m.has(timePart):
		return graph.Value{}, wrongType("a %s has no component %.64q; use one such as hour, minute or second", v.Kind(), name)
	default:
		return graph.Value{}, wrongType("a value of the type %s has no component %.64q; give a temporal value", v.Kind(), name)
	}
}

func offsetText(offset int64) string {
	return strings.TrimPrefix(graph.Time{Offset: int32(offset)}.String(), "00:00")
}

func narrowed(w wide, name string) (graph.Value, error) {
	n, fits := w.narrow()
	if !fits {
		return graph.Value{}, overflow("the component %s does not fit in 64 bits; use a larger unit", name)
	}
	return graph.Int(n), nil
}

func (d epochDay) component(name string) (n int64, known bool) {
	year, month, day := d.date()
	switch name {
	case "year":
		n = year
	case "quarter":
		n = (month + 2) / 3
	case "month":
		n = month
	case "day":
		n = day
	case "weekyear":
		n, _ = d.week()
	case "week":
		_, n = d.week()
	case "dayofweek", "weekday":
		n = d.weekday()
	case "dayofquarter", "quarterday":
		n = int64(d-d.quarterStart()) + 1
	case "ordinalday":
		n = int64(d - dayOf(year, 1, 0))
	default:
		return 0, false
	}
	return n, true
}

func clockComponent(clock int64, name string) (n int64, known bool) {
	switch name {
	case "hour":
		n = clock / 3600e9
	case "minute":
		n = clock / 60e9 % 60
	case "second":
		n = clock / 1e9 % 60
	case "millisecond":
		n = clock % 1e9 / 1e6
	case "microsecond":
		n = clock % 1e9 / 1e3
	case "nanosecond":
		n = clock % 1e9
	default:
		return 0, false
	}
	return n, true
}

func durationComponent(d graph.Duration, name string) (w wide, known bool) {
	var n int64
	switch nanos := int64(d.Nanos); name {
	case "years":
		n = d.Months / 12
	case "quarters":
		n = d.Months / 3
	case "months":
		n = d.Months
	case "quartersofyear":
		n = d.Months / 3 % 4
	case "monthsofyear":
		n = d.Months % 12
	case "monthsofquarter":
		n = d.Months % 3
	case "weeks":
		n = d.Days / 7
	case "days":
		n = d.Days
	case "daysofweek":
		n = d.Days % 7
	case "hours":
		n = d.Seconds / 3600
	case "minutes":
		n = d.Seconds / 60
	case "seconds":
		n = d.Seconds
	case "minutesofhour":
		n = d.Seconds / 60 % 60
	case "secondsofminute":
		n = d.Seconds % 60
	case "millisecondsofsecond":
		n = nanos / 1e6
	case "microsecondsofsecond":
		n = nanos / 1e3
	case "nanosecondsofsecond":
		n = nanos
	case "milliseconds":
		return wideOf(nanos/1e6).plus(d.Seconds, 1e3), true
	case "microseconds":
		return wideOf(nanos/1e3).plus(d.Seconds, 1e6), true
	case "nanoseconds":
		return wideOf(nanos).plus(d.Seconds, 1e9), true
	default:
		return wide{}, false
	}
	return wideOf(n), true
}

package csvfile

import (
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A dateOrder is the set of ways to read a date such as 03/04/2025.
type dateOrder uint8

const (
	dayFirst dateOrder = 1 << iota
	monthFirst
	eitherOrder = dayFirst | monthFirst
)

// A moment is a day, perhaps with a time, perhaps with an offset.
type moment struct {
	kind graph.Kind // date, local date-time or date-time
	// orders are those in which the day exists. If it exists in both, swapped is
	// the second reading, and otherwise the same as day.
	orders       dateOrder
	day, swapped time.Time
	clock        time.Time
}

// parseMoment reads the usual spellings of a day and an optional time.
func parseMoment(text string) (m moment, ok bool) {
	if m, ok = parseISO(text); !ok {
		m, ok = parseSpelledMoment(text)
	}
	const greatestOffset = 18 * 3600
	_, offset := m.clock.Zone()
	return m, ok && max(offset, -offset) <= greatestOffset
}

func parseSpelledMoment(text string) (m moment, ok bool) {
	dayText, clockText := cutClock(text)
	if m.day, m.swapped, m.orders = parseDay(dayText); m.orders == 0 {
		return m, false
	}
	if m.kind = graph.KindDate; clockText == "" {
		return m, true
	}
	var zoned bool
	if m.clock, zoned, ok = parseClock(clockText); zoned {
		m.kind = graph.KindDateTime
	} else {
		m.kind = graph.KindLocalDateTime
	}
	return m, ok
}

// parseISO is a quick parseMoment for the spellings that programs write.
func parseISO(text string) (m moment, ok bool) {
	var layout string
	switch n := len(time.DateOnly); {
	case !startsLikeISO(text):
		return m, false
	case len(text) == n:
		m.kind, layout = graph.KindDate, time.DateOnly
	case text[n] == 'T' && strings.ContainsAny(text[n:], "Z+-"):
		m.kind, layout = graph.KindDateTime, time.RFC3339
	case text[n] == 'T':
		m.kind, layout = graph.KindLocalDateTime, "2006-01-02T15:04:05"
	default:
		m.kind, layout = graph.KindLocalDateTime, time.DateTime
	}
	if m.clock, ok = parseAny(text, layout); ok {
		year, month, day := m.clock.Date()
		m.day = time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
		m.swapped, m.orders = m.day, eitherOrder
	}
	return m, ok
}

func startsLikeISO(text string) bool {
	return len(text) >= len(time.DateOnly) && text[4] == '-' && text[7] == '-'
}

// settle chooses between the readings of an ambiguous day.
func (m *moment) settle(order dateOrder) error {
	switch {
	case order == monthFirst:
		m.day = m.swapped
	case order == eitherOrder && !m.day.Equal(m.swapped):
		return format.Invalidf("this could be %s or %s; write the one you mean in that form, or pass --date-order dmy or mdy",
			m.day.Format(time.DateOnly), m.swapped.Format(time.DateOnly))
	}
	return nil
}

// local returns what the calendar and the clock show.
func (m moment) local() graph.LocalDateTime {
	hour, minute, second := m.clock.Clock()
	return graph.LocalDateTime{Seconds: m.day.Unix() + int64(hour*3600+minute*60+second), Nanos: int32(m.clock.Nanosecond())}
}

// instant takes a moment with no offset as UTC.
func (m moment) instant() graph.DateTime {
	_, offset := m.clock.Zone()
	local := m.local()
	return graph.DateTime{Seconds: local.Seconds - int64(offset), Nanos: local.Nanos, Offset: int32(offset)}
}

// cutClock splits text before the hour.
func cutClock(text string) (day, clock string) {
	colon := strings.IndexByte(text, ':')
	if colon < 0 {
		return text, ""
	}
	day = strings.TrimRight(text[:colon], "0123456789")
	return strings.TrimRight(day, "Tt ,"), text[len(day):]
}

// parseDay returns no orders if text is not a day.
func parseDay(text string) (day, swapped time.Time, orders dateOrder) {
	if !strings.ContainsRune(text[min(3, len(text)):], '/') || strings.IndexByte(text, '/') == len("2006") {
		if day, ok := parseAny(text, "2006-1-2", "2006/1/2", "2006.1.2", "2.1.2006", "20060102",
			"2 Jan 2006", "2-Jan-2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006"); ok {
			return day, day, eitherOrder
		}
	}
	day, isDayFirst := parseAny(text, "2/1/2006", "2-1-2006")
	swapped, isMonthFirst := parseAny(text, "1/2/2006", "1-2-2006")
	switch {
	case isDayFirst && isMonthFirst:
		return day, swapped, eitherOrder
	case isDayFirst:
		return day, day, dayFirst
	case isMonthFirst:
		return swapped, swapped, monthFirst
	default:
		return day, day, 0
	}
}

func parseClock(text string) (clock time.Time, zoned, ok bool) {
	text = strings.ToUpper(strings.Join(strings.Fields(text), ""))
	text = strings.Replace(strings.Replace(text, "UTC", "Z", 1), "GMT", "Z", 1)
	for _, zone := range []string{"Z07:00", "", "Z0700", "Z07"} {
		if clock, ok := parseAny(text, "15:04:05"+zone, "15:04"+zone, "3:04:05PM"+zone, "3:04PM"+zone); ok {
			return clock, zone != "", true
		}
	}
	return time.Time{}, false, false
}

func parseAny(text string, layouts ...string) (time.Time, bool) {
	const longest = 64
	if len(text) > longest {
		return time.Time{}, false
	}
	for _, layout := range layouts {
		if t, err := time.ParseInLocation(layout, text, time.UTC); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

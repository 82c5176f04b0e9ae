package csvfile

import (
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
)

// parseTemporal reads a day and an optional time as a UTC date-time. Without a
// time it gives a date if allowDate, and otherwise midnight.
func parseTemporal(text string, allowDate bool, notes *notes) (graph.Value, error) {
	dayText, clockText := cutClock(text)
	day, err := parseDay(dayText)
	if err != nil {
		return graph.Value{}, err
	}
	if clockText == "" && allowDate {
		return graph.DateOf(day.Date()).Value(), nil
	}
	var clock time.Time
	var zoned bool
	if clockText != "" {
		if clock, zoned, err = parseClock(clockText); err != nil {
			return graph.Value{}, err
		}
	}
	if !zoned {
		notes.add("a date-time without an offset is taken as UTC")
	}
	_, offset := clock.Zone()
	if offset != 0 {
		notes.add("a date-time with an offset becomes the same instant in UTC")
	}
	seconds := clock.Hour()*3600 + clock.Minute()*60 + clock.Second() - offset
	return graph.DateTime{Seconds: day.Unix() + int64(seconds), Nanos: int32(clock.Nanosecond())}.Value(), nil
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

func parseDay(text string) (time.Time, error) {
	if day, ok := parseAny(text, "2006-1-2", "2006/1/2", "2006.1.2", "2.1.2006", "20060102",
		"2 Jan 2006", "2-Jan-2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006"); ok {
		return day, nil
	}
	dayFirst, isDayFirst := parseAny(text, "2/1/2006", "2-1-2006")
	monthFirst, isMonthFirst := parseAny(text, "1/2/2006", "1-2-2006")
	switch {
	case isDayFirst && isMonthFirst && !dayFirst.Equal(monthFirst):
		return time.Time{}, invalidf("this could be %s or %s; write the one you mean in that form",
			dayFirst.Format(time.DateOnly), monthFirst.Format(time.DateOnly))
	case isDayFirst:
		return dayFirst, nil
	case isMonthFirst:
		return monthFirst, nil
	default:
		return time.Time{}, notADate()
	}
}

func parseClock(text string) (clock time.Time, zoned bool, err error) {
	text = strings.ToUpper(strings.Join(strings.Fields(text), ""))
	text = strings.Replace(strings.Replace(text, "UTC", "Z", 1), "GMT", "Z", 1)
	for _, zone := range []string{"Z07:00", "", "Z0700", "Z07"} {
		if clock, ok := parseAny(text, "15:04:05"+zone, "15:04"+zone, "3:04:05PM"+zone, "3:04PM"+zone); ok {
			return clock, zone != "", nil
		}
	}
	return time.Time{}, false, notADate()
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

func notADate() error { return notA("date", "2025-03-31 or 2025-03-31T14:30:00Z") }

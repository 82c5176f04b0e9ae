package graph

import (
	"fmt"
	"strings"
	"time"
)

// String returns the date in ISO 8601, with a sign on years outside 0 to 9999.
func (d Date) String() string {
	year, month, day := time.Unix(d.Days*secondsPerDay, 0).UTC().Date()
	if year < 0 || year > 9999 {
		return fmt.Sprintf("%+05d-%02d-%02d", year, month, day)
	}
	return fmt.Sprintf("%04d-%02d-%02d", year, month, day)
}

// String returns the time in ISO 8601, without seconds if they are zero.
func (t LocalTime) String() string {
	seconds, nanos := t.Nanos/nanosPerSecond, t.Nanos%nanosPerSecond
	text := fmt.Sprintf("%02d:%02d", seconds/3600, seconds/60%60)
	if seconds%60 == 0 && nanos == 0 {
		return text
	}
	return fmt.Sprintf("%s:%02d%s", text, seconds%60, fractionText(nanos))
}

// String returns the time in ISO 8601.
func (t Time) String() string { return LocalTime{t.Nanos}.String() + offsetText(t.Offset) }

// String returns the date and time in ISO 8601.
func (d LocalDateTime) String() string {
	days, seconds := d.Seconds/secondsPerDay, d.Seconds%secondsPerDay
	if seconds < 0 {
		days, seconds = days-1, seconds+secondsPerDay
	}
	return Date{days}.String() + "T" + LocalTime{seconds*nanosPerSecond + int64(d.Nanos)}.String()
}

// String returns the date and time in ISO 8601, then any zone in brackets.
func (d DateTime) String() string {
	text := LocalDateTime{d.Seconds + int64(d.Offset), d.Nanos}.String() + offsetText(d.Offset)
	if d.Zone != "" {
		text += "[" + d.Zone + "]"
	}
	return text
}

// String returns the duration in ISO 8601. Each negative part has its own sign.
func (d Duration) String() string {
	calendar := partText(d.Months/12, "Y") + partText(d.Months%12, "M") + partText(d.Days, "D")
	seconds, nanos, sign := d.Seconds, int64(d.Nanos), ""
	if seconds < 0 {
		sign = "-"
		if nanos > 0 {
			seconds, nanos = seconds+1, nanosPerSecond-nanos
		}
	}
	clock := partText(seconds/3600, "H") + partText(seconds/60%60, "M")
	if rest := seconds % 60; rest != 0 || nanos != 0 {
		clock += fmt.Sprintf("%s%d%sS", sign, max(rest, -rest), fractionText(nanos))
	}
	switch {
	case clock != "":
		return "P" + calendar + "T" + clock
	case calendar != "":
		return "P" + calendar
	default:
		return "PT0S"
	}
}

func partText(n int64, unit string) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprintf("%d%s", n, unit)
}

func fractionText(nanos int64) string {
	if nanos == 0 {
		return ""
	}
	return strings.TrimRight(fmt.Sprintf(".%09d", nanos), "0")
}

func offsetText(offset int32) string {
	if offset == 0 {
		return "Z"
	}
	sign := "+"
	if offset < 0 {
		sign, offset = "-", -offset
	}
	text := fmt.Sprintf("%s%02d:%02d", sign, offset/3600, offset/60%60)
	if offset%60 != 0 {
		text += fmt.Sprintf(":%02d", offset%60)
	}
	return text
}

package backup

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// ParseTime reads an instant: ISO 8601 with a T or a space and with or without
// seconds, a date alone, what date(1), HTTP or Go print, or @ and Unix seconds.
// The zone is an offset, UTC, an IANA name, or an abbreviation that local uses.
// Without one the time is in local, and refused if the clocks show it twice or never.
func ParseTime(text string, local *time.Location) (time.Time, error) {
	words := strings.Fields(text)
	if len(words) == 1 && strings.HasPrefix(words[0], "@") {
		if seconds, err := strconv.ParseInt(words[0][1:], 10, 64); err == nil {
			return time.Unix(seconds, 0), nil
		}
	}
	if n := len(words) - 1; n > 0 && strings.Contains(words[n], "/") {
		if named, err := time.LoadLocation(words[n]); err == nil {
			words, local = words[:n], named
		}
	}
	plain := regexp.MustCompile(`^(\d+-\d+-\d+)[T ]`).ReplaceAllString(strings.ToUpper(strings.Join(words, " ")), "${1}T")
	for _, clock := range []string{"2006-1-2T15:04:05", "2006-1-2T15:04", "2006-1-2", "20060102T150405", "Mon, 2 Jan 2006 15:04:05"} {
		if wall, err := time.Parse(clock, plain); err == nil {
			return inZone(wall, local, text)
		}
		for _, offset := range []string{"Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " Z07", " -0700 MST"} {
			if t, err := time.Parse(clock+offset, plain); err == nil && !strings.HasSuffix(offset, "MST") {
				return t, nil
			} else if err == nil { // the offset is what counts
				return ParseTime(strings.Join(words[:len(words)-1], " "), local)
			}
		}
		if t, ok := parseAbbreviated(clock+" MST", plain, local); ok {
			return t, nil
		}
	}
	if t, ok := parseAbbreviated("Mon Jan 2 15:04:05 MST 2006", plain, local); ok {
		return t, nil
	}
	return time.Time{}, fmt.Errorf("%.60q is not a time with a known zone; write it like 2026-03-01T14:30:00Z or \"2026-03-01 15:30 +01:00\"", text)
}

// parseAbbreviated refuses a zone that local does not use, which package time would take for UTC.
func parseAbbreviated(layout, text string, local *time.Location) (time.Time, bool) {
	t, err := time.ParseInLocation(layout, text, local)
	zone, _ := t.Zone()
	return t, err == nil && (t.Location() == local || zone == "UTC" || zone == "GMT")
}

// inZone returns the one instant at which the clocks of zone show wall, given as UTC.
func inZone(wall time.Time, zone *time.Location, text string) (time.Time, error) {
	var instants []time.Time
	for _, near := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := wall.Add(near).In(zone).Zone()
		t := wall.Add(-time.Duration(offset) * time.Second).In(zone)
		if _, inForce := t.Zone(); inForce == offset && (len(instants) == 0 || !instants[0].Equal(t)) {
			instants = append(instants, t)
		}
	}
	switch len(instants) {
	case 0:
		return time.Time{}, fmt.Errorf("the clocks skipped %q in the zone %v; give the time with its offset, or in UTC", text, zone)
	case 1:
		return instants[0], nil
	default:
		return time.Time{}, fmt.Errorf("the clocks showed %q twice in the zone %v; write %s or %s",
			text, zone, instants[0].Format(time.RFC3339Nano), instants[1].Format(time.RFC3339Nano))
	}
}

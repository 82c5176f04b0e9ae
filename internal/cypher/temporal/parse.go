package temporal

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
)

// maxTextBytes is well above the longest value.
const maxTextBytes = 256

// The forms that queries have beyond those of package exact.
var (
	quarterDate    = regexp.MustCompile(`^(\d{4}|[+-]\d{4,9})-?Q(\d)(?:-?(\d\d))?($|\D.*)`)
	durationAsDate = regexp.MustCompile(`^([+-]?P)(\d{4})-?(0\d|1[0-2])-?([0-2]\d|3[01])` +
		`(?:T([01]\d|2[0-4]):?([0-5]\d|60):?((?:[0-5]\d|60)(?:[.,]\d+)?))?$`)
)

// Parse reads ISO 8601 text as a value of a temporal kind. A time that names a
// zone takes the offset that it has now.
func Parse(kind graph.Kind, text string, now time.Time) (graph.Value, error) {
	if len(text) > maxTextBytes {
		return graph.Value{}, unreadable("a text of %d bytes is not a %s, which has at most %d; write it like '%s'", len(text), kind, maxTextBytes, example(kind))
	}
	iso, name, named := strings.Cut(strings.TrimSpace(text), "[")
	name, closed := strings.CutSuffix(name, "]")
	v, err := exact.Parse(kind, iso)
	if err != nil {
		iso = respell(kind, iso)
		v, err = exact.Parse(kind, iso)
	}
	switch {
	case err != nil || named && (!closed || !partsOf(kind).has(zonePart)):
		return graph.Value{}, unreadable("%.80q is not a %s; write one that exists, like '%s'", text, kind, example(kind))
	case !named:
		return v, nil
	}
	z, err := namedZone(name)
	if err != nil {
		return graph.Value{}, err
	}
	m, localKind := momentOf(v), graph.KindLocalDateTime
	if kind == graph.KindTime {
		z, localKind = z.frozen(now), graph.KindLocalTime
	}
	if _, err := exact.Parse(localKind, iso); err == nil {
		return z.sameClock(m).value(kind)
	}
	if offset := z.offsetAt(m.epochSeconds()); offset != m.offset {
		return graph.Value{}, invalid("in %.80q the zone has the offset %s; correct the offset, or leave it out", text, offsetText(offset))
	}
	return z.sameInstant(m).value(kind)
}

// respell returns a quarter date as a calendar date, a duration that is written
// like a date with its units, and other text as it is.
func respell(kind graph.Kind, text string) string {
	if kind == graph.KindDuration {
		return durationAsDate.ReplaceAllString(text, "${1}${2}Y${3}M${4}DT0${5}H0${6}M0${7}S")
	}
	match := quarterDate.FindStringSubmatch(text)
	if match == nil {
		return text
	}
	var f fields
	for i, name := range [...]field{yearField, quarterField, dayOfQuarterField} {
		if n, err := strconv.ParseInt(match[i+1], 10, 64); err == nil {
			f.values[name] = graph.Int(n)
		}
	}
	day := f.date(moment{})
	if f.err != nil {
		return text
	}
	return graph.Date{Days: int64(day)}.String() + match[4]
}

func example(kind graph.Kind) string {
	switch kind {
	case graph.KindDate:
		return "2025-03-31"
	case graph.KindLocalTime:
		return "14:30:00"
	case graph.KindTime:
		return "14:30:00+02:00"
	case graph.KindLocalDateTime:
		return "2025-03-31T14:30:00"
	case graph.KindDateTime:
		return "2025-03-31T14:30:00+02:00[Europe/Oslo]"
	default:
		return "P1Y2M3DT4H5M6.5S"
	}
}

package exact

import (
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // so that zones are known on a machine that has no database of them

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

const (
	nanosPerSecond = int64(time.Second)
	secondsPerDay  = 24 * 60 * 60
)

// An isoScanner consumes ISO 8601 text. Its results mean nothing once it has failed.
type isoScanner struct {
	rest   string
	failed bool
}

// parseTemporal returns null for a text that is not of the kind.
func parseTemporal(kind graph.Kind, text string) (v graph.Value, err error) {
	s := &isoScanner{rest: text}
	switch kind {
	case graph.KindDate:
		v = s.date().Value()
	case graph.KindLocalTime:
		s.accept("Tt")
		v = graph.LocalTime{Nanos: s.clock()}.Value()
	case graph.KindTime:
		s.accept("Tt")
		nanos := s.clock()
		offset, _ := s.offset()
		v = graph.Time{Nanos: nanos, Offset: offset}.Value()
	case graph.KindLocalDateTime:
		v = s.localDateTime().Value()
	default:
		v, err = s.dateTime()
	}
	if s.failed || s.rest != "" {
		return graph.Value{}, nil
	}
	return v, err
}

func (s *isoScanner) require(condition bool) { s.failed = s.failed || !condition }

// accept consumes one of the characters, if it is next.
func (s *isoScanner) accept(characters string) bool {
	found := s.rest != "" && strings.IndexByte(characters, s.rest[0]) >= 0
	if found {
		s.rest = s.rest[1:]
	}
	return found
}

// sign returns 1, -1, or 0 if there is none.
func (s *isoScanner) sign() int {
	switch {
	case s.accept("+"):
		return 1
	case s.accept("-"):
		return -1
	default:
		return 0
	}
}

func (s *isoScanner) digitsAhead() (n int) {
	for n < len(s.rest) && '0' <= s.rest[n] && s.rest[n] <= '9' {
		n++
	}
	return n
}

func (s *isoScanner) number(fewest, most int) int {
	n := min(s.digitsAhead(), most)
	s.require(n >= fewest)
	number, _ := strconv.Atoi(s.rest[:n]) // fails only if s has
	s.rest = s.rest[n:]
	return number
}

// fraction returns the billionths that follow a decimal sign, if one is next.
func (s *isoScanner) fraction() int64 {
	if !s.accept(".,") {
		return 0
	}
	places := s.digitsAhead()
	billionths := int64(s.number(1, 9))
	for ; places < 9; places++ {
		billionths *= 10
	}
	s.rest = strings.TrimLeft(s.rest, "0")
	return billionths
}

// date reads a calendar, week or ordinal date, with or without hyphens.
func (s *isoScanner) date() graph.Date {
	var year int
	if sign := s.sign(); sign != 0 {
		year = sign * s.number(4, 9)
	} else {
		year = s.number(4, 4)
	}
	hyphens := s.accept("-")
	switch {
	case s.accept("W"):
		return s.weekDate(year)
	case s.digitsAhead() == 3:
		day := s.number(3, 3)
		s.require(time.Date(year, 1, day, 0, 0, 0, 0, time.UTC).Year() == year)
		return graph.DateOf(year, 1, day)
	}
	month, day := 1, 1
	if hyphens {
		if month = s.number(1, 2); s.accept("-") {
			day = s.number(1, 2)
		}
	} else if s.digitsAhead() > 0 {
		if month = s.number(2, 2); s.digitsAhead() > 0 {
			day = s.number(2, 2)
		}
	}
	s.require(int(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Month()) == month)
	return graph.DateOf(year, time.Month(month), day)
}

func (s *isoScanner) weekDate(year int) graph.Date {
	week, day := s.number(2, 2), 1
	if s.accept("-") || s.digitsAhead() > 0 {
		day = s.number(1, 1)
	}
	inFirstWeek := time.Date(year, 1, 4, 0, 0, 0, 0, time.UTC)
	date := inFirstWeek.AddDate(0, 0, 7*(week-1)+day-1-(int(inFirstWeek.Weekday())+6)%7)
	_, actual := date.ISOWeek()
	s.require(actual == week && 1 <= day && day <= 7)
	return graph.DateOf(date.Date())
}

// seconds reads hours, and any minutes and seconds, with or without colons.
func (s *isoScanner) seconds() (total int, complete bool) {
	s.require(s.digitsAhead() == 1 || s.digitsAhead()%2 == 0)
	total = 3600 * s.number(1, 2)
	s.require(total < secondsPerDay)
	for _, unit := range [...]int{60, 1} {
		if !s.accept(":") && s.digitsAhead() == 0 {
			return total, false
		}
		n := s.number(2, 2)
		s.require(n < 60)
		total += unit * n
	}
	return total, true
}

func (s *isoScanner) clock() (nanos int64) {
	seconds, complete := s.seconds()
	if complete {
		nanos = s.fraction()
	}
	return nanos + int64(seconds)*nanosPerSecond
}

func (s *isoScanner) localDateTime() graph.LocalDateTime {
	date := s.date()
	var clock int64
	if s.accept("Tt ") {
		clock = s.clock()
	}
	return graph.LocalDateTime{Seconds: date.Days*secondsPerDay + clock/nanosPerSecond, Nanos: int32(clock % nanosPerSecond)}
}

func (s *isoScanner) offset() (east int32, given bool) {
	s.accept(" ")
	if s.accept("Zz") {
		return 0, true
	}
	sign := s.sign()
	if sign == 0 {
		return 0, false
	}
	seconds, _ := s.seconds()
	return int32(sign * seconds), true
}

// dateTime keeps an offset and a zone as they are written, since the zone's
// rules may have changed since then.
func (s *isoScanner) dateTime() (v graph.Value, err error) {
	local := s.localDateTime()
	offset, given := s.offset()
	var zone string
	if s.accept("[") {
		var closed bool
		zone, closed = strings.CutSuffix(s.rest, "]")
		s.require(closed && zone != "")
		if s.rest = ""; !given && !s.failed {
			offset, err = offsetIn(zone, local.Seconds)
		}
	}
	return graph.DateTime{Seconds: local.Seconds - int64(offset), Nanos: local.Nanos, Offset: offset, Zone: zone}.Value(), err
}

// offsetIn returns the offset of a wall-clock time. In an hour that is repeated
// it is the earlier one, as in Neo4j.
func offsetIn(zone string, wall int64) (int32, error) {
	// "Local", and files such as "localtime", differ from machine to machine.
	portable := zone != "Local" && 'A' <= zone[0] && zone[0] <= 'Z'
	location, err := time.LoadLocation(zone)
	if err != nil || !portable {
		return 0, format.Invalidf("the time zone %s is unknown; use a name such as Europe/Oslo, or give the offset", format.Excerpt(zone))
	}
	for _, near := range [...]int64{wall - secondsPerDay, wall + secondsPerDay} {
		_, offset := time.Unix(near, 0).In(location).Zone()
		if _, actual := time.Unix(wall-int64(offset), 0).In(location).Zone(); actual == offset {
			return int32(offset), nil
		}
	}
	return 0, format.Invalidf("the clocks in %s skipped %s; correct the time, or give the offset", zone, graph.LocalDateTime{Seconds: wall})
}

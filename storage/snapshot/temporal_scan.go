package snapshot

import (
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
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

func (s *isoScanner) require(condition bool) { s.failed = s.failed || !condition }

func (s *isoScanner) accept(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *isoScanner) expect(prefix string) { s.require(s.accept(prefix)) }

// sign returns 1, -1, or 0 if there is none.
func (s *isoScanner) sign() int64 {
	switch {
	case s.accept("+"):
		return 1
	case s.accept("-"):
		return -1
	default:
		return 0
	}
}

func (s *isoScanner) digits(fewest, most int) string {
	n := 0
	for n < min(len(s.rest), most) && '0' <= s.rest[n] && s.rest[n] <= '9' {
		n++
	}
	s.require(n >= fewest)
	digits := s.rest[:n]
	s.rest = s.rest[n:]
	return digits
}

func (s *isoScanner) number(fewest, most int) int64 {
	n, _ := strconv.ParseInt(s.digits(fewest, most), 10, 64) // fails only if digits has
	return n
}

func (s *isoScanner) below(limit int64) int64 {
	n := s.number(2, 2)
	s.require(n < limit)
	return n
}

func (s *isoScanner) fraction() (nanos int64) {
	if !s.accept(".") {
		return 0
	}
	unit := nanosPerSecond
	for _, digit := range s.digits(1, 9) {
		unit /= 10
		nanos += unit * int64(digit-'0')
	}
	return nanos
}

func (s *isoScanner) date() graph.Date {
	var year int64
	if sign := s.sign(); sign != 0 {
		year = sign * s.number(3, 9) // GoGraph counts the sign as one of four places
	} else {
		year = s.number(4, 4)
	}
	s.expect("-")
	month := time.Month(s.below(13))
	s.expect("-")
	day := int(s.below(32))
	s.require(time.Date(int(year), month, day, 0, 0, 0, 0, time.UTC).Month() == month && month > 0)
	return graph.DateOf(int(year), month, day)
}

func (s *isoScanner) hoursAndMinutes() (seconds int64) {
	hours := s.below(24)
	s.expect(":")
	return 3600*hours + 60*s.below(60)
}

func (s *isoScanner) clock() (nanos int64) {
	nanos = s.hoursAndMinutes() * nanosPerSecond
	if s.accept(":") {
		nanos += s.below(60)*nanosPerSecond + s.fraction()
	}
	return nanos
}

func (s *isoScanner) localDateTime() graph.LocalDateTime {
	date := s.date()
	s.expect("T")
	clock := s.clock()
	return graph.LocalDateTime{Seconds: date.Days*secondsPerDay + clock/nanosPerSecond, Nanos: int32(clock % nanosPerSecond)}
}

func (s *isoScanner) offset() int32 {
	if s.accept("Z") {
		return 0
	}
	sign := s.sign()
	s.require(sign != 0)
	seconds := s.hoursAndMinutes()
	if s.accept(":") {
		seconds += s.below(60)
	}
	return int32(sign * seconds)
}

func (s *isoScanner) zone() (name string) {
	if s.accept("[") {
		var closed bool
		name, s.rest, closed = strings.Cut(s.rest, "]")
		s.require(closed)
	}
	return name
}

// duration sums exactly, since the parts of the largest values overflow an int64.
func (s *isoScanner) duration() graph.Duration {
	var months, days, nanos, rest big.Int
	s.expect("P")
	s.require(s.rest != "")
	s.addPart(&months, "Y", 12)
	s.addPart(&months, "M", 1)
	s.addPart(&days, "D", 1)
	if s.accept("T") {
		s.require(s.rest != "")
		s.addPart(&nanos, "H", int64(time.Hour))
		s.addPart(&nanos, "M", int64(time.Minute))
		s.addPart(&nanos, "S", nanosPerSecond)
	}
	seconds, _ := new(big.Int).DivMod(&nanos, big.NewInt(nanosPerSecond), &rest)
	s.require(months.IsInt64() && days.IsInt64() && seconds.IsInt64())
	return graph.Duration{Months: months.Int64(), Days: days.Int64(), Seconds: seconds.Int64(), Nanos: int32(rest.Int64())}
}

// addPart consumes the next part of a duration if it is in this unit.
func (s *isoScanner) addPart(total *big.Int, unit string, scale int64) {
	ahead := *s
	sign, digits := ahead.sign(), ahead.digits(1, 20)
	var fraction int64
	if unit == "S" {
		fraction = ahead.fraction()
	}
	if ahead.expect(unit); ahead.failed {
		return
	}
	*s = ahead
	part, _ := new(big.Int).SetString(digits, 10)
	if part.Mul(part, big.NewInt(scale)).Add(part, big.NewInt(fraction)); sign < 0 {
		part.Neg(part)
	}
	total.Add(total, part)
}

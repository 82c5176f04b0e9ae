package exact

import (
	"math/big"
	"strings"

	"github.com/graftdb/graft/graph"
)

// secondsPerMonth is the mean Gregorian month, by which Cypher spreads a fraction of one.
const secondsPerMonth = 2_629_746

// parseDuration returns null for a text that is not a duration. It sums in
// billionths, exactly, since the parts of the largest values overflow an int64.
func parseDuration(text string) graph.Value {
	s := &isoScanner{rest: strings.ToUpper(text)}
	negative := s.sign() < 0
	s.require(s.accept("P") && s.rest != "")
	var months, days, seconds big.Int
	s.addPart(&months, "Y", 12)
	s.addPart(&months, "M", 1)
	s.addPart(&days, "W", 7)
	s.addPart(&days, "D", 1)
	if s.accept("T") {
		s.require(s.rest != "")
		s.addPart(&seconds, "H", 3600)
		s.addPart(&seconds, "M", 60)
		s.addPart(&seconds, "S", 1)
	}
	if negative {
		months.Neg(&months)
		days.Neg(&days)
		seconds.Neg(&seconds)
	}

	var rest, spill big.Int
	billion := big.NewInt(nanosPerSecond)
	months.QuoRem(&months, billion, &rest)
	spill.QuoRem(rest.Mul(&rest, big.NewInt(secondsPerMonth)), big.NewInt(secondsPerDay*nanosPerSecond), &rest)
	seconds.Add(&seconds, &rest)
	days.QuoRem(&days, billion, &rest)
	days.Add(&days, &spill)
	seconds.Add(&seconds, rest.Mul(&rest, big.NewInt(secondsPerDay)))
	seconds.DivMod(&seconds, billion, &rest)
	if s.failed || s.rest != "" || !months.IsInt64() || !days.IsInt64() || !seconds.IsInt64() {
		return graph.Value{}
	}
	return graph.Duration{Months: months.Int64(), Days: days.Int64(), Seconds: seconds.Int64(), Nanos: int32(rest.Int64())}.Value()
}

// addPart consumes the next part of a duration if it is in this unit.
func (s *isoScanner) addPart(billionths *big.Int, unit string, scale int64) {
	const maxDigits = 20
	ahead := *s
	sign, n := ahead.sign(), ahead.digitsAhead()
	digits := ahead.rest[:n]
	ahead.rest = ahead.rest[n:]
	fraction := ahead.fraction()
	if n == 0 || n > maxDigits || !ahead.accept(unit) {
		return
	}
	*s = ahead
	if sign < 0 {
		scale = -scale
	}
	part, _ := new(big.Int).SetString(digits, 10)
	part.Mul(part, big.NewInt(nanosPerSecond)).Add(part, big.NewInt(fraction))
	billionths.Add(billionths, part.Mul(part, big.NewInt(scale)))
}

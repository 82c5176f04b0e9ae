package temporal

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
)

// An amount is a duration whose parts may have fractions.
type amount struct{ months, days, nanos big.Rat }

// value spreads the fraction of a month over days, and that of a day over
// seconds. It drops the fraction of a nanosecond.
func (a *amount) value() (graph.Value, error) {
	months := spill(&a.months, &a.days, secondsPerMonth, secondsPerDay)
	days := spill(&a.days, &a.nanos, nanosPerDay, 1)
	var seconds, nanos big.Int
	seconds.DivMod(seconds.Quo(a.nanos.Num(), a.nanos.Denom()), big.NewInt(nanosPerSecond), &nanos)
	if !months.IsInt64() || !days.IsInt64() || !seconds.IsInt64() {
		return graph.Value{}, errDurationRange()
	}
	return graph.Duration{Months: months.Int64(), Days: days.Int64(), Seconds: seconds.Int64(), Nanos: int32(nanos.Int64())}.Value(), nil
}

// spill returns the whole of part, and adds the rest to the next at the given rate.
func spill(part, next *big.Rat, numerator, denominator int64) *big.Int {
	if part.IsInt() {
		return part.Num()
	}
	whole, remainder := new(big.Int).QuoRem(part.Num(), part.Denom(), new(big.Int))
	rest := new(big.Rat).SetFrac(remainder, part.Denom())
	next.Add(next, rest.Mul(rest, big.NewRat(numerator, denominator)))
	return whole
}

// decimal takes a float for the shortest decimal that gives it, so that 0.3 is three tenths.
func decimal(f float64) (*big.Rat, error) {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return nil, invalid("a duration cannot be computed from %v; give a finite number", f)
	}
	if f == math.Trunc(f) {
		return new(big.Rat).SetFloat64(f), nil
	}
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(f, 'e', -1, 64))
	return r, nil
}

// Multiply scales each part of a duration.
func Multiply(d graph.Value, by float64) (graph.Value, error) {
	factor, err := decimal(by)
	if err != nil {
		return graph.Value{}, err
	}
	return scale(d, factor)
}

// Divide scales each part of a duration.
func Divide(d graph.Value, by float64) (graph.Value, error) {
	divisor, err := decimal(by)
	if err != nil {
		return graph.Value{}, err
	}
	if by == 0 {
		return graph.Value{}, fault.New(fault.Arithmetic, "DivisionByZero", "cannot divide a duration by zero; check the divisor first")
	}
	return scale(d, divisor.Inv(divisor))
}

func scale(v graph.Value, factor *big.Rat) (graph.Value, error) {
	d, ok := v.AsDuration()
	if !ok {
		return graph.Value{}, wrongType("cannot multiply or divide a value of the type %s; give a number or a duration", v.Kind())
	}
	var a amount
	a.months.SetInt64(d.Months)
	a.days.SetInt64(d.Days)
	a.nanos.Mul(big.NewRat(d.Seconds, 1), big.NewRat(nanosPerSecond, 1)).Add(&a.nanos, big.NewRat(int64(d.Nanos), 1))
	for _, part := range [...]*big.Rat{&a.months, &a.days, &a.nanos} {
		part.Mul(part, factor)
	}
	return a.value()
}

// unit returns the part that a unit adds to, and by how much. It is nil for an unknown one.
func (a *amount) unit(name string) (part *big.Rat, size int64) {
	switch strings.ToLower(name) {
	case "years":
		return &a.months, 12
	case "quarters":
		return &a.months, 3
	case "months":
		return &a.months, 1
	case "weeks":
		return &a.days, 7
	case "days":
		return &a.days, 1
	case "hours":
		return &a.nanos, 3600e9
	case "minutes":
		return &a.nanos, 60e9
	case "seconds":
		return &a.nanos, 1e9
	case "milliseconds":
		return &a.nanos, 1e6
	case "microseconds":
		return &a.nanos, 1e3
	case "nanoseconds":
		return &a.nanos, 1
	default:
		return nil, 0
	}
}

// BuildDuration returns the sum of numbers of units, such as "days".
func BuildDuration(members []Member) (graph.Value, error) {
	var a amount
	for _, member := range members {
		part, size := a.unit(member.Name)
		if part == nil {
			return graph.Value{}, invalid("a duration has no unit %.64q; use years, quarters, months, weeks, days, "+
				"hours, minutes, seconds, milliseconds, microseconds or nanoseconds", member.Name)
		}
		count, err := countOf(member)
		if err != nil {
			return graph.Value{}, err
		}
		part.Add(part, count.Mul(count, new(big.Rat).SetInt64(size)))
	}
	return a.value()
}

func countOf(member Member) (*big.Rat, error) {
	if n, ok := member.Value.AsInt(); ok {
		return new(big.Rat).SetInt64(n), nil
	}
	if f, ok := member.Value.AsFloat(); ok {
		return decimal(f)
	}
	return nil, wrongType("%s has the type %s; give a number", member.Name, member.Value.Kind())
}

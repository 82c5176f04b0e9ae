package function

import (
	"math"
	"math/bits"
	"slices"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A total adds integers in 128 bits, so that overflow does not depend on the order of rows.
type total struct {
	count     int64
	high      int64
	low       uint64
	floats    float64
	hasFloats bool
	durations value.Value
}

func (t *total) Add(arguments []value.Value) (grown int64, err error) {
	v := arguments[0]
	if t.count > 0 && (v.Kind() == value.KindDuration) == t.durations.IsNull() {
		return 0, mistypedArgument("numbers and durations cannot be added together, as %s would be; aggregate each kind apart", v)
	}
	t.count++
	switch {
	case v.Kind() == value.KindInt:
		t.addInt(v.Int())
	case v.Kind() == value.KindFloat:
		t.floats, t.hasFloats = t.floats+v.Float(), true
	case t.durations.IsNull():
		t.durations, grown = v, v.Size()
	default:
		t.durations, err = value.Add(t.durations, v)
	}
	return grown, err
}

func (t *total) addInt(n int64) {
	var carry uint64
	t.low, carry = bits.Add64(t.low, uint64(n), 0)
	t.high += n>>63 + int64(carry)
}

func (t *total) fitsInteger() bool { return t.high == int64(t.low)>>63 }

func (t *total) integersAsFloat() float64 {
	if t.fitsInteger() {
		return float64(int64(t.low))
	}
	return float64(t.high)*(1<<64) + float64(t.low)
}

func (t *total) Result() (value.Value, error) {
	switch {
	case !t.durations.IsNull():
		return t.durations, nil
	case t.hasFloats:
		return value.Float(t.integersAsFloat() + t.floats), nil
	case t.fitsInteger():
		return value.Int(int64(t.low)), nil
	default:
		return value.Value{}, fault.New(fault.Arithmetic, "IntegerOverflow", "the sum does not fit a 64-bit integer; sum toFloat() of each value for an approximate result")
	}
}

type average struct {
	total
	scaled float64 // the floats' sum over 2^64, for when the sum itself overflows
}

func (a *average) Add(arguments []value.Value) (int64, error) {
	if arguments[0].Kind() == value.KindFloat {
		a.scaled += arguments[0].Float() / (1 << 64)
	}
	return a.total.Add(arguments)
}

func (a *average) Result() (value.Value, error) {
	switch {
	case a.count == 0:
		return value.Value{}, nil
	case !a.durations.IsNull():
		return value.Divide(a.durations, value.Int(a.count))
	case math.IsInf(a.floats, 0):
		return value.Float(a.scaled / float64(a.count) * (1 << 64)), nil
	default:
		return value.Float((a.integersAsFloat() + a.floats) / float64(a.count)), nil
	}
}

// A deviation uses Welford's method, which stays accurate far from zero.
type deviation struct {
	correction           float64
	count, mean, squares float64
}

func (d *deviation) Add(arguments []value.Value) (int64, error) {
	x := arguments[0].Float()
	d.count++
	distance := x - d.mean
	d.mean += distance / d.count
	d.squares += distance * (x - d.mean)
	return 0, nil
}

func (d *deviation) Result() (value.Value, error) {
	switch d.count {
	case 0:
		return value.Value{}, nil
	case 1:
		return value.Float(0), nil
	default:
		return value.Float(math.Sqrt(d.squares / (d.count - d.correction))), nil
	}
}

// A percentile checks the fraction of every row, and uses that of the first.
type percentile struct {
	interpolate bool
	fraction    float64
	numbers     []value.Value
}

func (p *percentile) Add(arguments []value.Value) (int64, error) {
	fraction := arguments[1]
	if valid := !fraction.IsNull() && fraction.Float() >= 0 && fraction.Float() <= 1; !valid {
		return 0, numberOutOfRange("a percentile must be from 0.0 to 1.0, not %s", fraction)
	}
	if len(p.numbers) == 0 {
		p.fraction = fraction.Float()
	}
	p.numbers = append(p.numbers, arguments[0])
	return value.Bytes, nil
}

func (p *percentile) Result() (value.Value, error) {
	if len(p.numbers) == 0 {
		return value.Value{}, nil
	}
	slices.SortFunc(p.numbers, value.Order)
	if !p.interpolate {
		return p.numbers[max(int(math.Ceil(p.fraction*float64(len(p.numbers))))-1, 0)], nil
	}
	rank, beyond := math.Modf(p.fraction * float64(len(p.numbers)-1))
	lower := p.numbers[int(rank)].Float()
	if beyond == 0 {
		return p.numbers[int(rank)], nil
	} else if lower == p.numbers[int(rank)+1].Float() {
		return value.Float(lower), nil
	}
	return value.Float(lower*(1-beyond) + p.numbers[int(rank)+1].Float()*beyond), nil
}

package temporal

import (
	"cmp"
	"math/bits"
)

// A wide is a signed integer of 128 bits, since each part of a duration may take all of 64.
type wide struct {
	high int64
	low  uint64
}

func wideOf(n int64) wide { return wide{n >> 63, uint64(n)} }

// plus returns w + a × b.
func (w wide) plus(a, b int64) wide {
	high, low := bits.Mul64(uint64(a), uint64(b))
	low, carry := bits.Add64(low, w.low, 0)
	return wide{w.high + int64(high+carry) - (a>>63)&b - (b>>63)&a, low}
}

func (w wide) narrow() (n int64, fits bool) { return int64(w.low), w == wideOf(int64(w.low)) }

func (w wide) compare(other wide) int {
	return cmp.Or(cmp.Compare(w.high, other.high), cmp.Compare(w.low, other.low))
}

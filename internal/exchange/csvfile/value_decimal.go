package csvfile

import (
	"math"
	"strconv"
)

// exactDigits is how many decimal digits a float always holds.
const exactDigits = 15

// A decimal is a number as programs write it, such as -12 or 0.53: no plus sign,
// leading zero, grouping or exponent. Nearly all numbers are, and they are read quickly.
type decimal struct {
	digits          uint64 // without the point
	whole, fraction int    // how many digits
	negative        bool
}

func scanDecimal(text string) (d decimal, ok bool) {
	const mostDigits = 18
	if d.negative = text != "" && text[0] == '-'; d.negative {
		text = text[1:]
	}
	var digits uint64
	point := len(text)
	for i := range len(text) {
		if digit := text[i] - '0'; digit <= 9 {
			digits = digits*10 + uint64(digit)
		} else if text[i] == '.' && point == len(text) && i+1 < len(text) {
			point = i
		} else {
			return d, false
		}
	}
	d.digits, d.whole, d.fraction = digits, point, max(len(text)-point-1, 0)
	return d, point > 0 && point+d.fraction <= mostDigits && (point == 1 || text[0] != '0')
}

// isInt is false of -0, whose sign only a float keeps.
func (d decimal) isInt() bool { return d.fraction == 0 && (d.digits != 0 || !d.negative) }

func (d decimal) int() int64 {
	if d.negative {
		return -int64(d.digits)
	}
	return int64(d.digits)
}

// mayBeGrouped is true of 1.234, which is a thousand and more where the decimal mark is a comma.
func (d decimal) mayBeGrouped() bool { return d.fraction == 3 && d.whole <= 3 && d.digits >= 1000 }

// float takes the text that d was scanned from.
func (d decimal) float(text string) float64 {
	if d.whole+d.fraction > exactDigits {
		f, _ := strconv.ParseFloat(text, 64)
		return f
	}
	// Both operands are exact, so the quotient is correctly rounded.
	f := float64(int64(d.digits)) / math.Pow10(d.fraction)
	if d.negative {
		return -f
	}
	return f
}

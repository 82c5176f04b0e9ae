package csvfile

import (
	"math"
	"net/netip"
	"strconv"
	"strings"
)

func (f *profile) idTypes(text string) types {
	digits, pointZero := strings.CutSuffix(text, ".0")
	if d, ok := scanDecimal(digits); !ok || !d.isInt() {
		if n, err := strconv.ParseInt(digits, 10, 64); err != nil || strconv.FormatInt(n, 10) != digits {
			return 0
		}
	}
	if pointZero {
		f.pointZeros++
	}
	f.finite = true
	return intWithPoint
}

// numberTypes returns none for a number whose spelling may matter, such as 007 or +4712345678.
func (f *profile) numberTypes(text string) types {
	unsigned := strings.TrimLeft(text, "-\u2212")
	if unsigned == "" || unsigned[0] == '+' || len(unsigned) > 1 && unsigned[0] == '0' && isDigits(unsigned[1:2]) ||
		!isDigits(text[len(text)-1:]) {
		return 0
	}
	if digits, exponent, ok := strings.Cut(strings.ToLower(text), "e"); ok && isDigits(digits+exponent) {
		return 0 // Programs write a point or a sign, so 2310009E13 is a code.
	}
	if strings.Count(text, ".") > 1 && !strings.Contains(text, ",") {
		if _, err := netip.ParseAddr(text); err == nil {
			return 0
		}
		f.dotted = true
	}
	point, comma := withMark(text, '.'), withMark(text, ',')
	possible := exactTypes(point, intWithPoint, floatWithPoint) | exactTypes(comma, intWithComma, floatWithComma)
	if point != comma && point != "" && comma != "" {
		f.noteAmbiguous(text)
	}
	f.spaced = f.spaced || possible != 0 && strings.Contains(text, " ")
	f.finite = f.finite || possible != 0
	return possible
}

// exactTypes returns those of the two types that hold a number in Go's notation.
func exactTypes(number string, integer, float types) types {
	if number == "" {
		return 0
	}
	if !strings.ContainsAny(number, ".eE") {
		switch n, err := strconv.ParseInt(number, 10, 64); {
		case err != nil:
			return 0
		case n == 0 && number[0] == '-':
			return float
		case n > 1<<53 || n < -1<<53:
			return integer
		default:
			return integer | float
		}
	}
	value, err := strconv.ParseFloat(number, 64)
	digits := significantDigits(number)
	const smallestNormal, shortestDigits = 0x1p-1022, 17
	switch size := math.Abs(value); {
	case err != nil:
		return 0
	case digits == "", size >= smallestNormal && (len(digits) <= exactDigits || len(digits) <= shortestDigits && size < 1e15):
		return float
	case digits == significantDigits(strconv.FormatFloat(value, 'e', -1, 64)),
		digits == significantDigits(strconv.FormatFloat(value, 'e', len(digits)-1, 64)):
		return float
	default:
		return 0
	}
}

func significantDigits(number string) string {
	if e := strings.IndexAny(number, "eE"); e >= 0 {
		number = number[:e]
	}
	return strings.Trim(strings.Replace(number, ".", "", 1), "-0")
}

package csvfile

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A numberParser reads numbers with a decimal point or a decimal comma. Most
// can be read only one way. The others, such as 1,234, follow what the rest of
// the file has shown, and are refused if that does not settle it.
type numberParser struct {
	decimalComma       bool // the user said so
	sawPoint, sawComma bool
	// pointAssumed is the first number, such as 1.234, that was read as a
	// fraction because nothing spoke against it.
	pointAssumed string
	// usedComma is set once a number has been read with a decimal comma.
	usedComma bool
}

// observe learns from a number, which is whole if its column says so. It returns
// the number in Go's notation as read with either mark, or "" if it cannot be.
func (p *numberParser) observe(text string, whole bool) (withPoint, withComma string) {
	withPoint, withComma = plainNumber(text, '.', ','), plainNumber(text, ',', '.')
	switch {
	case withPoint == withComma:
	case withComma == "", whole && withPoint != "" && isWhole(withPoint) && !isWhole(withComma):
		p.sawPoint = true
	case withPoint == "":
		p.sawComma = true
	}
	return withPoint, withComma
}

// resolve returns text in Go's notation, or "" if it is not a number.
func (p *numberParser) resolve(text string, whole bool) (string, error) {
	withPoint, withComma := p.observe(text, whole)
	useComma := withPoint == ""
	switch {
	case withPoint == withComma:
		return withPoint, nil
	case withPoint == "" || withComma == "":
	case p.decimalComma || p.sawComma && !p.sawPoint:
		useComma = true
	case !p.sawComma && (p.sawPoint || !whole && strings.Contains(text, ".")):
		if p.pointAssumed == "" {
			p.pointAssumed = strings.Clone(text)
		}
	default:
		return "", format.Invalidf("this could be %s or %s; write the one you mean without grouping its digits, "+
			"or pass --decimal-comma for the second", shortest(withPoint), shortest(withComma))
	}
	if !useComma {
		return withPoint, nil
	}
	if p.pointAssumed != "" {
		return "", format.Invalidf("this has a decimal comma, but the earlier %s was read with a decimal point; "+
			"use one of the two throughout, or pass --decimal-comma", format.Excerpt(p.pointAssumed))
	}
	p.usedComma = true
	return withComma, nil
}

func (p *numberParser) parseInt(text string) (graph.Value, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return graph.Int(n), nil
	}
	number, err := p.resolve(text, true)
	if err != nil {
		return graph.Value{}, err
	}
	return parsePlainInt(number)
}

func parsePlainInt(number string) (graph.Value, error) {
	if number == "" {
		return graph.Value{}, notA("whole number", "1234")
	}
	// An exponent is refused because spreadsheets round what they write with one.
	if !isWhole(number) {
		return graph.Value{}, format.Invalidf("this is not a whole number written in full; correct it, or make the column's type double")
	}
	digits, _, _ := strings.Cut(number, ".")
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil {
		return graph.Value{}, format.Invalidf("this does not fit a 64-bit integer; make the column's type string")
	}
	return graph.Int(n), nil
}

func (p *numberParser) parseFloat(text string) (graph.Value, error) {
	if d, ok := scanDecimal(text); ok && (!d.mayBeGrouped() || p.pointAssumed != "" && p.sawPoint && !p.sawComma) {
		p.sawPoint = p.sawPoint || d.fraction > 0
		return graph.Float(d.float(text)), nil
	}
	if f, ok := namedFloat(text); ok {
		return graph.Float(f), nil
	}
	if strings.HasPrefix(text, "NaN(") {
		return parseExact(graph.KindFloat, text, "NaN")
	}
	number, err := p.resolve(text, false)
	if err != nil {
		return graph.Value{}, err
	}
	return parsePlainFloat(number)
}

func namedFloat(text string) (float64, bool) {
	switch strings.ToLower(text) {
	case "nan":
		return math.NaN(), true
	case "inf", "+inf", "infinity", "+infinity":
		return math.Inf(1), true
	case "-inf", "-infinity":
		return math.Inf(-1), true
	default:
		return 0, false
	}
}

func parsePlainFloat(number string) (graph.Value, error) {
	f, err := strconv.ParseFloat(number, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return graph.Value{}, format.Invalidf("this does not fit a 64-bit float; make the column's type string")
	case err != nil:
		return graph.Value{}, notA("number", "1234.5")
	default:
		return graph.Float(f), nil
	}
}

// plainNumber returns text in Go's notation, or "" if it is not a number with
// the given decimal mark. Groups of three digits may be set off by group, a
// space or an apostrophe.
func plainNumber(text string, decimal, group rune) string {
	sign := ""
	for _, prefix := range []string{"-", "\u2212", "+"} {
		if rest, ok := strings.CutPrefix(text, prefix); ok {
			if text = rest; prefix != "+" {
				sign = "-"
			}
			break
		}
	}
	exponent := ""
	if e := strings.IndexAny(text, "eE"); e >= 0 {
		text, exponent = text[:e], text[e:]
		if _, err := strconv.Atoi(exponent[1:]); err != nil || strings.ContainsRune(text, group) {
			return ""
		}
	}
	integer, fraction, _ := strings.Cut(text, string(decimal))
	if !isDigits(integer) {
		if integer = ungroup(integer, group); integer == "" {
			return ""
		}
	}
	switch {
	case !isDigits(fraction) || integer == "" && fraction == "":
		return ""
	case fraction == "":
		return sign + integer + exponent
	default:
		return sign + "0" + integer + "." + fraction + exponent
	}
}

func isNumber(text string) bool {
	return plainNumber(text, '.', ',') != "" || plainNumber(text, ',', '.') != ""
}

// withMark is plainNumber for a decimal point or comma, with the other as the group.
func withMark(text string, mark byte) string {
	if mark == ',' {
		return plainNumber(text, ',', '.')
	}
	return plainNumber(text, '.', ',')
}

// ungroup returns the digits of a number such as 12,345,678, or "".
func ungroup(text string, group rune) string {
	for _, separator := range string(group) + " \u00a0\u202f\u2009'\u2019" {
		lead, rest, found := strings.Cut(text, string(separator))
		if !found {
			continue
		}
		if lead == "" || len(lead) > 3 || lead[0] == '0' || !isDigits(lead) {
			return ""
		}
		for digits := range strings.SplitSeq(rest, string(separator)) {
			if len(digits) != 3 || !isDigits(digits) {
				return ""
			}
		}
		return strings.ReplaceAll(text, string(separator), "")
	}
	return ""
}

func isDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// isWhole reports whether a plain number has no exponent, and only zeros as its fraction.
func isWhole(number string) bool {
	_, fraction, _ := strings.Cut(number, ".")
	return strings.Trim(fraction, "0") == "" && !strings.ContainsAny(number, "eE")
}

func shortest(number string) string {
	f, _ := strconv.ParseFloat(number, 64)
	return strconv.FormatFloat(f, 'f', -1, 64)
}

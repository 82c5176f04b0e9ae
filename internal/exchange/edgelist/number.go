package edgelist

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

func isExactFloat(n int64) bool { return -1<<53 <= n && n <= 1<<53 }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func unsigned(field string) string {
	if field != "" && (field[0] == '-' || field[0] == '+') {
		return field[1:]
	}
	return field
}

func isDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return text != ""
}

// parseInt refuses leading zeros, which a number would not keep.
func parseInt(field string) (int64, bool) {
	digits := unsigned(field)
	if !isDigits(digits) || len(digits) > 1 && digits[0] == '0' {
		return 0, false
	}
	n, err := strconv.ParseInt(field, 10, 64)
	return n, err == nil
}

// parseFloat refuses leading zeros, and integers that a float would round.
func parseFloat(field string) (float64, bool) {
	digits := unsigned(field)
	if isDigits(digits) {
		n, ok := parseInt(field)
		return float64(n), ok && isExactFloat(n)
	}
	if len(digits) > 1 && digits[0] == '0' && digits[1] != '.' && digits[1]|0x20 != 'e' || strings.ContainsAny(digits, ",_") {
		return 0, false
	}
	f, err := strconv.ParseFloat(field, 64)
	return f, err == nil
}

// parseLocal reads a number with a decimal mark, whose thousands may be set
// apart and whose digits may be full-width.
func parseLocal(field string, mark byte) (float64, bool) {
	separators := ",' \u00a0\u202f"
	if mark == ',' {
		separators = ".' \u00a0\u202f"
	}
	whole, fraction, hasFraction := strings.Cut(width.Fold.String(field), string(rune(mark)))
	if i := strings.IndexAny(whole, separators); i >= 0 {
		_, size := utf8.DecodeRuneInString(whole[i:])
		groups := strings.Split(whole, whole[i:i+size])
		first := unsigned(groups[0])
		if !isDigits(first) || len(first) > 3 || first[0] == '0' ||
			slices.ContainsFunc(groups[1:], func(group string) bool { return len(group) != 3 || !isDigits(group) }) {
			return 0, false
		}
		whole = strings.Join(groups, "")
	}
	if hasFraction {
		whole += "." + fraction
	}
	return parseFloat(whole)
}

// formatFloat gives text that reads back as a float, not as an integer.
func formatFloat(f float64) string {
	text := strconv.FormatFloat(f, 'g', -1, 64)
	if f == math.Trunc(f) && isDigits(unsigned(text)) {
		text += ".0"
	}
	return text
}

package edgelist

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A column holds a property. Its type is the narrowest that keeps every value
// that it was shown.
type column struct {
	name    string
	ignored bool
	given   graph.Kind // by --column-type, or KindNull

	notInt, notFloat, notCommaFloat bool
	commaIsDecimal                  bool   // some value rules out a comma between thousands
	firstText                       string // the value that ruled out floats
	firstTextLine                   int
}

func (c *column) observe(field string, line int) {
	if !c.notInt {
		if n, ok := parseInt(field); ok && isExactFloat(n) {
			return
		} else if !ok {
			c.notInt = true
		}
	}
	if !c.notFloat {
		if _, ok := parseFloat(field); !ok {
			c.notFloat, c.firstText, c.firstTextLine = true, strings.Clone(field), line
		}
	}
	if !c.notCommaFloat {
		_, ok := parseCommaFloat(field)
		c.notCommaFloat = !ok
		whole, fraction, found := strings.Cut(strings.TrimLeft(field, "+-"), ",")
		c.commaIsDecimal = c.commaIsDecimal || found && (len(fraction) != 3 || len(whole) > 3 || whole == "0")
	}
}

func (c *column) hasDecimalCommas() bool { return c.notFloat && !c.notCommaFloat && c.commaIsDecimal }

func (c *column) kind() graph.Kind {
	switch {
	case c.given != graph.KindNull:
		return c.given
	case !c.notInt:
		return graph.KindInt
	case !c.notFloat || c.hasDecimalCommas():
		return graph.KindFloat
	default:
		return graph.KindString
	}
}

func (c *column) parse(field string) (graph.Value, bool) {
	switch c.kind() {
	case graph.KindInt:
		n, err := strconv.ParseInt(field, 10, 64)
		return graph.Int(n), err == nil
	case graph.KindFloat:
		if c.hasDecimalCommas() {
			field = strings.Replace(field, ",", ".", 1)
		}
		f, err := strconv.ParseFloat(field, 64)
		return graph.Float(f), err == nil
	default:
		return graph.String(field), true
	}
}

func (c *column) describe() string {
	if c.ignored {
		return "left out"
	}
	description := fmt.Sprintf("the property %s, %s", format.Excerpt(c.name), c.kind())
	if c.hasDecimalCommas() {
		return description + " with decimal commas"
	}
	if c.given == graph.KindNull && c.kind() == graph.KindString {
		description += fmt.Sprintf(", since line %d has %s", c.firstTextLine, format.Excerpt(c.firstText))
		if !c.notCommaFloat {
			description += "; if that is a fraction, pass --decimal-comma"
		}
	}
	return description
}

// give applies a type that the user named.
func (c *column) give(typeName string) error {
	switch name := strings.ToLower(typeName); {
	case name == "ignore":
		c.ignored = true
	case name == "string":
		c.given = graph.KindString
	case slices.Contains([]string{"int", "long", "short", "byte"}, name):
		c.given = graph.KindInt
	case name == "float" || name == "double":
		c.given = graph.KindFloat
	default:
		return format.Invalidf("--column-type gives %s the type %s; a column of an edge list is int, float, string or ignore",
			format.Excerpt(c.name), format.Excerpt(typeName))
	}
	return nil
}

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

func parseCommaFloat(field string) (float64, bool) {
	if strings.Contains(field, ".") {
		return 0, false
	}
	return parseFloat(strings.Replace(field, ",", ".", 1))
}

// formatFloat gives text that reads back as a float, not as an integer.
func formatFloat(f float64) string {
	text := strconv.FormatFloat(f, 'g', -1, 64)
	if f == math.Trunc(f) && isDigits(unsigned(text)) {
		text += ".0"
	}
	return text
}

package edgelist

import (
	"fmt"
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

	preferComma bool // by --decimal-comma

	// The spellings that some value rules out: 12, 1234.5, 1,234.5 and 1.234,5.
	notInt, notFloat, notPointed, notComma bool
	firstText                              string // the value that ruled out plain floats
	firstTextLine                          int
}

func (c *column) observe(field string, line int) {
	n, isInt := parseInt(field)
	if isInt && isExactFloat(n) {
		return
	}
	c.notInt = c.notInt || !isInt
	if !c.notFloat {
		if _, ok := parseFloat(field); !ok {
			c.notFloat, c.firstText, c.firstTextLine = true, strings.Clone(field), line
		}
	}
	if c.notFloat && !c.notPointed {
		_, ok := parseLocal(field, '.')
		c.notPointed = !ok
	}
	if !c.notComma {
		_, ok := parseLocal(field, ',')
		c.notComma = !ok
	}
}

// decimalMark returns the mark of a column whose numbers are not plain, or 0 if
// they are, or if they leave it open.
func (c *column) decimalMark() byte {
	switch {
	case !c.notComma && c.notInt && (c.preferComma || c.notPointed):
		return ','
	case c.notFloat && c.notComma && !c.notPointed:
		return '.'
	default:
		return 0
	}
}

func (c *column) kind() graph.Kind {
	switch {
	case c.given != graph.KindNull:
		return c.given
	case !c.notInt:
		return graph.KindInt
	case !c.notFloat || c.decimalMark() != 0:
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
		if mark := c.decimalMark(); mark != 0 {
			f, ok := parseLocal(field, mark)
			return graph.Float(f), ok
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
	if c.decimalMark() == ',' {
		return description + " with decimal commas"
	}
	if c.given == graph.KindNull && c.kind() == graph.KindString {
		description += fmt.Sprintf(", since line %d has %s", c.firstTextLine, format.Excerpt(c.firstText))
		if !c.notComma {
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

package csvfile

import (
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A valueParser turns the text of one file's cells into values.
type valueParser struct {
	numbers numberParser
	// gremlin has only instants in UTC, and allows one in a column of dates.
	gremlin bool
	notes   *notes
}

// parse reads one value of a column's kind, or one item of its lists.
func (p *valueParser) parse(c *column, text string) (graph.Value, error) {
	if c.kind == graph.KindString {
		return graph.String(text), nil
	}
	switch text = trim(text); c.kind {
	case graph.KindBool:
		return parseBool(text)
	case graph.KindInt:
		if c.inferred {
			return parsePlainInt(withMark(text, c.decimalMark))
		}
		return p.numbers.parseInt(text)
	case graph.KindFloat:
		if !c.inferred {
			return p.numbers.parseFloat(text)
		}
		if f, ok := namedFloat(text); ok {
			return graph.Float(f), nil
		}
		return parsePlainFloat(withMark(text, c.decimalMark))
	case graph.KindTime:
		return p.parseTime(c, text)
	case graph.KindLocalTime:
		return parseExact(c.kind, text, "14:30:00")
	case graph.KindDuration:
		return parseExact(c.kind, text, "P1DT2H30M")
	case graph.KindPoint:
		if lower := strings.ToLower(text); c.crs != "" && !strings.Contains(lower, "crs") && !strings.Contains(lower, "srid") {
			text = strings.Replace(text, "{", "{crs:'"+c.crs+"', ", 1)
		}
		return parseExact(c.kind, text, "{x:1.5, y:2} or {latitude:59.9, longitude:10.7}")
	default:
		return p.parseTemporal(c, text)
	}
}

func parseExact(kind graph.Kind, text, example string) (graph.Value, error) {
	value, err := exact.Parse(kind, text)
	if err != nil {
		return graph.Value{}, notA(kind.String(), example)
	}
	return value, nil
}

// isNullMarker knows what databases, R, pandas and spreadsheets write for no
// value. NaN is one too, unless the column is declared to hold floats.
func isNullMarker(text string, nan bool) bool {
	if !mayBeMarker(text) {
		return false
	}
	for _, marker := range [...]string{"null", `\n`, "na", "n/a", "#n/a", "<na>", "nat", "none"} {
		if strings.EqualFold(text, marker) {
			return true
		}
	}
	return nan && strings.EqualFold(text, "nan")
}

func mayBeMarker(text string) bool { return len(text) <= len("null") && text != "" && text[0]-'0' > 9 }

func parseBool(text string) (graph.Value, error) {
	for i, word := range [...]string{"true", "false", "t", "f", "yes", "no", "y", "n", "1", "0"} {
		if strings.EqualFold(text, word) {
			return graph.Bool(i%2 == 0), nil
		}
	}
	return graph.Value{}, notA("boolean", "true or false")
}

func notA(what, example string) error {
	return format.Invalidf("this is not a %s; write it as %s, leave the cell empty, or make the column's type string", what, example)
}

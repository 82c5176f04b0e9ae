package csvfile

import (
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A cellKind is the type that a column declares for its cells.
type cellKind uint8

const (
	kindString cellKind = iota
	kindBool
	kindInt
	kindFloat
	kindDate // a day, or an instant if the cell has a time
	kindDateTime
)

// A valueParser turns the text of one file's cells into values.
type valueParser struct {
	numbers numberParser
	notes   *notes
}

func newValueParser(opts format.ReadOptions, notes *notes) valueParser {
	return valueParser{numbers: numberParser{decimalComma: opts.DecimalComma, notes: notes}, notes: notes}
}

func (p *valueParser) parse(kind cellKind, text string) (graph.Value, error) {
	switch kind {
	case kindBool:
		return parseBool(trim(text))
	case kindInt:
		return p.numbers.parseInt(trim(text))
	case kindFloat:
		return p.numbers.parseFloat(trim(text))
	case kindDate, kindDateTime:
		return parseTemporal(trim(text), kind == kindDate, p.notes)
	default:
		return graph.String(text), nil
	}
}

// isNullMarker knows what databases, R, pandas and spreadsheets write for no value.
func isNullMarker(text string) bool {
	switch strings.ToLower(text) {
	case "null", `\n`, "na", "n/a", "#n/a", "<na>", "nat", "none":
		return true
	default:
		return false
	}
}

func parseBool(text string) (graph.Value, error) {
	switch strings.ToLower(text) {
	case "true", "t", "yes", "y", "1":
		return graph.Bool(true), nil
	case "false", "f", "no", "n", "0":
		return graph.Bool(false), nil
	default:
		return graph.Value{}, notA("boolean", "true or false")
	}
}

func notA(what, example string) error {
	return invalidf("this is not a %s; write it as %s, leave the cell empty, or make the column's type string", what, example)
}

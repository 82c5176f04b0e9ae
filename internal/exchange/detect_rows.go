package exchange

import (
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

// cellDelimiters set off the cells of a table, as a tab may.
const cellDelimiters = ",;|"

var (
	numberText = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	// usualHeading matches what a column is often called, and an id seldom is.
	usualHeading = regexp.MustCompile(`(?i)^"?((id|key|name|title|label|type|weight|source|target|from|to|src|dst|start|end|node)s?[_ ]?\d?|` +
		`~\w+|.*[_. ](id|key|name)|.*(?-i:[a-z]I[dD])|.*:(?-i:[A-Z_]{2,})(\(.*\))?|.*:(int|long|float|double|string|boolean))"?$`)
)

// A rowSample is the first lines of a file, without its comments.
type rowSample struct {
	rows      []string
	commented bool // it starts with a comment
}

// detectRows tells an edge list, which is ids set off by white space with no header, from a table.
func detectRows(lines []string, named Format) (Format, error) {
	var s rowSample
	for i, line := range lines {
		if start := strings.TrimSpace(line)[0]; start == '#' || start == '%' {
			s.commented = s.commented || i == 0
		} else {
			row, _, _ := strings.Cut(line, " {") // NetworkX ends a row with a dict.
			row, _, _ = strings.Cut(row, "\t{")
			s.rows = append(s.rows, row)
		}
	}
	switch {
	case len(s.rows) == 0 && (named == EdgeList || s.commented && named != CSV):
		return EdgeList, nil
	case len(s.rows) == 0:
		return CSV, nil
	case strings.HasPrefix(lines[0], "%%MatrixMarket"):
		return EdgeList, nil
	case named == EdgeList:
		cells := strings.FieldsFunc(s.rows[0], func(r rune) bool { return strings.ContainsRune(cellDelimiters+"\t", r) })
		if len(cells) > 1 && slices.ContainsFunc(cells, usualHeading.MatchString) && !s.commented {
			return CSV, nil
		}
		return EdgeList, nil
	case s.isAdjacencyList(named):
		return "", format.Invalidf("it has no header, and its lines have different numbers of ids; " +
			"give --format adjlist if each is a node and its neighbours, or else --format edgelist")
	case s.isEdgeList(named):
		return EdgeList, nil
	default:
		return CSV, nil
	}
}

func (s rowSample) all(test func(row string) bool) bool {
	return !slices.ContainsFunc(s.rows, func(row string) bool { return !test(row) })
}

func wordCount(row string) int     { return len(strings.Fields(row)) }
func hasDelimiter(row string) bool { return strings.ContainsAny(row, cellDelimiters) }

func startsWithNumbers(row string) bool {
	words := strings.Fields(row)
	return !slices.ContainsFunc(words[:min(len(words), 2)], func(word string) bool { return !numberText.MatchString(word) })
}

func (s rowSample) isAdjacencyList(named Format) bool {
	ragged := !s.all(func(row string) bool { return wordCount(row) == wordCount(s.rows[0]) })
	integers := s.all(func(row string) bool { return strings.Trim(row, "0123456789 \t") == "" })
	names := s.commented && named != CSV && !s.all(func(row string) bool { return wordCount(row) > 1 }) &&
		s.all(func(row string) bool { return !hasDelimiter(row) && !strings.Contains(row, "\t") })
	return ragged && (integers || names)
}

func (s rowSample) isEdgeList(named Format) bool {
	switch first := strings.Fields(s.rows[0]); {
	case s.hasTabbedHeader():
		return false
	case len(first) > 1 && s.all(startsWithNumbers):
		return true
	case !s.all(func(row string) bool { return wordCount(row) > 1 }):
		return false
	case s.commented && named != CSV && !s.all(hasDelimiter):
		return true
	case slices.ContainsFunc(s.rows, hasDelimiter):
		return false
	case !strings.Contains(s.rows[0], "\t"): // Perhaps a title, or one column of text.
		return named != CSV && s.all(func(row string) bool { return !strings.Contains(row, "\t") })
	case len(first) == 3 && numberText.MatchString(first[2]):
		return true
	case named == CSV: // Only an id that comes again shows that the first row is no header.
		return len(first) == 2 && slices.ContainsFunc(s.rows[1:], func(row string) bool { return slices.Contains(strings.Fields(row), first[0]) })
	default:
		return len(first) == 2
	}
}

// hasTabbedHeader reports whether the first row with a tab has a usual heading, or text above numbers.
func (s rowSample) hasTabbedHeader() bool {
	at := slices.IndexFunc(s.rows, func(row string) bool { return strings.Contains(row, "\t") })
	if at < 0 {
		return false
	}
	below := rowSample{rows: s.rows[at+1:]}
	for i, cell := range strings.Split(s.rows[at], "\t") {
		cell = strings.TrimSpace(cell)
		overNumbers := len(below.rows) > 0 && !numberText.MatchString(cell) && below.all(func(row string) bool {
			cells := strings.SplitN(row, "\t", i+2)
			return i < len(cells) && numberText.MatchString(strings.TrimSpace(cells[i]))
		})
		if overNumbers || usualHeading.MatchString(cell) {
			return true
		}
	}
	return false
}

package csvfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

// A table gives the rows of a file that hold data, with a flaw on those whose
// cells do not match its columns.
type table struct {
	*scanner
	plan    *plan
	notes   *notes
	first   string // heading
	unnamed bool   // some column within the width has no name
	ids     []int  // the columns that name nodes
}

// newTable takes a scanner that is at the plan's start.
func newTable(s *scanner, p *plan, notes *notes) (*table, error) {
	t := &table{scanner: s, plan: p, notes: notes, first: p.columns[0].heading}
	t.unnamed = slices.ContainsFunc(p.columns[:p.width], func(c column) bool { return c.role == roleUnnamed })
	for i := range p.columns {
		if p.columns[i].namesNode() {
			t.ids = append(t.ids, i)
		}
	}
	if p.start.isHeader {
		return t, s.next()
	}
	return t, nil
}

// next moves to the next row of data, or returns io.EOF.
func (t *table) next() error {
	for {
		if err := t.scanner.next(); err != nil {
			return err
		}
		first := t.cells[0].text
		mayBeFiller := !isBare(first) || first == t.first || t.input == nil || t.line == t.plan.start.line+1
		if mayBeFiller && t.flaw == nil && t.isFiller() {
			continue
		}
		if t.flaw == nil && (len(t.cells) != t.plan.width || t.unnamed) {
			t.checkWidth()
		}
		if t.line == t.plan.start.line+1 && t.flaw == nil && t.plan.dialect == plain && t.plan.start.isHeader {
			t.checkUnits()
		}
		return nil
	}
}

func (t *table) isFiller() bool {
	switch {
	case isBlank(t.cells) && (t.plan.dialect != neo4j || t.lacksQuotedText()):
	case len(t.cells) == 1 && t.raw == "```" && t.isLast(): // the end of a block of Markdown
	case t.plan.dialect == plain && t.plan.start.isHeader && t.isDecoration():
		t.notes.add(fmt.Sprintf("line %d, %s, is no data and is skipped", t.line, format.Excerpt(t.raw)))
	case slices.EqualFunc(t.cells, t.plan.columns, func(a cell, b column) bool { return trim(a.text) == b.heading }):
		t.notes.add("rows that repeat the header are skipped")
	case t.plan.dialect == plain && t.isLast() && t.isTotal():
		t.notes.add(fmt.Sprintf("line %d, %s, is a spreadsheet's sum and is skipped; if it is data, move it up", t.line, format.Excerpt(t.raw)))
	default:
		return false
	}
	return true
}

var rowCount = regexp.MustCompile(`^\(\d+ rows?( affected)?\)$`)

// isDecoration knows the rule below the header, and the count below the rows, of Markdown and SQL shells.
func (t *table) isDecoration() bool {
	if t.line == t.plan.start.line+1 && strings.Contains(t.raw, "--") && strings.Trim(t.raw, "-+: "+string(t.delimiter)) == "" {
		return true
	}
	return len(t.cells) == 1 && t.isLast() && rowCount.MatchString(t.raw)
}

func (t *table) lacksQuotedText() bool {
	return !slices.ContainsFunc(t.cells, func(c cell) bool { return !c.isEmpty() })
}

// checkUnits finds a row of units below the header, which would give nodes called "-".
func (t *table) checkUnits() {
	isUnit := func(text string) bool {
		return text == "-" || len(text) > 2 && (text[0] == '(' && text[len(text)-1] == ')' || text[0] == '[' && text[len(text)-1] == ']')
	}
	cells := trimmed(t.cells)
	if len(t.ids) > 0 && !slices.ContainsFunc(t.ids, func(i int) bool { return !isUnit(cells[i]) }) &&
		slices.Contains(cells, "-") && !slices.ContainsFunc(cells, isValue) {
		t.flawColumn, t.flaw = t.ids[0], format.Invalidf("this row looks like units and not like data; remove it, or if it is data, move it down")
	}
}

// isTotal reports whether the row has the word Total, and then nothing but numbers.
func (t *table) isTotal() bool {
	filled := slices.DeleteFunc(trimmed(t.cells), func(text string) bool { return text == "" })
	return len(filled) > 1 && isTotalHeading(filled[0]) && !slices.ContainsFunc(filled[1:], func(text string) bool { return !isNumber(text) })
}

func isTotalHeading(text string) bool {
	text = strings.TrimSuffix(text, ":")
	return strings.EqualFold(text, "total") || strings.EqualFold(text, "totals") || strings.EqualFold(text, "grand total")
}

func (t *table) checkWidth() {
	width := t.plan.width
	if len(t.cells) < width {
		t.flawColumn, t.flaw = len(t.cells)-1, format.Invalidf(
			"the row ends after %d of the header's %d columns; add the missing cells, even if empty, or check that the file is complete",
			len(t.cells), width)
		return
	}
	for i, c := range t.cells {
		if (i >= width || t.plan.columns[i].role == roleUnnamed) && trim(c.text) != "" {
			t.flawColumn, t.flaw = i, format.Invalidf(
				"the header has no name for this column; give it one, or put quotes around any cell that contains %q", string(t.delimiter))
			return
		}
	}
}

// lacksID reports whether a row that has no flaw leaves its id or an endpoint empty.
func (t *table) lacksID() bool {
	for _, i := range t.ids {
		if c := t.cells[i]; (!isBare(c.text) || mayBeMarker(c.text)) && t.plan.lacksID(&t.plan.columns[i], c) {
			return true
		}
	}
	return false
}

func (t *table) errorAt(column int, err error) error {
	heading := ""
	if column < len(t.plan.columns) {
		heading = t.plan.columns[column].heading
	}
	return cellError(t.line, t.cells, column, heading, err)
}

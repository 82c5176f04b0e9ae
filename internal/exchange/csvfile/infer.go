package csvfile

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
)

// A types is the set of ways to read a cell, or every cell of a column, that lose nothing.
type types uint16

const (
	intWithPoint types = 1 << iota // where the decimal mark is a point
	floatWithPoint
	intWithComma
	floatWithComma
	boolean
	date
	localDateTime
	dateTime

	withPoint = intWithPoint | floatWithPoint
	withComma = intWithComma | floatWithComma
	numeric   = withPoint | withComma
	anyType   = numeric | boolean | date | localDateTime | dateTime
)

// A profile is what a column's cells have shown.
type profile struct {
	column int
	// isID allows only an integer that is written as its key would be.
	isID     bool
	possible types
	orders   dateOrder
	// typed counts the cells that have some type, and untyped those that are only text.
	typed, untyped int
	// ambiguous is the first cell that can be read in two ways.
	ambiguous string
	// spaced and dotted are set by 555 123 456 and 1.234.567, which may be codes.
	spaced, dotted bool
	finite         bool // some number is not infinity
	// pointZeros counts the ids that are written as 1.0.
	pointZeros int
	// obstacle is the first cell that made the column text.
	obstacle     string
	obstacleLine int
}

// infer gives a type to each column that has none, from all of its cells.
func (s *source) infer(ctx context.Context) error {
	p := &s.plan
	anyPointZero := slices.ContainsFunc(p.columns, func(c column) bool { return c.pointZero })
	var profiles []*profile
	for i, c := range p.columns[:p.width] {
		if c.name != "" && c.kind == graph.KindNull || c.namesNode() && anyPointZero && c.kind != graph.KindString {
			profiles = append(profiles, &profile{column: i, isID: c.namesNode(), possible: anyType, orders: eitherOrder})
		}
	}
	if len(profiles) == 0 {
		return nil
	}
	open, nulls := slices.Clone(profiles), s.opts.Null
	err := s.scan(ctx, func(t *table) error {
		if t.flaw != nil || t.lacksID() {
			return nil
		}
		settled := false
		for _, f := range open {
			text := t.cells[f.column].text
			// Spaces within the quotes of a key make it text.
			if !isBare(text) && (!f.isID || !t.cells[f.column].quoted) {
				text = trim(text)
			}
			if f.isID && p.dialect == neo4j && isGenerated(text) {
				continue
			}
			if text != "" && (len(nulls) == 0 || !slices.Contains(nulls, text)) {
				f.observe(text, t.line, s.opts.PlainNumbers && !t.cells[f.column].quoted)
				settled = settled || f.isSettled()
			}
		}
		if settled {
			if open = slices.DeleteFunc(open, (*profile).isSettled); len(open) == 0 {
				return io.EOF
			}
		}
		return nil
	})
	if err == nil {
		settle(p, profiles, &s.notes)
	}
	return err
}

// isSettled reports whether the column is text, and not for a few stray cells.
func (f *profile) isSettled() bool {
	const strayCells = 20
	return f.possible == 0 && (f.isID || f.untyped > strayCells)
}

// observe takes a cell, which if it is a number may be known to be ungrouped.
func (f *profile) observe(text string, line int, ungrouped bool) {
	var possible types
	d, isDecimal := scanDecimal(text)
	switch {
	case f.isID:
		possible = f.idTypes(text)
	case isDecimal && d.whole <= exactDigits && d.isInt():
		possible, f.finite = numeric, true
	case isDecimal && d.whole <= exactDigits && d.fraction > 0 && d.digits < 1e17:
		if possible, f.finite = floatWithPoint, true; d.mayBeGrouped() && !ungrouped {
			possible |= withComma
			f.noteAmbiguous(text)
		}
	case isNullMarker(text, true):
		return
	default:
		possible = f.otherTypes(text)
	}
	if possible == 0 {
		f.untyped++
	} else {
		f.typed++
	}
	if f.possible &= possible; f.possible == 0 && f.obstacleLine == 0 {
		f.obstacle, f.obstacleLine = strings.Clone(text), line
	}
}

func (f *profile) noteAmbiguous(text string) {
	if f.ambiguous == "" {
		f.ambiguous = strings.Clone(text)
	}
}

func (f *profile) otherTypes(text string) types {
	if startsLikeISO(text) {
		return f.momentTypes(text)
	}
	if strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		return boolean
	}
	if _, ok := namedFloat(text); ok {
		return floatWithPoint | floatWithComma
	}
	if !strings.ContainsAny(text, "0123456789") {
		return 0
	}
	if f.possible&numeric != 0 || f.possible == 0 {
		if possible := f.numberTypes(text); possible != 0 || isNumber(text) {
			return possible
		}
	}
	if isDigits(text) {
		return 0
	}
	return f.momentTypes(text)
}

func (f *profile) momentTypes(text string) types {
	m, ok := parseMoment(text)
	if !ok {
		if !strings.HasSuffix(text, "]") { // a zone's name
			return 0
		}
		if _, err := exact.Parse(graph.KindDateTime, text); err != nil {
			return 0
		}
		return dateTime
	}
	if f.orders &= m.orders; f.orders == 0 {
		return 0
	}
	if !m.day.Equal(m.swapped) {
		f.noteAmbiguous(text)
	}
	switch m.kind {
	case graph.KindDate:
		return date
	case graph.KindLocalDateTime:
		return localDateTime
	default:
		return dateTime
	}
}

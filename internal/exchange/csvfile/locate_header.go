package csvfile

import (
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// locateHeader finds a file's delimiter and header. If the file has none but is
// evidently a list of edges, it returns their headings.
func locateHeader(all []reading, opts format.ReadOptions) (at start, implied []string, err error) {
	if len(all[len(all)-1].rows) == 0 {
		return start{}, nil, format.Invalidf("the file is empty; start it with a header such as id,name for nodes, or source,target for edges")
	}
	r, row, found := typedHeader(all, opts)
	if !found {
		r, row = plainHeader(all, opts)
	}
	cells := r.rows[row].cells
	first := format.Excerpt(strings.Join(cells, string(r.delimiter)))
	switch {
	case strings.ContainsFunc(strings.Join(r.rows[0].cells, "")+strings.Join(cells, ""), func(c rune) bool { return c < '\t' }):
		return start{}, nil, format.Invalidf(
			"the file is not text, and starts with %s, as no format that Graft reads does; check that it is the right file, and whole",
			format.Excerpt(r.rows[0].cells[0][:min(len(r.rows[0].cells[0]), 8)]))
	case row > maxLinesAboveHeader:
		return start{}, nil, format.Invalidf("none of the file's first %d lines is a header; remove the text above it", maxLinesAboveHeader)
	case found || !r.isData(row, opts):
		return r.startAt(row, true), nil, nil
	case (len(cells) == 2 || len(cells) == 3) && isNumber(cells[0]) && isNumber(cells[1]):
		return r.startAt(row, false), []string{"source", "target", format.WeightProperty}[:len(cells)], nil
	default:
		return start{}, nil, format.Invalidf("line %d, %s, looks like data and not like a header; name the columns with --columns, "+
			"such as --columns id,name or --columns source,target; if it is a header, name one of its columns with --key or --from-column",
			r.rows[row].line, first)
	}
}

// typedHeader finds the first row with a heading of Gremlin or neo4j-admin,
// unless a plain header is above it.
func typedHeader(all []reading, opts format.ReadOptions) (best reading, row int, found bool) {
	most := 0
	for _, r := range all {
		i := slices.IndexFunc(r.rows, func(c candidate) bool { return dialectOf(c.cells) != plain })
		if i < 0 || slices.ContainsFunc(r.rows[:i], func(c candidate) bool { return c.filled >= r.rows[i].filled && c.isPromising(opts) }) {
			continue
		}
		// With the wrong delimiter, a whole line that ends in osm:id can pass for one heading.
		if slices.ContainsFunc(r.rows[i].cells, func(text string) bool {
			h, _ := splitHeading(text)
			return h.word == "id" && strings.ContainsAny(h.name, "\t;|,") && r.rows[i].filled == 1
		}) {
			continue
		}
		if !found || r.rows[i].line < best.rows[row].line || r.rows[i].line == best.rows[row].line && r.rows[i].filled >= most {
			best, row, found, most = r, i, true, r.rows[i].filled
		}
	}
	return best, row, found
}

// plainHeader takes the delimiter that gives familiar headings, or else the most rows of one width.
func plainHeader(all []reading, opts format.ReadOptions) (best reading, row int) {
	single := all[len(all)-1]
	if len(single.rows) == 0 {
		return single, 0
	}
	single.width = 1
	best, row = single, single.headerRow(opts)
	// Delimiters in the values of a file's one column do not make it a table.
	opensWithHeading := len(single.rows) > 1 && !single.rows[1].afterBlank && len(single.rows[0].cells) == 1 &&
		(single.rows[0].isPromising(opts) || strings.EqualFold(single.rows[0].cells[0], "name")) &&
		!strings.ContainsAny(single.rows[0].cells[0], "\t;|")
	var most []int
	for _, r := range all {
		if r.width == 1 {
			continue
		}
		i := r.headerRow(opts)
		score := []int{0, r.agreeing, r.width}
		if r.rows[i].filled > 1 && r.rows[i].isPromising(opts) {
			score[0] = 1
		} else if i > 0 && (opensWithHeading || r.isProse(i) || r.agreeing*2 < len(r.rows)) || len(r.rows[i].cells) == 1 {
			continue
		}
		if slices.Compare(score, most) > 0 {
			best, row, most = r, i, score
		}
	}
	return best, row
}

// isProse reports whether a row is like "Smith, Ann" right below a heading of one word.
func (r reading) isProse(i int) bool {
	above := r.rows[i-1].cells
	return r.rows[i].spaced && !r.rows[i].afterBlank && len(above) == 1 && !strings.Contains(above[0], " ")
}

// headerRow passes over titles, comments, details of the export and names of groups of columns.
func (r reading) headerRow(opts format.ReadOptions) int {
	first := 0
	for first < len(r.rows) && r.isTitle(first, opts) {
		first++
	}
	if first == len(r.rows) {
		return 0
	}
	top := r.rows[first]
	if top.isPromising(opts) && top.filled*2 > r.width && !slices.ContainsFunc(top.cells, isValue) {
		return first
	}
	const detailLines = 12
	for i := first + 1; i < min(len(r.rows), first+detailLines); i++ {
		row := r.rows[i]
		if slices.ContainsFunc(row.cells, isValue) || len(row.cells) < r.width || row.filled < top.filled {
			continue
		}
		aboveValues := i == first+1 && i+1 < len(r.rows) && slices.ContainsFunc(r.rows[i+1].cells, isValue)
		isOtherShape := row.filled > top.filled && top.cells[0] != "" || r.width == 1 && i == first+1 && strings.Contains(top.cells[0], " ")
		if row.afterBlank && isOtherShape || row.isPromising(opts) && (row.afterBlank || row.filled > top.filled || aboveValues) {
			return i
		}
	}
	return first
}

func (r reading) isTitle(i int, opts format.ReadOptions) bool {
	row := r.rows[i]
	switch {
	case row.filled > 1 && len(row.cells) >= r.width && row.isPromising(opts):
		return false
	case strings.HasPrefix(row.cells[0], "# ") || strings.HasPrefix(row.cells[0], "```"):
		return true
	case len(row.cells) == r.width && row.filled == r.width-1 && row.cells[0] == "": // a data frame's index has no name
		return false
	case row.filled == 1 && r.width > 1:
		// A header of one column may be followed by a spare delimiter.
		return slices.ContainsFunc(r.rows, func(c candidate) bool { return c.filled > 1 })
	default:
		return row.filled*2 <= r.width && slices.ContainsFunc(r.rows[i:], func(c candidate) bool { return c.filled >= row.filled*2 })
	}
}

// isPromising reports whether the row, as a header, names a key or two endpoints.
func (c candidate) isPromising(opts format.ReadOptions) bool {
	names := make([]string, len(c.cells))
	for i, text := range c.cells {
		names[i] = plainColumn(text, i).name
	}
	if heading.Find(names, opts.KeyColumn) != heading.None || heading.Find(names, opts.FromColumn) != heading.None {
		return true
	}
	layout, err := heading.Guess(names, format.ReadOptions{})
	if err != nil || !layout.Edges {
		return err == nil && layout.Key != heading.None
	}
	// user1,user2 may as well be the first edge.
	return heading.IsKnown(names[layout.From]) || !strings.Contains(names[layout.From], "1")
}

func isUsualHeading(text string) bool {
	return heading.IsKnown(text) || strings.EqualFold(text, "name")
}

// isValue reports whether text is no likely heading.
func isValue(text string) bool {
	if isNumber(text) || strings.Contains(text, "://") || strings.Contains(text, "@") && strings.Contains(text, ".") {
		return true
	}
	if !strings.ContainsAny(text, "0123456789") {
		return false
	}
	_, isMoment := parseMoment(text)
	return isMoment
}

// isData reports whether the row that stands where a header would is evidently none.
func (r reading) isData(i int, opts format.ReadOptions) bool {
	top := r.rows[i]
	if top.isPromising(opts) || strings.EqualFold(top.cells[0], "name") {
		return false
	}
	values := slices.DeleteFunc(slices.Clone(top.cells), func(text string) bool { return !isValue(text) })
	areYears := len(values) > 1 && !isValue(top.cells[0]) && !slices.ContainsFunc(values, func(text string) bool {
		return len(text) != 4 || text < "1800" || text > "2200"
	})
	if len(values) > 0 && !areYears {
		return true
	}
	if slices.ContainsFunc(top.cells, isUsualHeading) {
		return false
	}
	// Data recurs below, as a node does in its edges, or is numbered like the ids below.
	stem := func(text string) string { return strings.TrimRight(text, "0123456789") }
	return slices.ContainsFunc(r.rows[i+1:], func(row candidate) bool {
		ends := row.cells[:min(2, len(row.cells))]
		return !slices.Equal(row.cells, top.cells) && top.cells[0] != "" &&
			(slices.Contains(ends, top.cells[0]) || len(top.cells) > 1 && top.cells[1] != "" && slices.Contains(ends, top.cells[1]) ||
				stem(top.cells[0]) != top.cells[0] && stem(top.cells[0]) == stem(row.cells[0]))
	})
}

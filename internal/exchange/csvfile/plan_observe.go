package csvfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

var dateHeading = regexp.MustCompile(`(?i)date|datum|fecha|born|birth|since|until|created|day$`)

// observeNumbers learns the decimal mark from the columns that are declared to hold numbers.
func (p *planner) observeNumbers() {
	if !slices.ContainsFunc(p.columns, func(c column) bool { return c.kind == graph.KindInt || c.kind == graph.KindFloat }) {
		return
	}
	p.preview(func(row []cell) {
		for i := range p.width {
			switch c := &p.columns[i]; {
			case c.kind != graph.KindInt && c.kind != graph.KindFloat:
			case c.isList:
				for item := range strings.SplitSeq(row[i].text, p.arrayDelimiter) {
					p.numbers.observe(trim(item), c.kind == graph.KindInt)
				}
			default:
				p.numbers.observe(trim(row[i].text), c.kind == graph.KindInt)
			}
		}
	})
}

// observeSpellings looks for what may stand for no value, and for quotes that are not read as such.
func (p *planner) observeSpellings() {
	for i := range p.columns {
		p.columns[i].wordless = p.columns[i].namesNode()
	}
	hasValue := make([]bool, p.width)
	p.preview(func(row []cell) {
		for i := range p.width {
			switch c, text := &p.columns[i], trim(row[i].text); {
			case text == "":
			case isNullMarker(text, true):
				if !row[i].quoted && slices.Contains([]string{"NULL", `\N`, "NA", "#N/A"}, text) && !slices.Contains(p.opts.Null, text) {
					c.marker = text
				}
			case len(text) > 2 && text[0] == '\'' && text[len(text)-1] == '\'' && !row[i].quoted:
				p.notes.add(`some text is in single quotes, which are kept; only " quotes a cell`)
				fallthrough
			default:
				c.wordless, hasValue[i] = c.wordless && (row[i].quoted || isDigits(strings.TrimSuffix(text, ".0"))), true
			}
		}
	})
	for i, has := range hasValue {
		p.columns[i].wordless = p.columns[i].wordless && has
	}
}

// observePointZeros marks the id columns in which pandas may have written 1 as
// 1.0, as it does once a column has a gap. Inference confirms that.
// Only a plain table leaves the spelling of its ids open.
func (p *planner) observePointZeros() {
	t, err := newTable(scanSample(p.sample, p.start.syntax, p.start.line), p.plan, new(notes))
	for err == nil && t.next() == nil {
		if t.flaw == nil && !t.lacksID() {
			for i := range p.width {
				c := &p.columns[i]
				c.pointZero = c.namesNode() && c.kind != graph.KindString && strings.HasSuffix(trim(t.cells[i].text), ".0")
				if c.pointZero && p.dialect != plain {
					c.pointZero = false
					p.notes.add("ids such as 1.0 are text, and differ from 1")
				}
			}
			return
		}
	}
}

// observeSerialDates points out whole numbers that a spreadsheet may have saved for dates.
func (p *planner) observeSerialDates() {
	const serial1927, serial2064 = "10000", "60000"
	for i, c := range p.columns[:p.width] {
		if c.role != roleProperty || c.kind != graph.KindNull || !dateHeading.MatchString(c.name) {
			continue
		}
		values, _ := p.distinctValues(i)
		if allAre(values, func(v string) bool {
			return len(v) == len(serial1927) && isDigits(v) && serial1927 <= v && v < serial2064
		}) {
			p.notes.add("the column " + format.Excerpt(c.name) + " stays integers; if they are a spreadsheet's dates, format them as dates and save it again")
		}
	}
}

// observeDateOrders lets 14/03/2025 settle 03/04/2025 in a column that is declared to hold dates.
func (p *planner) observeDateOrders() {
	for i := range p.width {
		c := &p.columns[i]
		if !isTemporal(c.kind) || c.dateOrder != eitherOrder {
			continue
		}
		orders := eitherOrder
		p.preview(func(row []cell) {
			if text := trim(row[i].text); !startsLikeISO(text) {
				if m, ok := parseMoment(text); ok {
					orders &= m.orders
				}
			}
		})
		if orders != 0 {
			c.dateOrder = orders
		}
	}
}

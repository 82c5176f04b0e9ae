package csvfile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// A planner makes a file's plan from its header and its first rows.
type planner struct {
	*plan
	header header
	sample string // whole lines, from the plan's start
	opts   format.ReadOptions
	notes  *notes
}

func (p *planner) make(path string) error {
	headings := trimmed(p.header.cells)
	p.dialect = dialectOf(headings)
	p.labels, p.edgeType = p.opts.GivenLabels(), p.opts.GivenType()
	p.arrayDelimiter = cmp.Or(p.opts.ArrayDelimiter, ";")
	p.numbers.decimalComma = p.opts.DecimalComma
	p.padded = p.start.isHeader && slices.ContainsFunc(p.header.cells, func(c cell) bool {
		return !c.quoted && !c.isEmpty() && strings.TrimSpace(c.text) != c.text
	})
	if p.dialect != gremlin {
		p.start.backslash = usesBackslashes(p.sample, p.start.delimiter, len(headings))
	}
	if p.dialect == plain {
		if p.hasRowNames() {
			p.header.cells = slices.Insert(p.header.cells, 0, cell{})
		}
		if p.start.delimiter == '\t' || p.start.delimiter == '|' {
			p.start.width = len(p.header.cells)
		}
	}
	var err error
	switch p.dialect {
	case gremlin:
		err = p.parseTyped(p.header, parseGremlinHeading, "~id for nodes, or both ~from and ~to")
	case neo4j:
		err = p.parseNeo4j()
	default:
		err = p.parsePlain(path)
	}
	if err != nil {
		return err
	}
	p.measure()
	if err := cmp.Or(p.applyTypes(), p.applyDateOrder(), p.checkGivenNames()); err != nil {
		return err
	}
	p.observeNumbers()
	p.observeDateOrders()
	p.observeSerialDates()
	p.observeSpellings()
	p.observePointZeros()
	return nil
}

// hasRowNames knows R's write.table, whose quoted header has no cell above the quoted names of the rows.
func (p *planner) hasRowNames() bool {
	s, rows := scanSample(p.sample, p.start.syntax, p.start.line), 0
	if !p.start.isHeader || slices.ContainsFunc(p.header.cells, func(c cell) bool { return !c.quoted }) || s.next() != nil {
		return false
	}
	for ; s.next() == nil; rows++ {
		if len(s.cells) != len(p.header.cells)+1 || !s.cells[0].quoted || s.cells[len(s.cells)-1] == (cell{}) {
			return false
		}
	}
	return rows > 0
}

func dialectOf(headings []string) dialect {
	switch {
	case slices.ContainsFunc(headings, isGremlinHeading):
		return gremlin
	case hasNeo4jID(headings):
		return neo4j
	default:
		return plain
	}
}

func (p *planner) measure() {
	for i, c := range p.columns {
		if c.role != roleUnnamed {
			p.width = i + 1
		}
	}
}

// preview shows each the sound rows of the sample.
func (p *planner) preview(each func(row []cell)) {
	t, err := newTable(scanSample(p.sample, p.start.syntax, p.start.line), p.plan, new(notes))
	for err == nil && t.next() == nil {
		if t.flaw == nil {
			each(t.cells)
		}
	}
}

// usesBackslashes reports whether more rows are sound if \" is a quote.
func usesBackslashes(sample string, delimiter byte, width int) bool {
	if !strings.Contains(sample, `\"`) {
		return false
	}
	sound := func(backslash bool) (rows int) {
		for s := scanSample(sample, syntax{delimiter: delimiter, backslash: backslash}, 1); s.next() == nil; {
			if s.flaw == nil && len(s.cells) == width {
				rows++
			}
		}
		return rows
	}
	return sound(true) > sound(false)
}

func (p *planner) applyTypes() error {
	var headings, names []string
	for _, c := range p.columns {
		headings, names = append(headings, c.heading), append(names, c.name)
	}
	for _, name := range slices.Sorted(maps.Keys(p.opts.Types)) {
		i := heading.Find(names, name)
		if i == heading.None {
			i = heading.Find(headings, name)
		}
		if i == heading.None {
			err := heading.Missing("--column-type", name, headings)
			if p.opts.Space == "" {
				return err
			}
			p.notes.add(err.Error()) // it may be meant for another input
		} else if err := p.columns[i].override(p.opts.Types[name]); err != nil {
			return named("--column-type "+format.Excerpt(name), err)
		}
	}
	return nil
}

// override gives a column the type that the user names.
func (c *column) override(written string) error {
	typed, err := parseNeo4jHeading("name:" + written)
	switch {
	case err != nil:
		return err
	case typed.role == roleIgnored:
		if c.name = ""; !c.namesNode() {
			c.role = roleIgnored
		}
	case typed.role != roleProperty || typed.name != "name":
		return unknownType(written)
	default:
		c.kind, c.isList, c.isSet, c.zone, c.crs = typed.kind, typed.isList, false, typed.zone, typed.crs
	}
	return nil
}

func (p *planner) applyDateOrder() error {
	order, known := map[string]dateOrder{"": eitherOrder, "dmy": dayFirst, "mdy": monthFirst}[strings.ToLower(p.opts.DateOrder)]
	if !known {
		return format.Invalidf("--date-order is dmy or mdy, not %s", format.Excerpt(p.opts.DateOrder))
	}
	for i := range p.columns {
		p.columns[i].dateOrder = order
	}
	return nil
}

func (p *planner) checkGivenNames() (err error) {
	if p.edges {
		p.labels = nil
		return graph.CheckName("edge type", cmp.Or(p.edgeType, format.DefaultEdgeType))
	}
	for _, label := range p.labels {
		err = cmp.Or(err, graph.CheckName("label", label))
	}
	return err
}

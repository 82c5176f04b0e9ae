package csvfile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// parsePlain reads a header whose headings are only names, with or without types.
func (p *planner) parsePlain(path string) error {
	var names []string
	for i, written := range trimmed(p.header.cells) {
		c := plainColumn(written, i)
		if c.name != "" {
			if err := graph.CheckName("property name", c.name); err != nil {
				return p.header.errorAt(i, err)
			}
		}
		p.columns, names = append(p.columns, c), append(names, c.name)
	}
	if p.measure(); p.width == 0 {
		return p.header.named(format.Invalidf("the header names no column; give each a name"))
	}
	for i := range p.columns[:p.width] {
		if p.columns[i].role == roleUnnamed {
			p.columns[i].role = roleProperty
		}
	}
	if slices.Contains(names, "_labels") && slices.Contains(names, "_start") && slices.Contains(names, "_end") {
		return p.header.named(format.Invalidf("this is APOC's CSV, which has nodes and edges in one table and no types; " +
			"export with apoc.export.json.all, or with the option bulkImport: true"))
	}
	if !p.parseLDBC(path) {
		layout, err := p.guessLayout(names, path)
		if err != nil {
			return err
		}
		p.applyLayout(layout)
		p.doubtHeader(names)
	}
	return p.nameColumns()
}

func plainColumn(written string, number int) column {
	c := column{role: roleProperty, name: written}
	if rest, commented := strings.CutPrefix(written, "#"); commented && number == 0 && heading.IsKnown(trim(rest)) {
		c.name = trim(rest)
	}
	typed, err := parseNeo4jHeading(written)
	switch {
	case written == "", written == "Unnamed: 0" && number == 0:
		c = column{}
	case err == nil && typed.name != written && (typed.role == roleProperty || typed.role == roleIgnored):
		c = typed
	}
	c.heading = written
	return c
}

// guessLayout corrects what the headings suggest by what the first rows hold.
func (p *planner) guessLayout(names []string, path string) (heading.Layout, error) {
	names = slices.Clone(names)
	var fromGephi bool
	for {
		layout, err := heading.Guess(names, p.opts)
		if err == nil && layout.Doubtful && p.overruleEndpoints(layout, names, path) {
			continue
		}
		suspect, given, flag := layout.Label, p.opts.LabelColumn, "--label-column"
		if layout.Edges {
			suspect, given, flag = layout.Type, p.opts.TypeColumn, "--type-column"
		}
		if err != nil || suspect == heading.None || heading.Find(names, given) == suspect {
			return layout, err
		}
		values, filled := p.distinctValues(suspect)
		// A few edges may well each have a type of their own.
		const fewEdges = 20
		mayBeCaption := strings.EqualFold(names[suspect], "label") && (!layout.Edges || fromGephi || filled > fewEdges)
		var holds string
		switch {
		case layout.Edges && allAre(values, heading.IsDirection):
			holds, fromGephi = "Gephi's directions", true
			if slices.ContainsFunc(values, func(v string) bool { return !strings.EqualFold(v, "directed") }) {
				p.notes.add("an undirected edge becomes one edge, in the direction written")
			}
		case allAre(values, isNumber):
			holds = "numbers"
		case mayBeCaption && heading.IsCaption(len(values), filled):
			holds = "mostly distinct values"
		default:
			return layout, nil
		}
		p.notes.add(fmt.Sprintf("the column %s holds %s, so it is a property; %s overrides that", format.Excerpt(names[suspect]), holds, flag))
		names[suspect] = "(" + names[suspect] + ")"
	}
}

// overruleEndpoints reports whether the rows are evidently nodes, and if so
// hides the supposed target among the names.
func (p *planner) overruleEndpoints(layout heading.Layout, names []string, path string) bool {
	from, to := names[layout.From], names[layout.To]
	values, filled := p.distinctValues(layout.From)
	file, _, _ := strings.Cut(filepath.Base(path), ".")
	var reason string
	switch {
	case allAre(values, isDateOrTime):
		reason = "holds dates or times"
	case strings.HasSuffix(from, "1") && allAre(values, isNumber) && slices.ContainsFunc(values, func(v string) bool { return !isWhole(v) }):
		reason = "holds fractions"
	case len(values) == filled && heading.SameKind(from, file) && heading.DifferentKinds(from, to):
		reason = "is named like the file, and has no id twice"
	default:
		return false
	}
	p.notes.add(fmt.Sprintf("the column %[1]s %[2]s, so the rows are read as nodes; if they are edges, pass --from-column %[1]s --to-column %[3]s",
		format.Excerpt(from), reason, format.Excerpt(to)))
	names[layout.To] = "(" + to + ")"
	return true
}

func allAre(values []string, is func(string) bool) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(v string) bool { return !is(v) })
}

func isDateOrTime(text string) bool {
	_, isMoment := parseMoment(text)
	_, _, isClock := parseClock(text)
	return isMoment && !isDigits(text) || isClock
}

func (p *planner) distinctValues(column int) (values []string, filled int) {
	p.preview(func(row []cell) {
		if text := trim(row[column].text); text != "" {
			values = append(values, text)
		}
	})
	filled = len(values)
	slices.Sort(values)
	return slices.Compact(values), filled
}

func (p *planner) applyLayout(layout heading.Layout) {
	p.edges = layout.Edges
	for r, i := range map[role]int{roleFrom: layout.From, roleTo: layout.To, roleLabel: layout.Label, roleType: layout.Type} {
		if i != heading.None {
			p.columns[i].role, p.columns[i].name = r, ""
		}
	}
	if layout.Key != heading.None {
		key := &p.columns[layout.Key]
		if key.role = roleID; key.name == graph.KeyProperty {
			key.name = ""
		}
	}
	if first := &p.columns[0]; first.role == roleProperty && first.name == "" && p.isFilled(0) {
		if !p.edges && layout.Key == heading.None {
			first.role = roleID
			p.notes.add("the first column has no name, like a data frame's index, and gives the keys; --key chooses another")
			return
		}
		if values, _ := p.distinctValues(0); isDigits(strings.Join(values, "")) {
			first.role = roleIgnored
			p.notes.add("the first column has no name and holds row numbers, so it is left out")
		}
	}
	for _, note := range layout.Notes {
		p.notes.add(note)
	}
}

// doubtHeader speaks up where only its place tells the header from the rows of text below it.
func (p *planner) doubtHeader(names []string) {
	differs := !p.start.isHeader || p.edges || p.find(roleID) >= 0 || slices.ContainsFunc(names, isUsualHeading)
	if !differs {
		p.preview(func(row []cell) { differs = differs || slices.ContainsFunc(trimmed(row), isValue) })
	}
	if !differs {
		p.notes.add(fmt.Sprintf("line %d is taken as the header; if it is data, name the columns with --columns", p.start.line))
	}
}

func (p *planner) isFilled(column int) bool {
	_, filled := p.distinctValues(column)
	return filled > 0
}

// nameColumns gives every property a name of its own.
func (p *planner) nameColumns() error {
	var renamed []string
	taken, used := map[string]bool{}, map[string]int{}
	for _, c := range p.columns {
		taken[c.name] = true
	}
	for i := range p.columns[:p.width] {
		c := &p.columns[i]
		name := c.name
		switch {
		case c.role == roleProperty && name == "":
			name = fmt.Sprintf("column_%d", i+1)
		case name == "":
			continue
		case name == graph.KeyProperty && !p.edges:
			name += "_"
		case used[name] == 0:
			used[name] = 1
			continue
		}
		for stem := name; taken[name]; {
			used[stem] = max(used[stem], 1) + 1
			name = fmt.Sprintf("%s_%d", stem, used[stem])
		}
		if err := graph.CheckName("property name", name); err != nil {
			return p.header.errorAt(i, err)
		}
		c.name, taken[name] = name, true
		renamed = append(renamed, format.Excerpt(name))
	}
	if len(renamed) > 0 {
		p.notes.add("columns with no name of their own give the properties " + abridge(renamed))
	}
	return nil
}

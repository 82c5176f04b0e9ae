package csvfile

import (
	"fmt"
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
	if !p.parseLDBC(path) {
		layout, err := p.guessLayout(names)
		if err != nil {
			return err
		}
		p.applyLayout(layout)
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
func (p *planner) guessLayout(names []string) (heading.Layout, error) {
	names = slices.Clone(names)
	var fromGephi bool
	for {
		layout, err := heading.Guess(names, p.opts)
		suspect, given, flag := layout.Label, p.opts.LabelColumn, "--label-column"
		if layout.Edges {
			suspect, given, flag = layout.Type, p.opts.TypeColumn, "--type-column"
		}
		if err != nil || suspect == heading.None || heading.Find(names, given) == suspect {
			return layout, err
		}
		values, filled := p.distinctValues(suspect)
		all := func(is func(string) bool) bool {
			return filled > 0 && !slices.ContainsFunc(values, func(v string) bool { return !is(v) })
		}
		// A few edges may well each have a type of their own.
		const fewEdges = 20
		mayBeCaption := strings.EqualFold(names[suspect], "label") && (!layout.Edges || fromGephi || filled > fewEdges)
		var holds string
		switch {
		case layout.Edges && all(heading.IsDirection):
			holds, fromGephi = "Gephi's directions", true
			if slices.ContainsFunc(values, func(v string) bool { return !strings.EqualFold(v, "directed") }) {
				p.notes.add("an undirected edge becomes one edge, in the direction written")
			}
		case all(isNumber):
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

package csvwrite

import (
	"context"
	"fmt"
)

const (
	// maxTypedTables bounds a group's files, apart from one in which all is text.
	maxTypedTables = 32
	// A table takes no element that would widen it beyond these, unless it is its first.
	maxColumns, maxHeaderBytes = 4096, 512 << 10
)

// A table is the property columns of one file.
type table struct {
	kinds       map[string]string // by name
	headerBytes int
	allText     bool
}

func (t *table) fits(cells []cell) bool {
	columns, headerBytes := len(t.kinds), t.headerBytes
	for _, c := range cells {
		if kind, found := t.kinds[c.name]; !found {
			columns, headerBytes = columns+1, headerBytes+c.headingBytes()
		} else if kind != c.kind {
			return false
		}
	}
	return columns == len(t.kinds) || columns <= maxColumns && headerBytes <= maxHeaderBytes
}

func (c cell) headingBytes() int { return len(c.name) + len(c.kind) + len(":,") }

// A plan shares a group's elements among files, so that each column has one type.
type plan struct {
	group
	tables []*table
	places []uint8 // each element's table, in the order of ids
}

func newPlan(ctx context.Context, g group, m *mapper) (*plan, error) {
	p := &plan{group: g}
	var e element
	for id := range g.ids {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := g.load(m, id, &e); err != nil {
			return nil, err
		}
		place := p.find(e.cells)
		t := p.tables[place]
		for _, c := range e.cells {
			if t.allText && c.kind != stringType {
				m.losses.Add(fmt.Sprintf("values whose types would need more than %d files (written as text)", maxTypedTables), 1)
				c.kind = stringType
			}
			if _, found := t.kinds[c.name]; !found {
				t.kinds[c.name], t.headerBytes = c.kind, t.headerBytes+c.headingBytes()
			}
		}
		p.places = append(p.places, uint8(place))
	}
	p.find(nil) // so that an empty group has a file
	return p, nil
}

// find returns the number of the first table that the cells fit, which may be new.
func (p *plan) find(cells []cell) int {
	for i, t := range p.tables {
		if t.allText || t.fits(cells) {
			return i
		}
	}
	p.tables = append(p.tables, &table{kinds: map[string]string{}, allText: len(p.tables) == maxTypedTables})
	return len(p.tables) - 1
}

func (p *plan) fileName(place int) string {
	if place == 0 {
		return p.name + ".csv"
	}
	return fmt.Sprintf("%s-%d.csv", p.name, place+1)
}

package parquet

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	pq "github.com/parquet-go/parquet-go"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/schemajson"
	"github.com/graftdb/graft/storage"
)

const (
	// maxPropertyColumns keeps rows narrow, since each has a cell in every column.
	maxPropertyColumns = 500
	// maxCandidates bounds the memory that choosing those columns takes.
	maxCandidates = 1 << 16
)

type columnKey struct {
	property string
	columnType
}

// A plannedColumn holds the values of one property that have one type.
type plannedColumn struct {
	columnKey
	precision
	name   string
	values int
}

// A plan is the columns of a file that is to be written.
type plan struct {
	columns       []*plannedColumn
	places        map[columnKey]int // in columns
	hasRest       bool              // some values have no column
	keylessPrefix string
}

func makePlan(ctx context.Context, g storage.Reader) (*plan, error) {
	p := &plan{places: map[columnKey]int{}}
	candidates := map[columnKey]*plannedColumn{}
	count := func(properties graph.Properties) error {
		for _, name := range slices.Sorted(maps.Keys(properties)) {
			t, needed := typeOf(properties[name])
			key := columnKey{name, t}
			if candidates[key] == nil && len(candidates) < maxCandidates {
				candidates[key] = &plannedColumn{columnKey: key}
			}
			if c := candidates[key]; c != nil {
				c.values, c.precision = c.values+1, c.with(needed)
			} else {
				p.hasRest = true
			}
		}
		return ctx.Err()
	}
	const keyless = "_node"
	underscores := -1 // the most that follow keyless in any key
	for id := range g.Nodes() {
		node, err := g.Node(id)
		if err = cmp.Or(err, count(node.Properties)); err != nil {
			return nil, err
		}
		if rest, found := strings.CutPrefix(node.Key, keyless); found {
			underscores = max(underscores, len(rest)-len(strings.TrimLeft(rest, "_")))
		}
	}
	p.keylessPrefix = keyless + strings.Repeat("_", underscores+1)
	for id := range g.Edges() {
		edge, err := g.Edge(id)
		if err = cmp.Or(err, count(edge.Properties)); err != nil {
			return nil, err
		}
	}
	p.choose(slices.Collect(maps.Values(candidates)))
	p.nameColumns()
	return p, nil
}

// choose keeps the most used columns, in the order of their properties' names.
func (p *plan) choose(candidates []*plannedColumn) {
	slices.SortFunc(candidates, func(a, b *plannedColumn) int {
		return cmp.Or(cmp.Compare(b.values, a.values), strings.Compare(a.property, b.property), strings.Compare(a.String(), b.String()))
	})
	hasLists := map[string]bool{}
	for _, c := range candidates {
		hasLists[c.property] = hasLists[c.property] || c.list && !c.isEmptyList()
	}
	p.columns = slices.DeleteFunc(candidates, func(c *plannedColumn) bool { return c.isEmptyList() && hasLists[c.property] })
	if len(p.columns) > maxPropertyColumns {
		p.columns, p.hasRest = p.columns[:maxPropertyColumns], true
	}
	slices.SortStableFunc(p.columns, func(a, b *plannedColumn) int { return strings.Compare(a.property, b.property) })
	for i, c := range slices.Backward(p.columns) {
		if p.places[c.columnKey] = i; c.list {
			p.places[columnKey{c.property, columnType{list: true}}] = i
		}
		p.hasRest = p.hasRest || c.needsNanos && !c.inNanos()
	}
}

// nameColumns gives a property's name to its most used column, if it is free.
// Names differ in more than case, as SQL engines need.
func (p *plan) nameColumns() {
	taken := map[string]bool{}
	claim := func(name string) bool {
		free := !taken[strings.ToLower(name)]
		taken[strings.ToLower(name)] = true
		return free
	}
	for _, name := range []string{kindColumn, idColumn, labelsColumn, fromColumn, toColumn, typeColumn, restColumn} {
		claim(name)
	}
	for _, c := range p.columns {
		if claim(c.property) {
			c.name = c.property
		}
	}
	for _, c := range p.columns {
		stem := c.property + "_" + strings.NewReplacer(" ", "_", "-", "").Replace(c.String())
		for n, name := 2, stem; c.name == ""; n, name = n+1, stem+"_"+strconv.Itoa(n) {
			if claim(name) {
				c.name = name
			}
		}
	}
}

// placeOf returns the column for a value, if it has one.
func (p *plan) placeOf(property string, value graph.Value) (place int, found bool) {
	t, needed := typeOf(value)
	place, found = p.places[columnKey{property, t}]
	return place, found && (!needed.needsNanos || p.columns[place].inNanos())
}

func (p *plan) manifest(g storage.Reader) manifest {
	m := manifest{Version: manifestVersion, KeylessPrefix: p.keylessPrefix, Columns: []manifestColumn{}, Schema: schemajson.Of(g)}
	for _, c := range p.columns {
		described := manifestColumn{Column: c.name, Property: c.property}
		if c.text {
			described.TextOf = c.kind.String()
		}
		m.Columns = append(m.Columns, described)
	}
	return m
}

// An orderedGroup is a pq.Group that does not sort its fields.
type orderedGroup struct {
	pq.Group
	fields []pq.Field
}

func (g *orderedGroup) Fields() []pq.Field { return g.fields }

func (g *orderedGroup) add(name string, node pq.Node) {
	g.Group[name], g.fields = node, append(g.fields, pq.Group{name: node}.Fields()...)
}

func (p *plan) schema() *pq.Schema {
	repetitive := pq.Encoded(pq.String(), &pq.RLEDictionary)
	g := &orderedGroup{Group: pq.Group{}}
	g.add(kindColumn, pq.Optional(repetitive))
	g.add(idColumn, pq.Optional(pq.String()))
	g.add(labelsColumn, pq.Optional(pq.List(repetitive)))
	g.add(fromColumn, pq.Optional(pq.String()))
	g.add(toColumn, pq.Optional(pq.String()))
	g.add(typeColumn, pq.Optional(repetitive))
	for _, c := range p.columns {
		g.add(c.name, c.node(c.precision))
	}
	if p.hasRest {
		g.add(restColumn, pq.Optional(pq.Map(pq.String(), pq.String())))
	}
	return pq.NewSchema("graph", g)
}

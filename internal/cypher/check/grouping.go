package check

import (
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
)

// A grouping rewrites the expressions that a projection computes from its own items.
type grouping struct {
	*checker
	shapes     *shapes
	items      map[shapeID]*ast.Variable // by the shape of their expression
	available  map[ast.Slot]bool         // the slots of the items that may be used
	lastBefore ast.Slot
	aggregates bool // an item has an aggregate
	narrows    bool // the variables from before the clause are gone
}

// A use says where the expression being rewritten stands.
type use struct {
	inItem bool // and not in ORDER BY or WHERE
	// besideAggregate holds if the whole expression has an aggregate. There, only a key
	// that is a variable or its property is recognised.
	besideAggregate bool
	inComplexKey    bool
	inSubquery      bool // whose aggregates are its own
}

// group takes a projection that is resolved and has no error. aggregating marks its
// items that have an aggregate, and lastBefore is the last slot from before it.
func (c *checker) group(p *ast.Projection, aggregating []bool, lastBefore ast.Slot) {
	aggregates := slices.Contains(aggregating, true)
	if !aggregates && len(p.Order) == 0 && p.Where == nil {
		return
	}
	g := &grouping{
		checker: c, items: map[shapeID]*ast.Variable{}, available: map[ast.Slot]bool{},
		lastBefore: lastBefore, aggregates: aggregates, narrows: aggregates || p.Distinct,
	}
	g.shapes = newShapes(c.library, func(slot ast.Slot) bool { return slot > lastBefore && !g.available[slot] })
	for i, item := range p.Items {
		if !aggregating[i] {
			g.offer(item.Variable, g.shapes.of(item.Expr))
		}
	}
	for i, item := range p.Items {
		if aggregating[i] {
			g.rewrite(&item.Expr, use{inItem: true, besideAggregate: true})
		}
	}
	for i, item := range p.Items {
		if aggregating[i] {
			g.offer(item.Variable, g.shapes.of(item.Expr))
		}
	}
	for _, key := range p.Order {
		g.rewrite(&key.Expr, use{besideAggregate: g.shapes.of(key.Expr).aggregates})
	}
	if p.Where != nil {
		g.rewrite(&p.Where, use{besideAggregate: g.shapes.of(p.Where).aggregates})
	}
}

// offer lets an item stand for expressions of its shape. A constant is left as it is.
func (g *grouping) offer(column *ast.Variable, s shape) {
	g.available[column.Slot] = true
	if s.varies && g.items[s.id] == nil {
		g.items[s.id] = column
	}
}

func (g *grouping) rewrite(place *ast.Expr, u use) {
	e := *place
	if v, ok := e.(*ast.Variable); ok {
		g.rewriteVariable(v, u)
		return
	}
	s := g.shapes.of(e)
	if column := g.items[s.id]; column != nil && (!u.inSubquery || !s.aggregates) {
		if !u.besideAggregate || s.aggregates || isPropertyOfVariable(e) {
			*place = &ast.Variable{Pos: ast.Pos(e.At()), Name: column.Name, Slot: column.Slot}
			return
		}
		u.inComplexKey = true
	}
	if g.isAggregate(e) && !u.inSubquery {
		if !u.inItem {
			g.refuseUnprojected(e.(*ast.Call))
		}
		return
	}
	if _, ok := e.(*ast.Subquery); ok {
		u.inSubquery = true
	}
	parts{
		expr:     func(child *ast.Expr) { g.rewrite(child, u) },
		variable: func(v *ast.Variable) { g.rewriteVariable(v, u) },
		detail:   func(...any) {},
	}.of(e)
}

func isPropertyOfVariable(e ast.Expr) bool {
	for {
		property, ok := e.(*ast.Property)
		if !ok {
			_, ok = e.(*ast.Variable)
			return ok
		}
		e = property.Subject
	}
}

func (g *grouping) rewriteVariable(v *ast.Variable, u use) {
	if g.available[v.Slot] || v.Slot > g.lastBefore {
		return
	}
	if column := g.items[g.shapes.of(v).id]; column != nil {
		v.Name, v.Slot = column.Name, column.Slot
		return
	}
	switch {
	case !g.narrows || v.Slot <= g.frame.outside:
	case u.inItem || u.inComplexKey:
		g.fail(v, "AmbiguousAggregationExpression", "`%s` is used beside an aggregate, but is no grouping key; make it, or its property, an item of its own, or compute the aggregate in a WITH before", v.Name)
	default:
		g.fail(v, "UndefinedVariable", "the variable `%s` is not defined after DISTINCT or an aggregate; make it, or this expression, an item too", v.Name)
	}
}

func (g *grouping) refuseUnprojected(call *ast.Call) {
	if g.aggregates {
		for i := range call.Arguments {
			g.rewrite(&call.Arguments[i], use{})
		}
	}
	g.fail(call, "InvalidAggregation", "the aggregate %s() can be used here only if it is also an item; add it to them", call.Name)
}

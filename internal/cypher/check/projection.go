package check

import (
	"maps"
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

// maxStarItems bounds the items that all the * of one statement stand for, which
// could otherwise grow as the square of its length.
const maxStarItems = 250_000

func (c *checker) projection(p *ast.Projection) {
	if p.Star {
		c.expandStar(p)
	}
	before, lastBefore := c.scope, c.lastSlot()
	projected := newScope(c.frame.given)
	aggregating := make([]bool, len(p.Items))
	var unnamed ast.Expr
	for i, item := range p.Items {
		var t staticType
		aggregating[i] = c.allowingAggregates(nil, func() { t = c.expr(item.Expr) })
		if aggregating[i] && c.frame.role == expressionSubquery && c.frame.form == ast.PatternComprehension {
			c.fail(item.Expr, "InvalidAggregation", "a pattern comprehension cannot aggregate; use COLLECT { } or COUNT { }")
		}
		if !c.nameItem(p, item) && unnamed == nil {
			unnamed = item.Expr
		}
		c.project(p, item, t, projected)
	}

	// In ORDER BY and WHERE the new names hide the old, but for an aggregate's arguments, which are of the old rows.
	c.scope = &scope{before, projected.slots}
	insideAggregates := &scope{&scope{before.parent, projected.slots}, before.slots}
	for _, key := range p.Order {
		c.allowingAggregates(insideAggregates, func() { c.expr(key.Expr) })
	}
	c.rowCount(p.Skip, "SKIP", 0)
	c.rowCount(p.Limit, "LIMIT", 0)
	c.allowingAggregates(insideAggregates, func() { c.condition(p.Where, "WHERE") })
	if c.err == nil {
		c.group(p, aggregating, lastBefore)
	}
	if unnamed != nil { // last, as the TCK has it
		c.fail(unnamed, "NoExpressionAlias", "this expression needs a name for the clauses that follow; add AS and one")
	}
	c.scope = projected
}

func (c *checker) expandStar(p *ast.Projection) {
	p.Star = false
	visible := c.scope.upTo(c.frame.given)
	if p.Return && c.frame.role == expressionSubquery && len(visible) == 0 {
		visible = c.scope.upTo(nil)
	}
	if c.starItems += len(visible); c.starItems > maxStarItems {
		c.failAs(fault.Limit, p, "TooManyItems", "the * of this statement stand for more than %d variables in all; list those you need", maxStarItems)
		return
	}
	if p.Return && c.frame.role == calledSubquery {
		maps.DeleteFunc(visible, func(name string, slot ast.Slot) bool { return c.frame.caller.find(name) == slot })
	}
	if p.Return && len(visible) == 0 && len(p.Items) == 0 {
		c.fail(p, "NoVariablesInScope", "RETURN * has no variables to return; name one in a pattern, or return an expression")
	}
	for _, item := range p.Items {
		if item.Variable != nil {
			delete(visible, item.Variable.Name)
		} else if v, ok := item.Expr.(*ast.Variable); ok {
			delete(visible, v.Name)
		}
	}
	items := make([]*ast.Item, 0, len(visible)+len(p.Items))
	for _, name := range slices.Sorted(maps.Keys(visible)) {
		items = append(items, &ast.Item{Expr: &ast.Variable{Pos: p.Pos, Name: name}, Text: name})
	}
	p.Items = append(items, p.Items...)
}

// nameItem gives an item with no alias its Variable, and reports whether it may go without one.
func (c *checker) nameItem(p *ast.Projection, item *ast.Item) (ok bool) {
	if item.Variable != nil {
		return true
	}
	if v, ok := item.Expr.(*ast.Variable); ok {
		item.Variable = another(v)
		return true
	}
	if m, ok := item.Expr.(*ast.Map); ok && m.Subject != nil {
		item.Variable = another(m.Subject)
		return true
	}
	item.Variable = &ast.Variable{Pos: ast.Pos(item.Expr.At()), Name: item.Text}
	return p.Return && c.frame.role != calledSubquery
}

// project gives an item its slot, and its place in the scope that follows.
func (c *checker) project(p *ast.Projection, item *ast.Item, t staticType, projected *scope) {
	column := item.Variable
	if v, ok := item.Expr.(*ast.Variable); ok && !c.mustCopy(p, v) {
		column.Slot = v.Slot
	} else {
		column.Slot = c.newSlot(t)
	}
	if _, taken := projected.slots[column.Name]; taken {
		c.fail(column, "ColumnNameConflict", "two columns are named `%s`; rename one with AS", column.Name)
	}
	if given := c.frame.given.find(column.Name); !p.Return && given != 0 && given != column.Slot {
		c.fail(column, "VariableAlreadyBound", "`%s` is already declared outside the subquery; use another name here", column.Name)
	}
	projected.slots[column.Name] = column.Slot
}

// mustCopy reports whether an item of p that is just v needs a slot apart from v's.
func (c *checker) mustCopy(p *ast.Projection, v *ast.Variable) bool {
	if !p.Return {
		return false
	}
	return c.frame.optional || v.Slot <= c.frame.outside && (c.frame.role == calledSubquery || c.frame.union)
}

// rowCount checks an expression, if there is one, that is computed before any row.
func (c *checker) rowCount(e ast.Expr, user string, least int64) {
	if e == nil {
		return
	}
	lastBefore := c.lastSlot()
	t := c.expr(e)
	ast.Walk(e, func(part ast.Expr) bool {
		v, isVariable := part.(*ast.Variable)
		if _, isSubquery := part.(*ast.Subquery); isSubquery || isVariable && v.Slot <= lastBefore {
			c.fail(part, "NonConstantExpression", "%s cannot depend on variables or on the graph; use a number or a parameter", user)
		}
		return c.err == nil
	})
	if !t.kinds.Has(value.KindInt) {
		c.mismatch(fault.Syntax, e, t, value.TypeInt.String(), user)
	}
	if n, ok := integerLiteral(e); ok && n < least {
		c.fail(e, "NegativeIntegerArgument", "%s needs %d or more, not %d", user, least, n)
	}
}

func integerLiteral(e ast.Expr) (n int64, ok bool) {
	switch e := e.(type) {
	case *ast.Literal:
		if e.Value.Kind() == value.KindInt {
			return e.Value.Int(), true
		}
	case *ast.Unary:
		if e.Operator == ast.Subtract {
			n, ok = integerLiteral(e.Operand)
		}
	}
	return -n, ok
}

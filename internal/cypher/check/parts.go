package check

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// parts takes a checked expression apart, one level deep. Unlike ast.Children it goes
// through a subquery's clauses, which only read.
type parts struct {
	expr     func(*ast.Expr)     // gets each place where any expression may stand
	variable func(*ast.Variable) // gets each variable that must stay one
	detail   func(...any)        // gets all else that has a meaning, but the name of a variable or function
}

func (p parts) of(e ast.Expr) {
	switch e := e.(type) {
	case *ast.Literal:
		p.literal(e.Value)
	case *ast.Parameter:
		p.detail(e.Name)
	case *ast.Map:
		p.detail(e.All, e.Keys)
		p.variables(e.Subject)
	case *ast.Property:
		p.detail(e.Name)
	case *ast.Slice:
		p.detail(e.From != nil)
	case *ast.Unary:
		p.detail(e.Operator)
	case *ast.Binary:
		p.detail(e.Operator)
	case *ast.Chain:
		p.detail(e.Operators)
	case *ast.HasLabels:
		p.labels(e.Labels)
	case *ast.IsType:
		p.detail(e.Type, e.NotNull)
	case *ast.Call:
		p.detail(e.Distinct)
	case *ast.Case:
		p.detail(e.Subject != nil)
	case *ast.Comprehension:
		p.detail(e.Quantifier, e.Where != nil)
		p.variables(e.Variable)
	case *ast.Reduce:
		p.variables(e.Accumulator, e.Variable)
	case *ast.Subquery:
		p.detail(e.Form)
		p.query(e.Query)
	}
	ast.Children(e, p.expr)
}

func (p parts) literal(v value.Value) {
	p.detail(v.Kind())
	switch v.Kind() {
	case value.KindBool:
		p.detail(v.Bool())
	case value.KindInt:
		p.detail(v.Int())
	case value.KindFloat:
		p.detail(v.Float())
	case value.KindString:
		p.detail(v.Text())
	}
}

func (p parts) labels(l *ast.Labels) {
	if p.detail(l != nil); l == nil {
		return
	}
	p.detail(l.Operator, l.Name, len(l.Operands))
	for _, operand := range l.Operands {
		p.labels(operand)
	}
}

func (p parts) exprs(places ...*ast.Expr) {
	for _, place := range places {
		if p.detail(*place != nil); *place != nil {
			p.expr(place)
		}
	}
}

func (p parts) variables(list ...*ast.Variable) {
	for _, v := range list {
		if p.detail(v != nil); v != nil {
			p.variable(v)
		}
	}
}

func (p parts) query(q *ast.Query) {
	p.detail(q.UnionAll, len(q.Parts))
	for _, part := range q.Parts {
		p.detail(len(part))
		for _, clause := range part {
			p.clause(clause)
		}
	}
	for _, column := range q.Columns {
		p.variable(column)
	}
}

func (p parts) clause(clause ast.Clause) {
	switch c := clause.(type) {
	case *ast.Match:
		p.detail("MATCH", c.Optional, len(c.Paths))
		for _, path := range c.Paths {
			p.path(path)
		}
		p.exprs(&c.Where)
	case *ast.Unwind:
		p.detail("UNWIND")
		p.exprs(&c.List)
		p.variables(c.Variable)
	case *ast.LoadCSV:
		p.detail("LOAD CSV", c.Headers, c.Delimiter)
		p.exprs(&c.URL)
		p.variables(c.Variable)
	case *ast.Projection:
		p.projection(c)
	case *ast.CallProcedure:
		p.detail("CALL", c.Optional, c.Name, len(c.Arguments), len(c.Yields))
		for i := range c.Arguments {
			p.expr(&c.Arguments[i])
		}
		for _, yield := range c.Yields {
			p.detail(yield.Field)
			p.variable(yield.Variable)
		}
		p.exprs(&c.Where)
	case *ast.CallSubquery:
		p.detail("CALL {}", c.Optional, len(c.Imports))
		p.variables(c.Imports...)
		p.query(c.Query)
	}
}

func (p parts) projection(c *ast.Projection) {
	p.detail("WITH", c.Return, c.Distinct, len(c.Items), len(c.Order))
	for _, item := range c.Items {
		p.expr(&item.Expr)
		p.variable(item.Variable)
	}
	for _, key := range c.Order {
		p.detail(key.Descending)
		p.expr(&key.Expr)
	}
	p.exprs(&c.Skip, &c.Limit, &c.Where)
}

func (p parts) path(path *ast.Path) {
	p.detail(path.Search, len(path.Edges))
	p.variables(path.Variable)
	for _, edge := range path.Edges {
		if p.detail(edge.Direction, edge.Length != nil); edge.Length != nil {
			p.detail(*edge.Length)
		}
	}
	for _, element := range path.Elements() {
		p.detail(element.Declares)
		p.variables(element.Variable)
		p.labels(element.Labels)
		element.Labels.Exprs(p.expr)
		p.of(element.Properties) // it must stay a map
		p.exprs(&element.Where)
	}
}

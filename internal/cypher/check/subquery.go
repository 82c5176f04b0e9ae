package check

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (c *checker) subquery(e *ast.Subquery) staticType {
	q := e.Query
	if e.Form == ast.PatternPredicate {
		c.requireNoNewVariables(q.Parts[0][0].(*ast.Match))
	}
	c.query(q, frame{role: expressionSubquery, form: e.Form, caller: c.scope, given: c.scope, readOnly: true})
	switch e.Form {
	case ast.Exists, ast.PatternPredicate:
		return typeOf(value.TypeBool)
	case ast.Count:
		if len(q.Parts) > 1 && !q.UnionAll && len(q.Columns) == 0 {
			c.fail(e, "InvalidClauseComposition", "UNION in COUNT { } needs a RETURN in each part, to tell repeats; add those, or use UNION ALL")
		}
		return typeOf(value.TypeInt)
	case ast.ShortestPathValue:
		return typeOf(value.TypePath)
	default:
		if len(q.Columns) != 1 {
			c.fail(e, "InvalidClauseComposition", "COLLECT { } must return one column, not %d; return a list or a map to collect more", len(q.Columns))
			return anything()
		}
		return listOf(c.types[q.Columns[0].Slot].kinds)
	}
}

func (c *checker) requireNoNewVariables(predicate *ast.Match) {
	for _, element := range predicate.Paths[0].Elements() {
		if v := element.Variable; v != nil && c.scope.find(v.Name) == 0 {
			c.fail(v, "UndefinedVariable", "the variable `%s` is not defined, and a pattern that is a condition cannot declare one; leave it out, or write EXISTS { pattern }", v.Name)
		}
	}
}

func (c *checker) callSubquery(call *ast.CallSubquery) {
	if call.Batched {
		c.batches(call)
	}
	c.query(call.Query, frame{
		role: calledSubquery, caller: c.scope, given: c.imports(call), importsByWith: !call.Scoped,
		optional: call.Optional, readOnly: c.frame.readOnly,
	})
	for _, column := range call.Query.Columns {
		if c.scope.find(column.Name) != 0 {
			c.fail(column, "VariableAlreadyBound", "the subquery returns `%s`, which is already declared outside it; leave it out, or rename it with AS", column.Name)
		}
		c.scope.slots[column.Name] = column.Slot
	}
}

func (c *checker) imports(call *ast.CallSubquery) *scope {
	if call.ImportAll {
		return c.scope
	}
	imported := newScope(nil)
	for _, v := range call.Imports {
		c.resolve(v)
		imported.slots[v.Name] = v.Slot
	}
	return imported
}

func (c *checker) batches(call *ast.CallSubquery) {
	c.statement.Batched = true
	switch {
	case c.frame.role != wholeStatement:
		c.fail(call, "InvalidClauseComposition", "CALL { } IN TRANSACTIONS cannot be inside another subquery; move it to the top level")
	case c.frame.union:
		c.fail(call, "InvalidClauseComposition", "CALL { } IN TRANSACTIONS cannot be in a UNION; run each part as a statement of its own")
	}
	c.rowCount(call.Rows, "IN TRANSACTIONS OF", 1)
}

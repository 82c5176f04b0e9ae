package exec

import (
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (x *run) choice(e *ast.Case) expr {
	subject, thens, otherwise := x.exprOr(e.Subject, value.Bool(true)), compileAll(e.Thens, x.expr), x.exprOr(e.Else, value.Value{})
	outer, current := x.caseSubject, new(value.Value)
	x.caseSubject = current
	whens := compileAll(e.Whens, x.expr)
	x.caseSubject = outer
	return func() value.Value {
		*current = subject()
		for i, when := range whens {
			v := when()
			if _, tests := e.Whens[i].(*ast.Tests); tests || e.Subject == nil {
				v = truth(e.Whens[i], v)
			} else {
				v = value.Equal(*current, v)
			}
			if v.IsTrue() {
				return thens[i]()
			}
		}
		return otherwise()
	}
}

func (x *run) tests(e *ast.Tests) expr {
	tests := compileAll(e.Tests, x.expr)
	return func() value.Value {
		return value.Bool(slices.ContainsFunc(tests, func(test expr) bool { return test().IsTrue() }))
	}
}

package check

import (
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
)

// expandStandaloneCall spells out what a call that is the whole statement may leave
// unsaid: its arguments, its yields and a RETURN of them.
func (c *checker) expandStandaloneCall(q *ast.Query) {
	if len(q.Parts) != 1 || len(q.Parts[0]) != 1 {
		return
	}
	call, ok := q.Parts[0][0].(*ast.CallProcedure)
	if !ok {
		return
	}
	procedure := c.library.Procedure(call.Name)
	if procedure == nil {
		return
	}
	if call.Implicit {
		call.Implicit = false
		for _, p := range procedure.Parameters[:requiredCount(procedure.Parameters)] {
			call.Arguments = append(call.Arguments, &ast.Parameter{Pos: call.Pos, Name: p.Name})
		}
	}
	if len(call.Yields) == 0 {
		yieldAll(call, procedure)
	}
	if len(call.Yields) == 0 {
		return
	}
	result := &ast.Projection{Pos: call.Pos, Return: true}
	for _, yield := range call.Yields {
		result.Items = append(result.Items, &ast.Item{Expr: another(yield.Variable), Text: yield.Variable.Name})
	}
	q.Parts[0] = append(q.Parts[0], result)
}

func yieldAll(call *ast.CallProcedure, procedure *function.Procedure) {
	call.YieldAll = false
	for _, field := range procedure.Fields {
		if field.Detail && call.Brief {
			continue
		}
		call.Yields = append(call.Yields, &ast.Yield{Field: field.Name, Variable: &ast.Variable{Pos: call.Pos, Name: field.Name}})
	}
}

func (c *checker) callProcedure(call *ast.CallProcedure) {
	procedure := c.library.Procedure(call.Name)
	switch {
	case procedure == nil && strings.Contains(call.Name, " "):
		c.failAs(fault.Unsupported, call, "UnsupportedCommand", "%s is not supported", call.Name)
		return
	case procedure == nil:
		c.failAs(fault.Procedure, call, "ProcedureNotFound", "there is no procedure %s; SHOW PROCEDURES lists those there are", call.Name)
		return
	case call.Implicit && requiredCount(procedure.Parameters) > 0:
		c.fail(call, "InvalidArgumentPassingMode", "inside a query a call must list its arguments: %s(%s)", procedure.Name, names(procedure.Parameters))
	}
	call.Implicit = false
	if call.YieldAll {
		yieldAll(call, procedure)
	}
	if procedure.Writes {
		c.update(call)
	}
	c.arguments(call, procedure.Name, procedure.Parameters, false, call.Arguments)
	for _, yield := range call.Yields {
		c.yield(yield, procedure)
	}
	c.condition(call.Where, "WHERE")
}

func (c *checker) yield(yield *ast.Yield, procedure *function.Procedure) {
	i := slices.IndexFunc(procedure.Fields, func(field function.Parameter) bool { return field.Name == yield.Field })
	switch {
	case i >= 0:
		c.declare(yield.Variable, typeOf(procedure.Fields[i].Type))
	case len(procedure.Fields) == 0:
		c.fail(yield.Variable, "UnknownProcedureOutput", "%s yields nothing; leave out YIELD", procedure.Name)
	default:
		c.fail(yield.Variable, "UnknownProcedureOutput", "%s yields no `%s`; its fields are: %s", procedure.Name, yield.Field, names(procedure.Fields))
	}
}

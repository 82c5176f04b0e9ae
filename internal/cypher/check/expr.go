package check

import (
	"fmt"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

// expr resolves and checks an expression, and returns its type.
func (c *checker) expr(e ast.Expr) staticType {
	switch e := e.(type) {
	case *ast.Variable:
		return c.resolve(e)
	case *ast.Literal:
		return typeOf(e.Value.Kind().Type())
	case *ast.Parameter:
		c.parameters[e.Name] = true
		return anything()
	case *ast.List:
		var items value.Type
		for _, item := range e.Items {
			items |= c.expr(item).kinds
		}
		return listOf(items)
	case *ast.Map:
		return c.mapExpr(e)
	case *ast.Property:
		return c.property(e)
	case *ast.Index:
		return c.index(e)
	case *ast.Slice:
		return c.slice(e)
	case *ast.Unary:
		return c.unary(e)
	case *ast.Binary:
		return c.binary(e)
	case *ast.Chain:
		for _, operand := range e.Operands {
			c.expr(operand)
		}
		return typeOf(value.TypeBool)
	case *ast.HasLabels:
		c.expect(e.Subject, value.TypeElement, "a test of labels")
		c.computedLabels(e.Labels)
		return typeOf(value.TypeBool)
	case *ast.IsType:
		c.expr(e.Subject)
		return typeOf(value.TypeBool)
	case *ast.Call:
		return c.call(e)
	case *ast.Case:
		return c.caseExpr(e)
	case *ast.Tests:
		for _, test := range e.Tests {
			c.expr(test)
		}
		return typeOf(value.TypeBool)
	case *ast.CaseSubject:
		return anything()
	case *ast.Comprehension:
		return c.comprehension(e)
	case *ast.Reduce:
		return c.reduce(e)
	case *ast.Subquery:
		return c.subquery(e)
	default:
		panic(fmt.Sprintf("check: %T is no expression", e))
	}
}

// condition checks an expression, if there is one, that must be a boolean.
func (c *checker) condition(e ast.Expr, user string) {
	if e != nil {
		c.expect(e, value.TypeBool, user)
	}
}

func (c *checker) computedLabels(l *ast.Labels) {
	l.Exprs(func(names *ast.Expr) { c.expect(*names, value.TypeString|value.TypeList, "a dynamic label or type") })
}

func (c *checker) mapExpr(e *ast.Map) staticType {
	if e.Subject != nil {
		c.expect(e.Subject, typeKeyed, "a map projection")
	}
	for _, member := range e.Values {
		c.expr(member)
	}
	return typeOf(value.TypeMap)
}

func (c *checker) property(e *ast.Property) staticType {
	if t := c.expr(e.Subject); !t.mayBe(typeKeyed) {
		class := fault.WrongType
		if t.kinds == value.TypePath { // the TCK classes this one apart
			class = fault.Syntax
		}
		c.mismatch(class, e.Subject, t, "a map, node, relationship, point or temporal value", "reading the property `"+e.Name+"`")
	}
	return anything()
}

func (c *checker) index(e *ast.Index) staticType {
	subject, index := c.expr(e.Subject), c.expr(e.Index)
	if !subject.mayBe(value.TypeList | typeKeyed) {
		c.mismatch(fault.WrongType, e.Subject, subject, "a list, map, node or relationship", "[…]")
	}
	if subject.kinds != value.TypeList {
		return anything()
	}
	if !index.mayBe(value.TypeInt) {
		c.mismatch(fault.WrongType, e.Index, index, value.TypeInt.String(), "an index into a list")
	}
	return subject.item()
}

func (c *checker) slice(e *ast.Slice) staticType {
	subject := c.expect(e.Subject, value.TypeList, "a slice")
	for _, bound := range []ast.Expr{e.From, e.To} {
		if bound != nil {
			c.expect(bound, value.TypeInt, "a bound of a slice")
		}
	}
	return listOf(subject.items)
}

func (c *checker) caseExpr(e *ast.Case) (result staticType) {
	if e.Subject != nil {
		c.expr(e.Subject)
	}
	for i, when := range e.Whens {
		if e.Subject != nil {
			c.expr(when)
		} else {
			c.condition(when, "WHEN")
		}
		result = result.or(c.expr(e.Thens[i]))
	}
	if e.Else != nil {
		result = result.or(c.expr(e.Else))
	}
	return result
}

func (c *checker) comprehension(e *ast.Comprehension) staticType {
	item := c.expect(e.List, value.TypeList, "IN").item()
	defer c.enter()()
	defer c.withAggregation(aggregation{})()
	c.bind(e.Variable, item)
	c.condition(e.Where, "WHERE")
	if e.Result != nil {
		item = c.expr(e.Result)
	}
	if e.Quantifier != "" {
		return typeOf(value.TypeBool)
	}
	return listOf(item.kinds)
}

func (c *checker) reduce(e *ast.Reduce) staticType {
	initial := c.expr(e.Initial)
	item := c.expect(e.List, value.TypeList, "IN").item()
	if e.Variable.Name == e.Accumulator.Name {
		c.fail(e.Variable, "VariableAlreadyBound", "`%s` already names the accumulator of reduce; use another name here", e.Variable.Name)
	}
	defer c.enter()()
	defer c.withAggregation(aggregation{})()
	c.bind(e.Accumulator, anything())
	c.bind(e.Variable, item)
	return initial.or(c.expr(e.Step))
}

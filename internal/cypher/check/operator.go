package check

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (c *checker) unary(e *ast.Unary) staticType {
	switch e.Operator {
	case ast.Add, ast.Subtract:
		const signed = value.TypeNumber | value.TypeDuration
		return typeOf(c.expect(e.Operand, signed, string(e.Operator)).kinds & signed)
	case ast.Not:
		c.condition(e.Operand, string(e.Operator))
	default:
		c.expr(e.Operand)
	}
	return typeOf(value.TypeBool)
}

func (c *checker) binary(e *ast.Binary) staticType {
	switch e.Operator {
	case ast.Add:
		return c.addition(e)
	case ast.Subtract:
		return c.arithmetic(e, value.TypeNumber|typeTemporal)
	case ast.Multiply, ast.Divide:
		return c.arithmetic(e, value.TypeNumber|value.TypeDuration)
	case ast.Modulo:
		return c.arithmetic(e, value.TypeNumber)
	case ast.Power:
		c.arithmetic(e, value.TypeNumber)
		return typeOf(value.TypeFloat)
	case ast.And, ast.Or, ast.Xor:
		c.condition(e.Left, string(e.Operator))
		c.condition(e.Right, string(e.Operator))
	case ast.In:
		c.expr(e.Left)
		c.expect(e.Right, value.TypeList, string(e.Operator))
	default: // comparisons and tests of strings take any operands
		c.expr(e.Left)
		c.expr(e.Right)
	}
	return typeOf(value.TypeBool)
}

func (c *checker) arithmetic(e *ast.Binary, operands value.Type) staticType {
	left := c.expect(e.Left, operands, string(e.Operator))
	right := c.expect(e.Right, operands, string(e.Operator))
	return arithmeticResult(left.kinds&operands, right.kinds&operands)
}

func arithmeticResult(left, right value.Type) staticType {
	if left == value.TypeFloat && right == value.TypeInt || left == value.TypeInt && right == value.TypeFloat {
		return typeOf(value.TypeFloat)
	}
	return typeOf(left | right)
}

func (c *checker) addition(e *ast.Binary) staticType {
	const joined, summed = value.TypeList | value.TypeString, value.TypeNumber | typeTemporal
	left, right := c.expr(e.Left), c.expr(e.Right)
	switch {
	case left.kinds == 0 || right.kinds == 0:
		return left.or(right)
	case left.kinds == value.TypeList || right.kinds == value.TypeList:
		return listOf(left.unwound().kinds | right.unwound().kinds)
	case left.kinds == value.TypeString && right.within(^value.TypeList), right.kinds == value.TypeString && left.within(^value.TypeList):
		return typeOf(value.TypeString)
	case left.mayBe(joined) || right.mayBe(joined):
		return typeOf(joined | summed)
	}
	c.require(e.Left, left, joined|summed, string(e.Operator))
	c.require(e.Right, right, joined|summed, string(e.Operator))
	return arithmeticResult(left.kinds&summed, right.kinds&summed)
}

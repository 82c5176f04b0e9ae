package exec

import (
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

func not(v value.Value) value.Value {
	if v.IsNull() {
		return v
	}
	return value.Bool(!v.Bool())
}

func (x *run) unary(e *ast.Unary) expr {
	operand := x.expr(e.Operand)
	switch e.Operator {
	case ast.Not:
		return func() value.Value { return not(truth(e.Operand, operand())) }
	case ast.IsNull, ast.IsNotNull:
		wanted := e.Operator == ast.IsNull
		return func() value.Value { return value.Bool(operand().IsNull() == wanted) }
	case ast.Subtract:
		return func() value.Value {
			v, err := value.Negate(operand())
			checkAt(e, err)
			return v
		}
	default:
		return func() value.Value {
			const signed = value.TypeNumber | value.TypeDuration
			v := operand()
			if !v.IsNull() && !signed.Has(v.Kind()) {
				wrongType(e, "what has a sign", signed, v)
			}
			return v
		}
	}
}

func (x *run) binary(e *ast.Binary) expr {
	left, right := x.expr(e.Left), x.expr(e.Right)
	if compare := comparison(e.Operator); compare != nil {
		return func() value.Value { x.tick(); return compare(left(), right()) }
	}
	var operate func(a, b value.Value) (value.Value, error)
	switch e.Operator {
	case ast.And, ast.Or, ast.Xor:
		return logic(e, left, right)
	case ast.StartsWith:
		return x.onStrings(left, right, strings.HasPrefix)
	case ast.EndsWith:
		return x.onStrings(left, right, strings.HasSuffix)
	case ast.Contains:
		return x.onStrings(left, right, strings.Contains)
	case ast.Matches:
		return x.onStrings(left, right, (&matcher{x: x, at: e.Right, held: x.newShare()}).matches)
	case ast.Add:
		return x.maker(func() value.Value {
			a, b := left(), right()
			if size := a.Size() + b.Size(); size > smallValue {
				x.tick()
				check(x.Afford(size))
			}
			v, err := value.Add(a, b)
			checkAt(e, err)
			return v
		})
	case ast.In:
		operate = (&membership{x: x, members: x.newKeySet()}).in
	case ast.Subtract:
		operate = value.Subtract
	case ast.Multiply:
		operate = value.Multiply
	case ast.Divide:
		operate = value.Divide
	case ast.Modulo:
		operate = value.Modulo
	default:
		operate = value.Power
	}
	return func() value.Value {
		x.tick()
		v, err := operate(left(), right())
		checkAt(e, err)
		return v
	}
}

// comparison returns nil for any other operator.
func comparison(operator ast.Operator) func(a, b value.Value) value.Value {
	switch operator {
	case ast.Equal:
		return value.Equal
	case ast.NotEqual:
		return func(a, b value.Value) value.Value { return not(value.Equal(a, b)) }
	case ast.Less:
		return value.Less
	case ast.LessOrEqual:
		return value.LessOrEqual
	case ast.Greater:
		return func(a, b value.Value) value.Value { return value.Less(b, a) }
	case ast.GreaterOrEqual:
		return func(a, b value.Value) value.Value { return value.LessOrEqual(b, a) }
	default:
		return nil
	}
}

func logic(e *ast.Binary, left, right expr) expr {
	if e.Operator == ast.Xor {
		return func() value.Value {
			a, b := truth(e.Left, left()), truth(e.Right, right())
			if a.IsNull() || b.IsNull() {
				return value.Value{}
			}
			return value.Bool(a.Bool() != b.Bool())
		}
	}
	decisive := e.Operator == ast.Or
	return func() value.Value {
		a := truth(e.Left, left())
		if !a.IsNull() && a.Bool() == decisive {
			return a
		}
		if b := truth(e.Right, right()); b.IsNull() || b.Bool() == decisive {
			return b
		}
		return a
	}
}

func (x *run) chain(e *ast.Chain) expr {
	operands := compileAll(e.Operands, x.expr)
	var comparisons []func(a, b value.Value) value.Value
	for _, operator := range e.Operators {
		comparisons = append(comparisons, comparison(operator))
	}
	return func() value.Value {
		result, left := value.Bool(true), operands[0]()
		for i, compare := range comparisons {
			x.tick()
			right := operands[i+1]()
			if v := compare(left, right); v.IsNull() {
				result = v
			} else if !v.Bool() {
				return v
			}
			left = right
		}
		return result
	}
}

func (x *run) onStrings(left, right expr, test func(a, b string) bool) expr {
	return func() value.Value {
		x.tick()
		a, b := left(), right()
		if a.Kind() != value.KindString || b.Kind() != value.KindString {
			return value.Value{}
		}
		return value.Bool(test(a.Text(), b.Text()))
	}
}

package value

import (
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/temporal"
)

// Add is a + b. It also joins lists, puts an item at either end of a list, and joins
// a string to anything that toString() takes.
func Add(a, b Value) (Value, error) {
	switch {
	case a.kind == KindInt && b.kind == KindInt:
		x, y := int64(a.bits), int64(b.bits)
		if sum := x + y; (sum > x) == (y > 0) {
			return Int(sum), nil
		}
		return Value{}, overflow(a, "+", b)
	case a.isNumber() && b.isNumber():
		return Float(a.Float() + b.Float()), nil
	case a.IsNull() || b.IsNull():
		return Value{}, nil
	case a.kind == KindList || b.kind == KindList:
		return List(slices.Concat(a.asItems(), b.asItems())...), nil
	case a.kind == KindString && TypePlain.Has(b.kind), b.kind == KindString && TypePlain.Has(a.kind):
		return String(a.Plain() + b.Plain()), nil
	case b.kind == KindDuration && (TypeInstant | TypeDuration).Has(a.kind):
		return fromTemporal(temporal.Add(a.Boxed(), b.Boxed()))
	case a.kind == KindDuration && TypeInstant.Has(b.kind):
		return fromTemporal(temporal.Add(b.Boxed(), a.Boxed()))
	}
	return undefined(a, "+", b)
}

func (v Value) asItems() []Value {
	if v.kind == KindList {
		return v.Items()
	}
	return []Value{v}
}

// Subtract is a - b.
func Subtract(a, b Value) (Value, error) {
	switch {
	case a.kind == KindInt && b.kind == KindInt:
		x, y := int64(a.bits), int64(b.bits)
		if difference := x - y; (difference < x) == (y > 0) {
			return Int(difference), nil
		}
		return Value{}, overflow(a, "-", b)
	case a.isNumber() && b.isNumber():
		return Float(a.Float() - b.Float()), nil
	case b.kind == KindDuration && (TypeInstant | TypeDuration).Has(a.kind):
		return fromTemporal(temporal.Subtract(a.Boxed(), b.Boxed()))
	case TypeInstant.Has(a.kind) && TypeInstant.Has(b.kind):
		return Value{}, wrongType("%s - %s is not defined; use duration.between()", a.kind, b.kind)
	}
	return undefined(a, "-", b)
}

// Multiply is a * b.
func Multiply(a, b Value) (Value, error) {
	switch {
	case a.kind == KindInt && b.kind == KindInt:
		x, y := int64(a.bits), int64(b.bits)
		product := x * y
		if x == int64(int32(x)) && y == int64(int32(y)) || y == 0 || product/y == x && (x != math.MinInt64 || y != -1) {
			return Int(product), nil
		}
		return Value{}, overflow(a, "*", b)
	case a.isNumber() && b.isNumber():
		return Float(a.Float() * b.Float()), nil
	case a.kind == KindDuration && b.isNumber():
		return fromTemporal(temporal.Multiply(a.Boxed(), b.Float()))
	case a.isNumber() && b.kind == KindDuration:
		return fromTemporal(temporal.Multiply(b.Boxed(), a.Float()))
	}
	return undefined(a, "*", b)
}

// Divide is a / b. Two integers give an integer, rounded towards zero. With a float,
// division by zero gives an infinity or NaN.
func Divide(a, b Value) (Value, error) {
	switch {
	case a.kind == KindInt && b.kind == KindInt:
		x, y := int64(a.bits), int64(b.bits)
		if y == 0 {
			return Value{}, byZero(a, "/")
		}
		if x == math.MinInt64 && y == -1 {
			return Value{}, overflow(a, "/", b)
		}
		return Int(x / y), nil
	case a.isNumber() && b.isNumber():
		return Float(a.Float() / b.Float()), nil
	case a.kind == KindDuration && b.isNumber():
		return fromTemporal(temporal.Divide(a.Boxed(), b.Float()))
	}
	return undefined(a, "/", b)
}

// Modulo is a % b, which has the sign of a.
func Modulo(a, b Value) (Value, error) {
	switch {
	case a.kind == KindInt && b.kind == KindInt:
		if b.bits == 0 {
			return Value{}, byZero(a, "%")
		}
		return Int(int64(a.bits) % int64(b.bits)), nil
	case a.isNumber() && b.isNumber():
		return Float(math.Mod(a.Float(), b.Float())), nil
	}
	return undefined(a, "%", b)
}

// Power is a ^ b, which is always a float.
func Power(a, b Value) (Value, error) {
	if a.isNumber() && b.isNumber() {
		return Float(math.Pow(a.Float(), b.Float())), nil
	}
	return undefined(a, "^", b)
}

// Negate is -a.
func Negate(a Value) (Value, error) {
	switch a.kind {
	case KindNull:
		return Value{}, nil
	case KindInt:
		if a.Int() == math.MinInt64 {
			return Value{}, overflow(Int(0), "-", a)
		}
		return Int(-a.Int()), nil
	case KindFloat:
		return Float(-a.Float()), nil
	case KindDuration:
		return fromTemporal(temporal.Negate(a.Boxed()))
	default:
		return Value{}, wrongType("only a number or a duration can be negated, not the %s %s", a.kind, a)
	}
}

func fromTemporal(result graph.Value, err error) (Value, error) {
	if err != nil {
		return Value{}, err
	}
	return FromStored(result), nil
}

// undefined is the result of an operator that has no rule for these kinds.
func undefined(a Value, operator string, b Value) (Value, error) {
	if a.IsNull() || b.IsNull() {
		return Value{}, nil
	}
	return Value{}, wrongType("%s %s %s is not defined, in %s %s %s; convert one side, as with toInteger() or toString()",
		a.kind, operator, b.kind, a, operator, b)
}

func wrongType(format string, args ...any) error {
	return fault.New(fault.WrongType, "InvalidArgumentType", format, args...)
}

func overflow(a Value, operator string, b Value) error {
	return fault.New(fault.Arithmetic, "IntegerOverflow", "%s %s %s does not fit a 64-bit integer; use toFloat() for an approximate result", a, operator, b)
}

func byZero(a Value, operator string) error {
	return fault.New(fault.Arithmetic, "DivisionByZero", "%s %s 0 divides by zero; nullIf(divisor, 0) makes the result null instead", a, operator)
}

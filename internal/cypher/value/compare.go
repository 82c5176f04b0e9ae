package value

import (
	"cmp"
	"math"
	"slices"
)

// Equal is a = b. It is null if the answer depends on a null, at any depth. NaN equals nothing.
func Equal(a, b Value) Value {
	if a.kind == KindNull || b.kind == KindNull {
		return Value{}
	}
	if a.kind != b.kind {
		return Bool(a.isNumber() && b.isNumber() && Order(a, b) == 0)
	}
	switch a.kind {
	case KindBool, KindInt, KindNode, KindEdge:
		return Bool(a.bits == b.bits)
	case KindFloat:
		return Bool(a.Float() == b.Float())
	case KindString:
		return Bool(a.Text() == b.Text())
	case KindList:
		return equalLists(a.Items(), b.Items())
	case KindMap:
		return equalMaps(a.Entries(), b.Entries())
	case KindPoint:
		return Bool(a.Point() == b.Point())
	default:
		return Bool(Order(a, b) == 0)
	}
}

func equalLists(a, b []Value) Value {
	unknown := false
	possible := slices.EqualFunc(a, b, func(x, y Value) bool { return mayEqual(x, y, &unknown) })
	return verdict(possible, unknown)
}

func equalMaps(a, b []Entry) Value {
	unknown := false
	possible := slices.EqualFunc(a, b, func(x, y Entry) bool { return x.Key == y.Key && mayEqual(x.Value, y.Value, &unknown) })
	return verdict(possible, unknown)
}

// mayEqual is false only if a and b surely differ. It sets unknown if they may.
func mayEqual(a, b Value, unknown *bool) bool {
	equal := Equal(a, b)
	*unknown = *unknown || equal.IsNull()
	return equal.IsNull() || equal.IsTrue()
}

func verdict(possible, unknown bool) Value {
	if possible && unknown {
		return Value{}
	}
	return Bool(possible)
}

// Less is a < b. It is null unless both are numbers or of one kind, and for maps,
// durations and points. It is false for NaN and a number.
func Less(a, b Value) Value {
	if c := compare(a, b); c != incomparable {
		return Bool(c == below)
	}
	return Value{}
}

// LessOrEqual is a <= b. It is null where Less is.
func LessOrEqual(a, b Value) Value {
	if c := compare(a, b); c != incomparable {
		return Bool(c == below || c == level)
	}
	return Value{}
}

// A comparison is what Order returns, or one of two further outcomes.
type comparison int

const (
	below comparison = iota - 1
	level
	_
	unordered    // because of NaN
	incomparable // because of null, or of the kinds
)

func compare(a, b Value) comparison {
	switch {
	case a.kind == KindInt && b.kind == KindInt:
		return comparison(cmp.Compare(int64(a.bits), int64(b.bits)))
	case a.isNumber() && b.isNumber():
		if math.IsNaN(a.Float()) || math.IsNaN(b.Float()) {
			return unordered
		}
	case a.kind != b.kind || a.kind == KindNull || (TypeMap | TypeDuration | TypePoint).Has(a.kind):
		return incomparable
	case a.kind == KindList:
		return comparison(slices.CompareFunc(a.Items(), b.Items(), func(x, y Value) int { return int(compare(x, y)) }))
	}
	return comparison(Order(a, b))
}

func (v Value) isNumber() bool { return v.kind == KindInt || v.kind == KindFloat }

package function

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

func listFunctions() []Function {
	const sequence = value.TypeList | value.TypeString
	return []Function{
		unary("size", "The number of items in a list, or of characters in a string.", sequence, value.TypeInt, sizeOf),
		unary("isEmpty", "Whether a list, a map or a string has nothing in it.", sequence|value.TypeMap, value.TypeBool, isEmpty),
		unary("reverse", "A list or a string backwards.", sequence, sequence, reversed),
		unary("head", "The first item of a list, or null.", value.TypeList, value.TypeAny,
			func(list value.Value) value.Value { return itemAt(list, 0) }),
		unary("last", "The last item of a list, or null.", value.TypeList, value.TypeAny,
			func(list value.Value) value.Value { return itemAt(list, len(list.Items())-1) }),
		unary("tail", "A list without its first item.", value.TypeList, value.TypeList,
			func(list value.Value) value.Value { return value.List(list.Items()[min(1, len(list.Items())):]...) }),
		{
			Name: "range", Description: "The integers from start to end inclusive, step apart.",
			// Any type, because openCypher has range() itself refuse the others, as an ArgumentError.
			Parameters: []Parameter{needs("start", value.TypeAny), needs("end", value.TypeAny), mayTake("step", value.TypeAny)},
			Returns:    value.TypeList, Call: integerRange,
		},
	}
}

func sizeOf(v value.Value) value.Value {
	if v.Kind() == value.KindString {
		return value.Int(int64(utf8.RuneCountInString(v.Text())))
	}
	return value.Int(int64(len(v.Items())))
}

func isEmpty(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindString:
		return value.Bool(v.Text() == "")
	case value.KindMap:
		return value.Bool(len(v.Entries()) == 0)
	default:
		return value.Bool(len(v.Items()) == 0)
	}
}

func itemAt(list value.Value, i int) value.Value {
	if len(list.Items()) == 0 {
		return value.Value{}
	}
	return list.Items()[i]
}

func reversed(v value.Value) value.Value {
	if v.Kind() == value.KindList {
		items := slices.Clone(v.Items())
		slices.Reverse(items)
		return value.List(items...)
	}
	backwards := make([]byte, 0, len(v.Text()))
	for text := v.Text(); text != ""; {
		_, width := utf8.DecodeLastRuneInString(text)
		backwards, text = append(backwards, text[len(text)-width:]...), text[:len(text)-width]
	}
	return value.String(string(backwards))
}

// A Range is the Count integers from Start, Step apart.
type Range struct {
	Start, Step int64
	Count       uint64 // one short for the range of all integers
}

// RangeOf checks the arguments of range(), none of them null, for a caller that
// wants the integers without a list.
func RangeOf(arguments []value.Value) (Range, error) {
	for _, argument := range arguments {
		if argument.Kind() != value.KindInt {
			return Range{}, fault.New(fault.Argument, "InvalidArgumentType", "range() takes integers, not the %s %s", argument.Kind(), argument)
		}
	}
	r, end := Range{Start: arguments[0].Int(), Step: 1}, arguments[1].Int()
	if len(arguments) > 2 {
		r.Step = arguments[2].Int()
	}
	switch {
	case r.Step == 0:
		return Range{}, numberOutOfRange("the step of range() is 0; give a positive or a negative one")
	case r.Step > 0 && r.Start <= end:
		r.Count = min(uint64(end-r.Start)/uint64(r.Step), math.MaxUint64-1) + 1
	case r.Step < 0 && r.Start >= end:
		r.Count = min(uint64(r.Start-end)/uint64(-r.Step), math.MaxUint64-1) + 1
	}
	return r, nil
}

func integerRange(env Env, arguments []value.Value) (value.Value, error) {
	r, err := RangeOf(arguments)
	if err != nil {
		return value.Value{}, err
	}
	return longList(env, r.Count, func(i int) value.Value { return value.Int(r.Start + int64(i)*r.Step) })
}

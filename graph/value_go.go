package graph

import (
	"fmt"
	"math"
	"reflect"
	"time"
)

// ValueOf converts a Go value: nil, a Value, any boolean, integer, float or
// string type, []byte, time.Time, time.Duration, anything with a method Value() Value,
// such as this package's temporal types and Point, and slices, arrays, string-keyed maps and pointers of those.
func ValueOf(x any) (Value, error) {
	v, err := valueOf(x, 0)
	if err != nil {
		return Value{}, err
	}
	return v, v.Check()
}

func valueOf(x any, depth int) (Value, error) {
	if depth > MaxValueDepth {
		return Value{}, errTooDeep()
	}
	rv := reflect.ValueOf(x)
	for pointers := 0; rv.Kind() == reflect.Pointer; pointers++ {
		if rv.IsNil() {
			return Value{}, nil
		}
		if pointers == MaxValueDepth {
			return Value{}, fmt.Errorf("%w: pointers lead to pointers more than %d deep; look for a cycle", ErrLimit, MaxValueDepth)
		}
		x = rv.Elem().Interface()
		rv = reflect.ValueOf(x)
	}
	switch x := x.(type) {
	case nil:
		return Value{}, nil
	case Value:
		return x, nil
	case time.Time:
		return DateTimeOf(x).Value(), nil
	case time.Duration:
		seconds, nanos := x/time.Second, x%time.Second
		if nanos < 0 {
			seconds, nanos = seconds-1, nanos+time.Second
		}
		return Duration{Seconds: int64(seconds), Nanos: int32(nanos)}.Value(), nil
	case interface{ Value() Value }:
		return x.Value(), nil
	default:
		return reflectedValue(rv, depth)
	}
}

func reflectedValue(rv reflect.Value, depth int) (Value, error) {
	switch kind := rv.Kind(); {
	case kind == reflect.Bool:
		return Bool(rv.Bool()), nil
	case rv.CanInt():
		return Int(rv.Int()), nil
	case rv.CanUint():
		if rv.Uint() > math.MaxInt64 {
			return Value{}, fmt.Errorf("%w: %d does not fit a signed 64-bit integer; store it as a string", ErrInvalid, rv.Uint())
		}
		return Int(int64(rv.Uint())), nil
	case rv.CanFloat():
		return Float(rv.Float()), nil
	case kind == reflect.String:
		return String(rv.String()), nil
	case kind == reflect.Slice && rv.Type().Elem().Kind() == reflect.Uint8:
		return Bytes(rv.Bytes()), nil
	case kind == reflect.Slice || kind == reflect.Array:
		items := make([]Value, rv.Len())
		for i := range items {
			var err error
			if items[i], err = valueOf(rv.Index(i).Interface(), depth+1); err != nil {
				return Value{}, err
			}
		}
		return List(items...), nil
	case kind == reflect.Map && rv.Type().Key().Kind() == reflect.String:
		entries := make(map[string]Value, rv.Len())
		for name, item := range rv.Seq2() {
			var err error
			if entries[name.String()], err = valueOf(item.Interface(), depth+1); err != nil {
				return Value{}, err
			}
		}
		return Map(entries), nil
	default:
		return Value{}, fmt.Errorf("%w: a %s cannot be a property value; convert it to a number, string, slice or map", ErrInvalid, rv.Type())
	}
}

// Interface returns v as nil, bool, int64, float64, string, []byte, []any,
// map[string]any, one of this package's temporal types, or Point.
func (v Value) Interface() any {
	switch v.kind {
	case KindBool:
		return first(v.AsBool())
	case KindInt:
		return first(v.AsInt())
	case KindFloat:
		return first(v.AsFloat())
	case KindString:
		return v.body
	case KindBytes:
		return []byte(v.body)
	case KindList:
		items := []any{}
		for _, item := range first(v.AsList()) {
			items = append(items, item.Interface())
		}
		return items
	case KindMap:
		entries := map[string]any{}
		for name, item := range first(v.AsMap()) {
			entries[name] = item.Interface()
		}
		return entries
	case KindDate:
		return first(v.AsDate())
	case KindLocalTime:
		return first(v.AsLocalTime())
	case KindTime:
		return first(v.AsTime())
	case KindLocalDateTime:
		return first(v.AsLocalDateTime())
	case KindDateTime:
		return first(v.AsDateTime())
	case KindDuration:
		return first(v.AsDuration())
	case KindPoint:
		return first(v.AsPoint())
	default:
		return nil
	}
}

func first[T any](x T, _ bool) T { return x }

package client

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
)

// Scan copies the current row into dest, which has a pointer for each column, or
// nil to skip one. It fails with graph.ErrInvalid rather than change a value.
//
//   - Any value fits an *any, and a pointer to its type in Values. One without a
//     node, an edge or a path in it fits a graph.Value.
//   - A number fits any integer or float type that holds it exactly.
//   - A date-time fits a time.Time; so do a date and a local date-time, as UTC.
//   - A duration without months or days fits a time.Duration.
//   - A list fits a slice, or an array of its length.
//   - A map, and the properties of a node or an edge, fit a map with string keys
//     and a struct. An exported field takes the member that its `graft` tag names,
//     or else the one with its name in any case, and is zeroed if there is none.
//     The tag "-" skips a field, and "_key" gives a node's key.
//   - Null fits a pointer, a slice or a map, and makes it nil.
func (r *Rows) Scan(dest ...any) error {
	if r.values == nil {
		return newError("there is no row to scan; call Scan after Next has returned true", graph.ErrInvalid)
	} else if len(dest) != len(r.values) {
		return newError(fmt.Sprintf("the row has %d columns, and Scan was given %d; give it a pointer for each", len(r.values), len(dest)), graph.ErrInvalid)
	}
	for i, d := range dest {
		var err error
		switch to := reflect.ValueOf(d); {
		case d == nil:
		case to.Kind() != reflect.Pointer || to.IsNil():
			err = fmt.Errorf("a %T cannot be written to; pass a pointer to a variable", d)
		default:
			err = assign(to.Elem(), r.values[i])
		}
		if err != nil {
			return newError(fmt.Sprintf("column %.64q: %v", r.columns[i], err), graph.ErrInvalid)
		}
	}
	return nil
}

func assign(to reflect.Value, x any) error {
	kind := to.Kind()
	switch {
	case to.Type() == reflect.TypeFor[graph.Value]():
		value, err := graph.ValueOf(x)
		if err == nil {
			to.Set(reflect.ValueOf(value))
		}
		return err
	case x == nil:
		if kind != reflect.Pointer && kind != reflect.Slice && kind != reflect.Map && kind != reflect.Interface {
			return fmt.Errorf("null does not fit the type %s; scan into a *%[1]s", to.Type())
		}
		to.SetZero()
		return nil
	case reflect.TypeOf(x).AssignableTo(to.Type()):
		to.Set(reflect.ValueOf(x))
		return nil
	case kind == reflect.Pointer:
		target := reflect.New(to.Type().Elem())
		to.Set(target)
		return assign(target.Elem(), x)
	}
	switch x := x.(type) {
	case []any:
		return assignItems(to, x)
	case map[string]any:
		return assignMembers(to, x, x)
	case graph.Node:
		members := membersOf(x.Properties)
		if x.Key != "" && kind == reflect.Struct {
			members[graph.KeyProperty] = x.Key
		}
		return assignMembers(to, members, x)
	case graph.Edge:
		return assignMembers(to, membersOf(x.Properties), x)
	}
	if !assignFlat(to, x) {
		return errNoFit(to, x)
	}
	return nil
}

func errNoFit(to reflect.Value, x any) error {
	what := fmt.Sprintf("a %T", x)
	switch x := x.(type) {
	case int64, float64, graph.Duration:
		what = fmt.Sprintf("the value %v", x)
	case []any:
		what = fmt.Sprintf("a list of %d", len(x))
	}
	return fmt.Errorf("%s does not fit the type %s; scan into the type %T", what, to.Type(), x)
}

// assignFlat reports whether x, which has no parts, fits.
func assignFlat(to reflect.Value, x any) bool {
	switch to.Type() {
	case reflect.TypeFor[time.Time]():
		t, ok := toTime(x)
		if ok {
			to.Set(reflect.ValueOf(t))
		}
		return ok
	case reflect.TypeFor[time.Duration]():
		d, ok := toDuration(x)
		return ok && assignInt(to, int64(d))
	}
	switch x := x.(type) {
	case int64:
		if f := float64(x); to.CanFloat() {
			return f < 1<<63 && int64(f) == x && assignFloat(to, f)
		}
		return assignInt(to, x)
	case float64:
		if to.CanFloat() {
			return assignFloat(to, x)
		}
		return x == math.Trunc(x) && x >= -1<<63 && x < 1<<63 && assignInt(to, int64(x))
	case bool, string, []byte: // into a type that is defined as one
		from := reflect.ValueOf(x)
		ok := from.Kind() == to.Kind() && from.CanConvert(to.Type())
		if ok {
			to.Set(from.Convert(to.Type()))
		}
		return ok
	default:
		return false
	}
}

func assignInt(to reflect.Value, n int64) bool {
	switch {
	case to.CanInt() && !to.OverflowInt(n):
		to.SetInt(n)
	case to.CanUint() && n >= 0 && !to.OverflowUint(uint64(n)):
		to.SetUint(uint64(n))
	default:
		return false
	}
	return true
}

func assignFloat(to reflect.Value, f float64) bool {
	if to.Kind() == reflect.Float32 && float64(float32(f)) != f && !math.IsNaN(f) {
		return false
	}
	to.SetFloat(f)
	return true
}

func toTime(x any) (time.Time, bool) {
	const secondsPerDay = 24 * 60 * 60
	switch x := x.(type) {
	case graph.DateTime:
		return x.Time(), true
	case graph.LocalDateTime:
		return time.Unix(x.Seconds, int64(x.Nanos)).UTC(), true
	case graph.Date:
		return time.Unix(x.Days*secondsPerDay, 0).UTC(), true
	default:
		return time.Time{}, false
	}
}

// toDuration takes only what converts back, which rules out an overflow too.
func toDuration(x any) (time.Duration, bool) {
	given, ok := x.(graph.Duration)
	d := time.Duration(given.Seconds)*time.Second + time.Duration(given.Nanos)
	back, err := graph.ValueOf(d)
	return d, ok && err == nil && back == given.Value()
}

func assignItems(to reflect.Value, items []any) error {
	switch {
	case to.Kind() == reflect.Slice:
		to.Set(reflect.MakeSlice(to.Type(), len(items), len(items)))
	case to.Kind() != reflect.Array || to.Len() != len(items):
		return errNoFit(to, items)
	}
	for i, item := range items {
		if err := assign(to.Index(i), item); err != nil {
			return fmt.Errorf("item %d: %w", i, err)
		}
	}
	return nil
}

func membersOf(properties graph.Properties) map[string]any {
	members := make(map[string]any, len(properties))
	for name, value := range properties {
		members[name] = value.Interface()
	}
	return members
}

// assignMembers is given the members of whole.
func assignMembers(to reflect.Value, members map[string]any, whole any) error {
	t := to.Type()
	switch {
	case t == reflect.TypeFor[time.Time](), t.Kind() == reflect.Struct && t.PkgPath() == reflect.TypeFor[graph.Node]().PkgPath():
		return errNoFit(to, whole) // they stand for values of other kinds
	case t.Kind() == reflect.Struct:
		return assignFields(to, members)
	case t.Kind() != reflect.Map || t.Key().Kind() != reflect.String:
		return errNoFit(to, whole)
	}
	to.Set(reflect.MakeMapWithSize(t, len(members)))
	for name, member := range members {
		element := reflect.New(t.Elem()).Elem()
		if err := assign(element, member); err != nil {
			return fmt.Errorf("member %.64q: %w", name, err)
		}
		to.SetMapIndex(reflect.ValueOf(name).Convert(t.Key()), element)
	}
	return nil
}

func assignFields(to reflect.Value, members map[string]any) error {
	for i := range to.NumField() {
		var err error
		field, target := to.Type().Field(i), to.Field(i)
		switch tag := field.Tag.Get("graft"); {
		case tag == "-":
		case field.Anonymous && tag == "" && target.Kind() == reflect.Struct:
			err = assignFields(target, members)
		case field.IsExported():
			err = assignField(target, members, cmp.Or(tag, field.Name), tag == "")
		}
		if err != nil {
			return fmt.Errorf("field %s: %w", field.Name, err)
		}
	}
	return nil
}

func assignField(to reflect.Value, members map[string]any, name string, anyCase bool) error {
	member, found := members[name]
	if !found && anyCase {
		for other, candidate := range members {
			if strings.EqualFold(name, other) {
				if found {
					return errors.New("several members have its name, in different cases; name one with a `graft` tag")
				}
				member, found = candidate, true
			}
		}
	}
	if !found {
		to.SetZero()
		return nil
	}
	return assign(to, member)
}

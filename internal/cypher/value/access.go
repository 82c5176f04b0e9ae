package value

import (
	"slices"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/temporal"
)

// In is item IN list: true if an item is Equal, and otherwise null if one may be.
func In(item, list Value) (Value, error) {
	if list.IsNull() {
		return Value{}, nil
	}
	if list.kind != KindList {
		return Value{}, wrongType("IN needs a list on its right, not the %s %s", list.kind, list)
	}
	result := Bool(false)
	for _, candidate := range list.Items() {
		switch equal := Equal(item, candidate); {
		case equal.IsTrue():
			return equal, nil
		case equal.IsNull():
			result = equal
		}
	}
	return result, nil
}

// Index is subject[index], for a subject that is no node or edge. A negative index
// counts from the end of a list, and what is missing is null.
func Index(subject, index Value) (Value, error) {
	switch {
	case subject.IsNull() || index.IsNull():
		return Value{}, nil
	case subject.kind == KindList:
		if index.kind != KindInt {
			return Value{}, wrongType("a list's index must be an integer, not the %s %s", index.kind, index)
		}
		items := subject.Items()
		if i := fromEnd(index.Int(), items); i >= 0 && i < int64(len(items)) {
			return items[i], nil
		}
		return Value{}, nil
	case subject.kind == KindMap:
		if index.kind != KindString {
			return Value{}, fault.New(fault.WrongType, "MapElementAccessByNonString", "a map's key must be a string, not the %s %s", index.kind, index)
		}
		return Component(subject, index.Text())
	case index.kind == KindString && (TypeInstant | TypeDuration | TypePoint).Has(subject.kind):
		return Component(subject, index.Text())
	}
	return Value{}, wrongType("[%s] needs a list, a map, a node or a relationship before it, not the %s %s", index, subject.kind, subject)
}

func fromEnd(i int64, items []Value) int64 {
	if i < 0 {
		return i + int64(len(items))
	}
	return i
}

// Slice is subject[from..to], which leaves out to. Bounds are clipped to the list.
func Slice(subject, from, to Value) (Value, error) {
	if subject.IsNull() || from.IsNull() || to.IsNull() {
		return Value{}, nil
	}
	if subject.kind != KindList {
		return Value{}, wrongType("only a list can be sliced, not the %s %s; for a string use substring()", subject.kind, subject)
	}
	for _, bound := range [...]Value{from, to} {
		if bound.kind != KindInt {
			return Value{}, wrongType("a slice's bounds must be integers, not the %s %s", bound.kind, bound)
		}
	}
	items := subject.Items()
	end := min(max(fromEnd(to.Int(), items), 0), int64(len(items)))
	start := min(max(fromEnd(from.Int(), items), 0), end)
	return List(slices.Clone(items[start:end])...), nil // a copy, or a small part would keep the whole alive
}

// Component is subject.name, for a subject that is no node or edge.
func Component(subject Value, name string) (Value, error) {
	switch {
	case subject.kind == KindMap:
		member, _ := subject.Get(name)
		return member, nil
	case subject.IsNull():
		return Value{}, nil
	case subject.kind == KindPoint:
		return pointComponent(subject, name)
	case (TypeInstant | TypeDuration).Has(subject.kind):
		return fromTemporal(temporal.Component(subject.Boxed(), name))
	}
	return Value{}, wrongType("the %s %s has no property %s; only a map, a node, a relationship, a temporal value or a point has any",
		subject.kind, subject, String(name))
}

package exact

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
)

// AppendJSON appends valid JSON from which ParseJSON gives back any value. It is
// plain JSON where that is enough, and otherwise {"$value":…,"$type":…} with
// what AppendPlain and AppendType write.
func AppendJSON(dst []byte, v graph.Value) []byte {
	if _, _, looksWrapped := unwrap(v); IsPlain(v) && !looksWrapped {
		return AppendPlain(dst, v)
	}
	dst = AppendPlain(append(dst, `{"$value":`...), v)
	return append(AppendType(append(dst, `,"$type":`...), v), '}')
}

// ParseJSON reads what AppendJSON writes, and so any plain JSON. The value
// passes Check, and an error matches graph.ErrInvalid or graph.ErrLimit.
func ParseJSON(text string) (graph.Value, error) {
	v, err := jsonvalue.Parse(text)
	if plain, kind, wrapped := unwrap(v); wrapped && err == nil {
		v, err = Restore(plain, kind)
	}
	if err == nil {
		err = v.Check()
	}
	if err != nil {
		return graph.Value{}, err
	}
	return v, nil
}

func unwrap(v graph.Value) (plain, kind graph.Value, wrapped bool) {
	entries, _ := v.AsMap()
	plain, hasValue := entries["$value"]
	kind, hasType := entries["$type"]
	return plain, kind, hasValue && hasType && len(entries) == 2
}

// IsPlain reports whether what AppendPlain writes reads back as v with no type.
func IsPlain(v graph.Value) bool {
	switch v.Kind() {
	case graph.KindNull, graph.KindBool, graph.KindInt, graph.KindString:
		return true
	case graph.KindFloat:
		f, _ := v.AsFloat()
		return !math.IsNaN(f) && !math.IsInf(f, 0)
	case graph.KindList:
		items, _ := v.AsList()
		return !slices.ContainsFunc(items, func(item graph.Value) bool { return !IsPlain(item) })
	case graph.KindMap:
		entries, _ := v.AsMap()
		for _, entry := range entries {
			if !IsPlain(entry) {
				return false
			}
		}
		return true
	default:
		return false
	}
}

// AppendPlain appends v as ordinary JSON. A point becomes an object, and whatever
// else JSON lacks a string of its Text.
func AppendPlain(dst []byte, v graph.Value) []byte {
	switch v.Kind() {
	case graph.KindNull:
		return append(dst, "null"...)
	case graph.KindBool:
		truth, _ := v.AsBool()
		return strconv.AppendBool(dst, truth)
	case graph.KindInt:
		n, _ := v.AsInt()
		return strconv.AppendInt(dst, n, 10)
	case graph.KindFloat:
		if f, _ := v.AsFloat(); IsPlain(v) {
			return appendFloat(dst, f)
		}
	case graph.KindPoint:
		p, _ := v.AsPoint()
		return appendPointJSON(dst, p)
	case graph.KindList:
		items, _ := v.AsList()
		return appendArray(dst, items, AppendPlain)
	case graph.KindMap:
		entries, _ := v.AsMap()
		return AppendObject(dst, entries, AppendPlain)
	}
	return jsonvalue.AppendString(dst, Text(v))
}

// typeNames names the kinds for which plain JSON is not always enough.
func typeNames() [graph.KindPoint + 1]string {
	return [...]string{
		graph.KindFloat: "float", graph.KindBytes: "bytes", graph.KindDate: "date", graph.KindLocalTime: "localtime",
		graph.KindTime: "time", graph.KindLocalDateTime: "localdatetime", graph.KindDateTime: "datetime",
		graph.KindDuration: "duration", graph.KindPoint: "point",
	}
}

// AppendType appends the JSON that says what AppendPlain could not: null for a
// plain value, an array of types for a list, an object of the types that are not
// null for a map, and otherwise a name such as "date".
func AppendType(dst []byte, v graph.Value) []byte {
	switch {
	case IsPlain(v):
		return append(dst, "null"...)
	case v.Kind() == graph.KindList:
		items, _ := v.AsList()
		return appendArray(dst, items, AppendType)
	case v.Kind() == graph.KindMap:
		entries, _ := v.AsMap()
		maps.DeleteFunc(entries, func(_ string, entry graph.Value) bool { return IsPlain(entry) })
		return AppendObject(dst, entries, AppendType)
	default:
		return jsonvalue.AppendString(dst, typeNames()[v.Kind()])
	}
}

func appendArray(dst []byte, items []graph.Value, appendItem func([]byte, graph.Value) []byte) []byte {
	dst = append(dst, '[')
	for i, item := range items {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendItem(dst, item)
	}
	return append(dst, ']')
}

// AppendObject appends a JSON object whose members are in bytewise order.
func AppendObject(dst []byte, entries map[string]graph.Value, appendEntry func([]byte, graph.Value) []byte) []byte {
	names := make([]string, 0, 16)
	for name := range entries {
		names = append(names, name)
	}
	slices.Sort(names)
	dst = append(dst, '{')
	for i, name := range names {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendEntry(append(jsonvalue.AppendString(dst, name), ':'), entries[name])
	}
	return append(dst, '}')
}

// Restore returns the value for which AppendPlain wrote plain and AppendType
// wrote kind. A null stays null, and the type of a missing entry is ignored.
func Restore(plain, kind graph.Value) (v graph.Value, err error) {
	if kind.IsNull() || plain.IsNull() {
		return plain, nil
	}
	items, isList := plain.AsList()
	entries, isMap := plain.AsMap()
	if kinds, ok := kind.AsList(); ok && isList && len(kinds) == len(items) {
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = Restore(items[i], kinds[i])
		}
		return graph.List(items...), err
	}
	if kinds, ok := kind.AsMap(); ok && isMap {
		for _, name := range slices.Sorted(maps.Keys(kinds)) {
			if entry, found := entries[name]; found && err == nil {
				entries[name], err = Restore(entry, kinds[name])
			}
		}
		return graph.Map(entries), err
	}
	name, _ := kind.AsString()
	names := typeNames()
	if named := slices.Index(names[:], name); name == "point" && isMap {
		if point, ok := PointOf(entries); ok {
			return point, nil
		}
	} else if named > 0 {
		return Parse(graph.Kind(named), Text(plain))
	}
	return v, format.Invalidf("%s cannot have the type %s; correct or remove the type",
		format.Excerpt(string(AppendPlain(nil, plain))), format.Excerpt(Text(kind)))
}

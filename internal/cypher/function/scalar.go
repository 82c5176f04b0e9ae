package function

import (
	"strings"

	"github.com/google/uuid"

	"github.com/graftdb/graft/internal/cypher/value"
)

func scalarFunctions() []Function {
	return []Function{
		{
			Name: "coalesce", Description: "The first argument that is not null.",
			Parameters: []Parameter{needs("input", value.TypeAny)}, Variadic: true, Returns: value.TypeAny, SeesNull: true,
			Call: func(_ Env, arguments []value.Value) (value.Value, error) {
				for _, argument := range arguments {
					if !argument.IsNull() {
						return argument, nil
					}
				}
				return value.Value{}, nil
			},
		},
		{
			Name: "nullIf", Description: "Null if the arguments are equal, and otherwise the first.",
			Parameters: []Parameter{needs("input", value.TypeAny), needs("unwanted", value.TypeAny)}, Returns: value.TypeAny, SeesNull: true,
			Call: func(_ Env, arguments []value.Value) (value.Value, error) {
				if value.Equal(arguments[0], arguments[1]).IsTrue() {
					return value.Value{}, nil
				}
				return arguments[0], nil
			},
		},
		{
			Name: "valueType", Description: "The name of a value's type.",
			Parameters: []Parameter{needs("input", value.TypeAny)}, Returns: value.TypeString, SeesNull: true,
			Call: func(_ Env, arguments []value.Value) (value.Value, error) {
				var seen typesSeen
				seen.add(arguments[0])
				return value.String(seen.String()), nil
			},
		},
		{
			Name: "randomUUID", Description: "A random UUID of version 4.", Returns: value.TypeString, Volatile: true,
			Call: func(Env, []value.Value) (value.Value, error) { return value.String(uuid.NewString()), nil },
		},
		{
			Name: "timestamp", Description: "The milliseconds from 1970 to the start of the statement.", Returns: value.TypeInt,
			Call: func(env Env, _ []value.Value) (value.Value, error) { return value.Int(env.Now().UnixMilli()), nil },
		},
	}
}

// typesSeen is the union of the types of some values.
type typesSeen struct {
	kinds value.Type
	null  bool
	items *typesSeen // of all the lists among them
}

func (t *typesSeen) add(v value.Value) {
	t.kinds, t.null = t.kinds|v.Kind().Type(), t.null || v.IsNull()
	if v.Kind() != value.KindList {
		return
	}
	if t.items == nil {
		t.items = &typesSeen{}
	}
	for _, item := range v.Items() {
		t.items.add(item)
	}
}

func (t *typesSeen) String() string {
	var names []string
	for _, kind := range [...]value.Kind{
		value.KindBool, value.KindString, value.KindInt, value.KindFloat, value.KindBytes, value.KindDate,
		value.KindLocalTime, value.KindTime, value.KindLocalDateTime, value.KindDateTime, value.KindDuration,
		value.KindPoint, value.KindNode, value.KindEdge, value.KindMap, value.KindList, value.KindPath,
	} {
		if !t.kinds.Has(kind) {
			continue
		}
		name := kind.String()
		if kind == value.KindList {
			name += "<" + t.items.String() + ">"
		}
		if !t.null {
			name += " NOT NULL"
		}
		names = append(names, name)
	}
	switch {
	case len(names) > 0:
		return strings.Join(names, " | ")
	case t.null:
		return "NULL"
	default:
		return "NOTHING"
	}
}

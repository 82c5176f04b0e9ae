package compat

import (
	"slices"

	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// Functions returns them all.
func Functions() []function.Function {
	const category, keyed = "APOC", value.TypeElement | value.TypeMap
	return []function.Function{{
		Name: "apoc.any.property", Category: category, Description: "One property of a node, a relationship or a map.",
		Parameters: slices.Concat(fields(keyed, "object"), fields(value.TypeString, "key")), Returns: value.TypeAny,
		Call: func(env function.Env, arguments []value.Value) (value.Value, error) {
			properties, err := propertiesOf(env, arguments[0])
			if err != nil {
				return value.Value{}, err
			}
			property, _ := properties.Get(arguments[1].Text())
			return property, nil
		},
	}, {
		Name: "apoc.meta.cypher.types", Category: category, Description: "The type of each property of a node, a relationship or a map.",
		Parameters: fields(keyed, "props"), Returns: value.TypeMap,
		Call: func(env function.Env, arguments []value.Value) (value.Value, error) {
			properties, err := propertiesOf(env, arguments[0])
			if err != nil {
				return value.Value{}, err
			}
			var types []value.Entry
			for _, e := range properties.Entries() {
				types = append(types, entry(e.Key, value.String(fullApocType(e.Value))))
			}
			return value.Map(types...), nil
		},
	}}
}

func propertiesOf(env function.Env, holder value.Value) (value.Value, error) {
	if holder.Kind() == value.KindMap {
		return holder, nil
	}
	return env.Properties(holder)
}

func apocType(kind value.Kind) string {
	switch kind {
	case value.KindBytes:
		return "LIST"
	case value.KindLocalTime:
		return "LOCAL_TIME"
	case value.KindTime:
		return "TIME"
	case value.KindLocalDateTime:
		return "LOCAL_DATE_TIME"
	case value.KindDateTime:
		return "DATE_TIME"
	default:
		return kind.String()
	}
}

// fullApocType also says what a list holds.
func fullApocType(v value.Value) string {
	if v.Kind() != value.KindList {
		return apocType(v.Kind())
	}
	items := v.Items()
	if len(items) == 0 || slices.ContainsFunc(items, func(item value.Value) bool { return item.Kind() != items[0].Kind() }) {
		return "LIST OF ANY"
	}
	return "LIST OF " + apocType(items[0].Kind())
}

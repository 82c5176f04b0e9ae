package function

import (
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/temporal"
	"github.com/graftdb/graft/internal/cypher/value"
)

// defaultTimezone is the same on every member, so that any of them gives the same answer.
const defaultTimezone = "Z"

func temporalFunctions() []Function {
	functions := append(durationFunctions(), epochFunctions()...)
	for _, family := range []instantFamily{
		{"date", graph.KindDate}, {"localtime", graph.KindLocalTime}, {"time", graph.KindTime},
		{"localdatetime", graph.KindLocalDateTime}, {"datetime", graph.KindDateTime},
	} {
		realtime := family.clock("realtime", "at this very moment", func(Env) time.Time { return time.Now() })
		realtime.Volatile = true
		functions = append(functions, family.constructor(), family.truncation(), realtime,
			family.clock("statement", "at the start of the statement", Env.Now),
			family.clock("transaction", "at the start of the statement", Env.Now))
	}
	return functions
}

// An instantFamily is the functions that make one kind of instant.
type instantFamily struct {
	name string
	kind graph.Kind
}

func (f instantFamily) returns() value.Type { return value.Kind(f.kind).Type() }

func (f instantFamily) constructor() Function {
	return Function{
		Name: f.name, Description: "Makes a " + f.kind.String() + " from text, components or another instant, or gives the current one.",
		Parameters: []Parameter{mayTake("input", value.TypeString|value.TypeMap|value.TypeInstant)}, Returns: f.returns(),
		Call: func(env Env, arguments []value.Value) (value.Value, error) {
			if len(arguments) == 0 {
				return temporalResult(temporal.At(f.kind, env.Now(), defaultTimezone))
			}
			switch input := arguments[0]; input.Kind() {
			case value.KindString:
				return temporalResult(temporal.Parse(f.kind, input.Text(), env.Now()))
			case value.KindMap:
				members, err := temporalMembers(input)
				if err != nil {
					return value.Value{}, err
				}
				return temporalResult(temporal.Build(f.kind, members, env.Now()))
			default:
				return temporalResult(temporal.Convert(f.kind, input.Boxed()))
			}
		},
	}
}

func (f instantFamily) clock(name, when string, now func(Env) time.Time) Function {
	return Function{
		Name: f.name + "." + name, Description: "Gives the " + f.kind.String() + " " + when + ".",
		Parameters: []Parameter{mayTake("timezone", value.TypeString|value.TypeMap)}, Returns: f.returns(),
		Call: func(env Env, arguments []value.Value) (value.Value, error) {
			timezone := value.String(defaultTimezone)
			if len(arguments) > 0 {
				timezone = arguments[0]
			}
			if timezone.Kind() == value.KindMap && len(timezone.Entries()) == 1 {
				timezone, _ = timezone.Get("timezone")
			}
			if timezone.Kind() != value.KindString {
				return value.Value{}, mistypedArgument("%s.%s takes only a time zone; write 'Europe/Oslo' or {timezone: 'Europe/Oslo'}", f.name, name)
			}
			return temporalResult(temporal.At(f.kind, now(env), timezone.Text()))
		},
	}
}

func (f instantFamily) truncation() Function {
	return Function{
		Name: f.name + ".truncate", Description: "Gives the " + f.kind.String() + " at the start of the unit that an instant lies in.",
		Parameters: []Parameter{needs("unit", value.TypeString), mayTake("input", value.TypeInstant), mayTake("fields", value.TypeMap)},
		Returns:    f.returns(),
		Call: func(env Env, arguments []value.Value) (_ value.Value, err error) {
			var input graph.Value
			var members []temporal.Member
			if len(arguments) > 1 {
				input = arguments[1].Boxed()
			} else {
				input, err = temporal.At(graph.KindDateTime, env.Now(), defaultTimezone)
			}
			if len(arguments) > 2 {
				members, err = temporalMembers(arguments[2])
			}
			if err != nil {
				return value.Value{}, err
			}
			return temporalResult(temporal.Truncate(f.kind, arguments[0].Text(), input, members, env.Now()))
		},
	}
}

func epochFunctions() []Function {
	return []Function{{
		Name: "datetime.fromepoch", Description: "Makes a date-time from seconds and nanoseconds since 1970.",
		Parameters: []Parameter{needs("seconds", value.TypeInt), needs("nanoseconds", value.TypeInt)}, Returns: value.KindDateTime.Type(),
		Call: func(_ Env, arguments []value.Value) (value.Value, error) {
			return temporalResult(temporal.FromEpoch(arguments[0].Int(), arguments[1].Int()))
		},
	}, {
		Name: "datetime.fromepochmillis", Description: "Makes a date-time from milliseconds since 1970.",
		Parameters: []Parameter{needs("milliseconds", value.TypeInt)}, Returns: value.KindDateTime.Type(),
		Call: func(_ Env, arguments []value.Value) (value.Value, error) {
			return temporalResult(temporal.FromEpochMillis(arguments[0].Int()))
		},
	}}
}

func durationFunctions() []Function {
	between := func(name, in string, units temporal.Units) Function {
		return Function{
			Name: "duration." + name, Description: "Gives the time from one instant to another, in " + in + ".",
			Parameters: []Parameter{needs("from", value.TypeInstant), needs("to", value.TypeInstant)}, Returns: value.TypeDuration,
			Call: func(_ Env, arguments []value.Value) (value.Value, error) {
				return temporalResult(temporal.Between(arguments[0].Boxed(), arguments[1].Boxed(), units))
			},
		}
	}
	return []Function{
		{
			Name: "duration", Description: "Makes a duration from text or from numbers of units.",
			Parameters: []Parameter{needs("input", value.TypeString|value.TypeMap|value.TypeDuration)}, Returns: value.TypeDuration,
			Call: makeDuration,
		},
		between("between", "months, days and seconds", temporal.Months|temporal.Days|temporal.Seconds),
		between("inMonths", "whole months", temporal.Months),
		between("inDays", "whole days", temporal.Days),
		between("inSeconds", "seconds", temporal.Seconds),
	}
}

func makeDuration(env Env, arguments []value.Value) (value.Value, error) {
	switch input := arguments[0]; input.Kind() {
	case value.KindString:
		return temporalResult(temporal.Parse(graph.KindDuration, input.Text(), env.Now()))
	case value.KindMap:
		members, err := temporalMembers(input)
		if err != nil {
			return value.Value{}, err
		}
		return temporalResult(temporal.BuildDuration(members))
	default:
		return input, nil
	}
}

func temporalMembers(fields value.Value) ([]temporal.Member, error) {
	members := make([]temporal.Member, len(fields.Entries()))
	for i, entry := range fields.Entries() {
		if kind := entry.Value.Kind(); (value.TypeList | value.TypeMap | value.TypeElement | value.TypePath).Has(kind) {
			return nil, mistypedArgument("%.64q has the type %s; give a number, a string or a temporal value", entry.Key, kind)
		}
		members[i].Name = entry.Key
		members[i].Value, _ = entry.Value.Stored()
	}
	return members, nil
}

func temporalResult(v graph.Value, err error) (value.Value, error) { return value.FromStored(v), err }

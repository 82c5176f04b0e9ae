package function

import (
	"math"
	"math/bits"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

func needs(name string, t value.Type) Parameter { return Parameter{Name: name, Type: t} }

func mayTake(name string, t value.Type) Parameter {
	return Parameter{Name: name, Type: t, Optional: true}
}

// unary returns a function of one argument that cannot fail.
func unary(name, description string, takes, returns value.Type, apply func(value.Value) value.Value) Function {
	return Function{
		Name: name, Description: description, Parameters: []Parameter{needs("input", takes)}, Returns: returns,
		Call: func(_ Env, arguments []value.Value) (value.Value, error) { return apply(arguments[0]), nil },
	}
}

func (f Function) alias(name string) Function {
	f.Name = name
	return f
}

func listOf[T any](items []T, convert func(T) value.Value) value.Value {
	converted := make([]value.Value, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return value.List(converted...)
}

// longList makes a list item by item, and gives up if the query ends meanwhile.
func longList(env Env, count uint64, item func(i int) value.Value) (value.Value, error) {
	const itemsBetweenChecks = 4096
	if err := affordEach(env, count, value.Bytes, 0); err != nil {
		return value.Value{}, err
	}
	items := make([]value.Value, count)
	for i := range items {
		if items[i] = item(i); (i+1)%itemsBetweenChecks == 0 {
			if err := env.Afford(0); err != nil {
				return value.Value{}, err
			}
		}
	}
	return value.List(items...), nil
}

// maxMadeBytes bounds what one call makes, whatever the query's memory budget.
const maxMadeBytes = 64 << 30

// affordEach asks for room for count parts of one size, and for extra bytes.
func affordEach(env Env, count uint64, size, extra int64) error {
	high, low := bits.Mul64(count, uint64(size))
	if high != 0 {
		low = math.MaxUint64
	}
	if low > maxMadeBytes {
		return fault.New(fault.Limit, "ValueTooLarge", "the result would take more than %d GiB; make it in smaller parts", maxMadeBytes>>30)
	}
	return env.Afford(int64(low) + extra)
}

func numberOutOfRange(format string, args ...any) error {
	return fault.New(fault.Argument, "NumberOutOfRange", format, args...)
}

func unusableArgument(format string, args ...any) error {
	return fault.New(fault.Argument, "InvalidArgumentValue", format, args...)
}

func mistypedArgument(format string, args ...any) error {
	return fault.New(fault.WrongType, "InvalidArgumentValue", format, args...)
}

package function

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/internal/cypher/value"
)

func conversionFunctions() []Function {
	return slices.Concat(
		conversion{"toString", "a string", value.TypePlain, value.TypeString, toString}.forms(),
		conversion{"toInteger", "an integer", value.TypeNumber | value.TypeString | value.TypeBool, value.TypeInt, toInteger}.forms(),
		conversion{"toFloat", "a float", value.TypeNumber | value.TypeString, value.TypeFloat, toFloat}.forms(),
		conversion{"toBoolean", "a boolean", value.TypeBool | value.TypeString | value.TypeInt, value.TypeBool, toBoolean}.forms(),
	)
}

type conversion struct {
	name, target   string
	takes, returns value.Type
	// convert gives null for a string that spells no such value, and beside an error.
	convert func(value.Value) (value.Value, error)
}

// forms returns the strict function, and its OrNull and List forms.
func (c conversion) forms() []Function {
	return []Function{
		{
			Name: c.name, Description: "A value as " + c.target + ".", Parameters: []Parameter{needs("input", c.takes)}, Returns: c.returns,
			Call: func(_ Env, arguments []value.Value) (value.Value, error) { return c.convert(arguments[0]) },
		},
		unary(c.name+"OrNull", "A value as "+c.target+", or null if it cannot be one.", value.TypeAny, c.returns, c.orNull),
		{
			Name: c.name + "List", Description: "Each item of a list as " + c.target + ", or null if it cannot be one.",
			Parameters: []Parameter{needs("input", value.TypeList)}, Returns: value.TypeList,
			Call: func(env Env, arguments []value.Value) (value.Value, error) {
				items := arguments[0].Items()
				return longList(env, uint64(len(items)), func(i int) value.Value { return c.orNull(items[i]) })
			},
		},
	}
}

func (c conversion) orNull(v value.Value) (converted value.Value) {
	if c.takes.Has(v.Kind()) {
		converted, _ = c.convert(v)
	}
	return converted
}

func toString(v value.Value) (value.Value, error) { return value.String(v.Plain()), nil }

func toBoolean(v value.Value) (value.Value, error) {
	switch v.Kind() {
	case value.KindBool:
		return v, nil
	case value.KindInt:
		return value.Bool(v.Int() != 0), nil
	}
	text := strings.TrimSpace(v.Text())
	if isTrue := strings.EqualFold(text, "true"); isTrue || strings.EqualFold(text, "false") {
		return value.Bool(isTrue), nil
	}
	return value.Value{}, nil
}

func toFloat(v value.Value) (value.Value, error) {
	if v.Kind() != value.KindString {
		return value.Float(v.Float()), nil
	}
	text := strings.TrimSpace(v.Text())
	named := text == "NaN" || text == "Infinity" || text == "+Infinity" || text == "-Infinity"
	if f, ok := readFloat(text); ok && (named || isDecimal(text)) {
		return value.Float(f), nil
	}
	return value.Value{}, nil
}

// isDecimal rules out what only Go takes for a number, such as "inf" and "0x1p2".
func isDecimal(text string) bool { return strings.Trim(text, "0123456789+-.eE") == "" }

// readFloat gives an infinity for a number that is too large.
func readFloat(text string) (float64, bool) {
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil || errors.Is(err, strconv.ErrRange)
}

func toInteger(v value.Value) (value.Value, error) {
	switch v.Kind() {
	case value.KindInt:
		return v, nil
	case value.KindFloat:
		return wholePart(v.Float(), v)
	case value.KindBool:
		if v.Bool() {
			return value.Int(1), nil
		}
		return value.Int(0), nil
	}
	text := strings.TrimSpace(v.Text())
	// Without an exponent the digits before the point are the answer, and a float would round them.
	whole, fraction, _ := strings.Cut(text, ".")
	n, err := strconv.ParseInt(whole, 10, 64)
	plain := strings.Trim(fraction, "0123456789") == ""
	if err == nil && plain {
		return value.Int(n), nil
	}
	f, ok := readFloat(text)
	switch {
	case !ok || !isDecimal(text):
		return value.Value{}, nil
	case errors.Is(err, strconv.ErrRange) && !strings.ContainsAny(text, "eE"):
		return value.Value{}, beyondIntegers(v)
	default:
		return wholePart(f, v)
	}
}

func wholePart(f float64, original value.Value) (value.Value, error) {
	switch {
	case math.IsNaN(f):
		return value.Value{}, nil
	case f < -(1<<63) || f >= 1<<63:
		return value.Value{}, beyondIntegers(original)
	default:
		return value.Int(int64(f)), nil
	}
}

func beyondIntegers(v value.Value) error {
	return numberOutOfRange("%s does not fit a 64-bit integer; use toFloat() or toIntegerOrNull()", v)
}

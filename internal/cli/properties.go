package cli

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/client"
)

const propertiesHelp = `A VALUE that parses as JSON is taken as JSON: 42, 1.5, true, [1,2], {"a":1}.
Anything else is a string, and so are 007 and an integer too large for 64 bits.
To store the string 42, quote it for JSON and for the shell: NAME='"42"'.
NAME=null removes the property.`

// parseProperties reads NAME=VALUE arguments.
func parseProperties(args []string) (client.Props, error) {
	props := client.Props{}
	for _, arg := range args {
		name, text, ok := strings.Cut(arg, "=")
		if !ok || name == "" {
			return nil, usagef("%q is not NAME=VALUE; write it like born=1815, in quotes if it has spaces", arg)
		}
		if _, twice := props[name]; twice {
			return nil, usagef("the property %q is given twice; for several values give a list, like tags='[1,2]'", name)
		}
		props[name] = parseValue(text)
	}
	return props, nil
}

func parseValue(text string) any {
	// The decoder would replace bytes that are not UTF-8; as a string they are refused.
	if !utf8.ValidString(text) || !json.Valid([]byte(text)) {
		return text
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var value any
	if decoder.Decode(&value) != nil {
		return text
	}
	return withExactNumbers(value)
}

// withExactNumbers turns numbers into int64 or float64, or text if they do not fit.
func withExactNumbers(value any) any {
	switch value := value.(type) {
	case json.Number:
		if n, err := value.Int64(); err == nil {
			return n
		}
		if f, err := value.Float64(); err == nil && strings.ContainsAny(value.String(), ".eE") {
			return f
		}
		return value.String()
	case []any:
		for i, item := range value {
			value[i] = withExactNumbers(item)
		}
	case map[string]any:
		for name, item := range value {
			value[name] = withExactNumbers(item)
		}
	}
	return value
}

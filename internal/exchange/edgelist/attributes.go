package edgelist

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A literal is the unread part of a Python or JSON value. Nothing is evaluated:
// what is not a plain value, such as datetime.date(2020, 1, 2), stays text.
type literal struct{ rest string }

// appendAttributes appends the entries, other than None, of a dictionary.
func appendAttributes(fields []format.Field, text string) ([]format.Field, error) {
	l := literal{text}
	l.take('{')
	for n := 0; !l.take('}'); n++ {
		name, value, err := l.entry(0)
		if err != nil {
			return fields, err
		}
		if n == maxColumns {
			return fields, fmt.Errorf("there are more than %d attributes", maxColumns)
		}
		if slices.ContainsFunc(fields, func(f format.Field) bool { return f.Name == name }) {
			return fields, fmt.Errorf("the edge has %s twice", format.Excerpt(name))
		}
		if !value.IsNull() {
			fields = append(fields, format.Field{Name: name, Value: value})
		}
	}
	if l.rest != "" {
		return fields, l.expected("the end of the line")
	}
	return fields, nil
}

func (l *literal) expected(what string) error {
	return fmt.Errorf("expected %s at %s", what, format.Excerpt(l.rest))
}

func (l *literal) at(c byte) bool {
	l.rest = strings.TrimLeft(l.rest, " \t")
	return l.rest != "" && l.rest[0] == c
}

func (l *literal) take(c byte) bool {
	if !l.at(c) {
		return false
	}
	l.rest = l.rest[1:]
	return true
}

func (l *literal) entry(depth int) (name string, value graph.Value, err error) {
	key, err := l.value(depth)
	if err != nil {
		return "", value, err
	}
	name, ok := key.AsString()
	if !ok {
		name = key.String()
	}
	if !l.take(':') {
		return "", value, l.expected("a colon")
	}
	if value, err = l.value(depth); err == nil && !l.take(',') && !l.at('}') {
		err = l.expected("a comma or }")
	}
	return name, value, err
}

func (l *literal) value(depth int) (graph.Value, error) {
	switch {
	case depth > graph.MaxValueDepth:
		return graph.Value{}, fmt.Errorf("values are nested more than %d deep", graph.MaxValueDepth)
	case l.at('\'') || l.at('"'):
		text, err := l.quoted()
		return graph.String(text), err
	case l.take('['):
		return l.items(']', depth+1)
	case l.take('('):
		return l.items(')', depth+1)
	case l.take('{'):
		return l.mapOrSet(depth + 1)
	}
	for _, scalar := range []string{"np.float64(", "np.float32(", "np.int64(", "np.int32(", "np.str_("} {
		if rest, ok := strings.CutPrefix(l.rest, scalar); ok {
			l.rest = rest
			value, err := l.value(depth + 1)
			if err == nil && !l.take(')') {
				err = l.expected(")")
			}
			return value, err
		}
	}
	return l.word()
}

func (l *literal) items(end byte, depth int) (graph.Value, error) {
	var items []graph.Value
	for !l.take(end) {
		item, err := l.value(depth)
		if err != nil {
			return item, err
		}
		if items = append(items, item); !l.take(',') && !l.at(end) {
			return item, l.expected("a comma or " + string(rune(end)))
		}
	}
	return graph.List(items...), nil
}

func (l *literal) mapOrSet(depth int) (graph.Value, error) {
	// A set has no colon after its first item, which is never a map or a set.
	if ahead := *l; !ahead.at('}') {
		if _, err := ahead.value(graph.MaxValueDepth); err != nil || !ahead.at(':') {
			return l.items('}', depth)
		}
	}
	entries := map[string]graph.Value{}
	for !l.take('}') {
		name, value, err := l.entry(depth)
		if err != nil {
			return value, err
		}
		entries[name] = value
	}
	return graph.Map(entries), nil
}

// word reads up to the next delimiter that is outside brackets and quotes.
func (l *literal) word() (graph.Value, error) {
	start := l.rest
	for open := 0; l.rest != "" && (open > 0 || !strings.Contains(",:)]}", l.rest[:1])); {
		switch l.rest[0] {
		case '\'', '"':
			if _, err := l.quoted(); err != nil {
				return graph.Value{}, err
			}
			continue
		case '(', '[', '{', '<':
			open++
		case ')', ']', '}', '>':
			open--
		}
		l.rest = l.rest[1:]
	}
	word := strings.TrimSpace(start[:len(start)-len(l.rest)])
	switch word {
	case "":
		return graph.Value{}, l.expected("a value")
	case "None", "null":
		return graph.Value{}, nil
	case "True", "true", "np.True_":
		return graph.Bool(true), nil
	case "False", "false", "np.False_":
		return graph.Bool(false), nil
	}
	if n, ok := parseInt(word); ok {
		return graph.Int(n), nil
	}
	if f, ok := parseFloat(word); ok {
		return graph.Float(f), nil
	}
	return graph.String(word), nil
}

func (l *literal) quoted() (string, error) {
	quote, escaped := l.rest[0], false
	for i := 1; i < len(l.rest); i++ {
		switch l.rest[i] {
		case '\\':
			i, escaped = i+1, true
		case quote:
			text := l.rest[1:i]
			if l.rest = l.rest[i+1:]; escaped {
				return unescape(text)
			}
			return text, nil
		}
	}
	return "", l.expected("a closing quote for the text")
}

func unescape(text string) (string, error) {
	var runes []rune
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == '\\' && len(text) > 1 {
			if digits := escapeDigits(text[1]); digits > 0 {
				size = min(2+digits, len(text))
				n, err := strconv.ParseUint(text[2:size], 16, 21)
				if r = rune(n); err != nil || size < 2+digits || r > utf8.MaxRune {
					return "", fmt.Errorf("the escape %s is not well formed", format.Excerpt(text[:size]))
				}
			} else if i := strings.IndexByte(`\'"/nrtbf`, text[1]); i >= 0 {
				r, size = rune("\\'\"/\n\r\t\b\f"[i]), 2
			}
		}
		if last := len(runes) - 1; last >= 0 && utf16.DecodeRune(runes[last], r) != utf8.RuneError {
			runes, r = runes[:last], utf16.DecodeRune(runes[last], r)
		}
		runes, text = append(runes, r), text[size:]
	}
	if slices.ContainsFunc(runes, utf16.IsSurrogate) {
		return "", errors.New("an escape is half of a surrogate pair")
	}
	return string(runes), nil
}

// escapeDigits returns how many hexadecimal digits follow the letter of an escape.
func escapeDigits(letter byte) int {
	switch letter {
	case 'x':
		return 2
	case 'u':
		return 4
	case 'U':
		return 8
	default:
		return 0
	}
}

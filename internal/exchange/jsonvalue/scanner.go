// Package jsonvalue reads JSON as graph values. Unlike encoding/json it keeps
// integers apart from floats, refuses repeated member names and lone surrogates,
// and accepts NaN and Infinity as Python writes them.
package jsonvalue

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// maxDepth leaves room for what wraps the deepest value, and for a point in it.
const maxDepth = graph.MaxValueDepth + 4

// An Error is a fault at a place in the text. It matches graph.ErrInvalid or graph.ErrLimit.
type Error struct {
	Offset int // in bytes
	Err    error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// A Scanner consumes one JSON text. The strings it returns may share its memory.
// Every error of its own is an *Error.
type Scanner struct {
	// Oversized counts the numbers that no int64 or float64 holds. They become strings.
	Oversized int

	text  string
	at    int
	depth int
	held  int // items of the lists and maps that are open
}

// NewScanner returns a Scanner at the start of text.
func NewScanner(text string) *Scanner { return &Scanner{text: text} }

// Parse reads a text that is one value.
func Parse(text string) (graph.Value, error) {
	s := NewScanner(text)
	v, err := s.Value()
	if err != nil {
		return graph.Value{}, err
	}
	return v, s.End()
}

// Peek skips white space and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

// Offset returns the number of bytes consumed.
func (s *Scanner) Offset() int { return s.at }

// End fails unless only white space is left.
func (s *Scanner) End() error {
	if s.Peek(); s.at < len(s.text) {
		return s.expected("nothing more")
	}
	return nil
}

func (s *Scanner) expected(what string) error {
	if s.at >= len(s.text) {
		return &Error{s.at, format.Invalidf("the JSON ends where %s should be; it may have been cut short", what)}
	}
	return &Error{s.at, format.Invalidf("JSON needs %s here, not %s; correct it", what, format.Excerpt(s.text[s.at:]))}
}

func (s *Scanner) accept(c byte) bool {
	if s.Peek() != c {
		return false
	}
	s.at++
	return true
}

// Members consumes an object. For each member it calls visit, which must
// consume the value, and look out for repeated names.
func (s *Scanner) Members(visit func(name string) error) error {
	return s.sequence('{', '}', func() error {
		if s.Peek() != '"' {
			return s.expected("a name in double quotes")
		}
		name, err := s.quoted()
		if err != nil {
			return err
		}
		if !s.accept(':') {
			return s.expected("a colon")
		}
		s.Peek()
		return visit(name)
	})
}

// Items consumes an array. For each item it calls visit, which must consume it.
func (s *Scanner) Items(visit func() error) error { return s.sequence('[', ']', visit) }

// Repeated returns the error for a member whose name has come before.
func Repeated(name string, offset int) error {
	return &Error{offset, format.Invalidf("the member %s is given twice in one object; remove or rename one", format.Excerpt(name))}
}

func (s *Scanner) sequence(opening, closing byte, item func() error) error {
	if !s.accept(opening) {
		return s.expected(string(opening))
	}
	if s.depth++; s.depth > maxDepth {
		return &Error{s.at - 1, format.Limitf("lists and maps nest more than %d deep; flatten the value", graph.MaxValueDepth)}
	}
	held := s.held
	for first := true; !s.accept(closing); first = false {
		if !first && !s.accept(',') {
			return s.expected(fmt.Sprintf("a comma or %c", closing))
		}
		if s.held++; s.held > graph.MaxValueBytes {
			return &Error{s.at, format.Limitf("a value has more than %d bytes; split it", graph.MaxValueBytes)}
		}
		if err := item(); err != nil {
			return err
		}
	}
	s.depth, s.held = s.depth-1, held
	return nil
}

// Value consumes any value. The result has not passed graph.Value.Check.
func (s *Scanner) Value() (graph.Value, error) {
	switch s.Peek() {
	case '"':
		text, err := s.quoted()
		return graph.String(text), err
	case '[':
		return s.list()
	case '{':
		return s.object()
	default:
		return s.word()
	}
}

func (s *Scanner) list() (graph.Value, error) {
	var items []graph.Value
	err := s.sequence('[', ']', func() error {
		item, err := s.Value()
		items = append(items, item)
		return err
	})
	if err != nil {
		return graph.Value{}, err
	}
	return graph.List(items...), nil
}

func (s *Scanner) object() (graph.Value, error) {
	entries := map[string]graph.Value{}
	err := s.Members(func(name string) (err error) {
		if _, taken := entries[name]; taken {
			return Repeated(name, s.at)
		}
		entries[name], err = s.Value()
		return err
	})
	if err != nil {
		return graph.Value{}, err
	}
	return graph.Map(entries), nil
}

func (s *Scanner) word() (graph.Value, error) {
	word := s.text[s.at:]
	if end := strings.IndexAny(word, ",}] \n\r\t"); end >= 0 {
		word = word[:end]
	}
	var v graph.Value
	switch word {
	case "null":
	case "true", "false":
		v = graph.Bool(word == "true")
	case "NaN":
		v = graph.Float(math.NaN())
	case "Infinity":
		v = graph.Float(math.Inf(1))
	case "-Infinity":
		v = graph.Float(math.Inf(-1))
	default:
		if v = s.number(word); v.IsNull() {
			return v, s.expected("a value")
		}
	}
	s.at += len(word)
	return v, nil
}

// number returns null unless word is a number in JSON's grammar.
func (s *Scanner) number(word string) graph.Value {
	unsigned := strings.TrimPrefix(word, "-")
	rest, valid := cutDigits(unsigned)
	valid = valid && (unsigned[0] != '0' || len(unsigned)-len(rest) == 1)
	whole := rest == ""
	if valid && strings.HasPrefix(rest, ".") {
		rest, valid = cutDigits(rest[1:])
	}
	mantissa := word[:len(word)-len(rest)]
	if valid && len(rest) > 1 && rest[0]|0x20 == 'e' {
		if rest = rest[1:]; rest[0] == '+' || rest[0] == '-' {
			rest = rest[1:]
		}
		rest, valid = cutDigits(rest)
	}
	if !valid || rest != "" {
		return graph.Value{}
	}
	if whole {
		if n, err := strconv.ParseInt(word, 10, 64); err == nil {
			return graph.Int(n)
		}
	} else if f, err := strconv.ParseFloat(word, 64); err == nil && (f != 0 || !strings.ContainsAny(mantissa, "123456789")) {
		return graph.Float(f)
	}
	s.Oversized++
	return graph.String(word)
}

func cutDigits(text string) (rest string, found bool) {
	n := 0
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return text[n:], n > 0
}

package edgelist

import (
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

// maxColumns bounds a line of an edge list, but not of an adjacency list.
const maxColumns = 1 << 14

// A separator is the character between fields.
type separator byte

// blanks is any run of spaces and tabs.
const blanks separator = ' '

func (s separator) String() string {
	switch s {
	case blanks:
		return "spaces or tabs"
	case '\t':
		return "tabs"
	default:
		return strconv.Quote(string(rune(s)))
	}
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// split appends the fields of a line. From the third on, a field that starts
// with { and ends the line with } is returned apart, as NetworkX's attributes,
// and a # on its own starts a comment.
func (s separator) split(fields []string, line string) (_ []string, attributes string) {
	if s == '\t' && strings.IndexByte(line, '\t') < 0 {
		s = blanks
	}
	for first := len(fields); ; {
		for line != "" && isBlank(line[0]) && (s == blanks || line[0] != byte(s)) {
			line = line[1:]
		}
		if line == "" {
			for len(fields) > first && fields[len(fields)-1] == "" {
				fields = fields[:len(fields)-1]
			}
			return fields, ""
		}
		if len(fields)-first >= 2 {
			if line[0] == '{' && strings.HasSuffix(strings.TrimSpace(line), "}") {
				return fields, strings.TrimSpace(line)
			}
			if line[0] == '#' && (len(line) == 1 || isBlank(line[1])) {
				return fields, ""
			}
		}
		var field string
		field, line = s.cut(line)
		fields = append(fields, field)
	}
}

// cut takes one field, and the separator after it, from the start of line.
func (s separator) cut(line string) (field, rest string) {
	end := 0
	switch line[0] {
	case '"':
		if field, rest, ok := s.cutQuoted(line); ok {
			return field, rest
		}
	case '(': // NetworkX writes the nodes of a grid as (0, 1).
		end = tupleLength(line)
	}
	if s == blanks {
		for end < len(line) && !isBlank(line[end]) {
			end++
		}
		return line[:end], line[end:]
	}
	for end < len(line) && line[end] != byte(s) {
		end++
	}
	field, rest = line[:end], line[min(end+1, len(line)):]
	if s != '\t' {
		field, _, _ = strings.Cut(field, " # ")
	}
	return strings.TrimSpace(field), rest
}

func (s separator) cutQuoted(line string) (field, rest string, ok bool) {
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		if i+1 < len(line) && line[i+1] == '"' {
			i++
			continue
		}
		field, rest = strings.ReplaceAll(line[1:i], `""`, `"`), line[i+1:]
		if s == blanks {
			return field, rest, rest == "" || isBlank(rest[0])
		}
		rest, ok = strings.CutPrefix(strings.TrimLeft(rest, " "), string(rune(s)))
		return field, rest, ok || rest == ""
	}
	return "", "", false
}

// tupleLength returns the length of the balanced brackets that start text, or 0.
func tupleLength(text string) int {
	const longest = 256
	depth := 0
	for i := range min(len(text), longest) {
		switch text[i] {
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}

func givenSeparator(delimiter string) (separator, error) {
	if delimiter == `\t` || delimiter == "tab" {
		return '\t', nil
	}
	if len(delimiter) != 1 || strings.ContainsAny(delimiter, "\"\r\n") {
		return 0, format.Invalidf("--delimiter is %s; give one ASCII character other than a quote or a line break", format.Excerpt(delimiter))
	}
	return separator(delimiter[0]), nil
}

// guessSeparator returns the first separator that suits most of the lines.
func guessSeparator(lines []string) separator {
	for _, s := range []separator{'\t', ';', '|', ','} {
		suited := 0
		for _, line := range lines {
			if s.suits(line) {
				suited++
			}
		}
		if 2*suited > len(lines) {
			return s
		}
	}
	return blanks
}

func (s separator) suits(line string) bool {
	if strings.IndexByte(line, byte(s)) < 0 {
		return false
	}
	fields, _ := s.split(nil, line)
	words, attributes := blanks.split(nil, line)
	if len(fields) < 2 || fields[0] == "" || fields[1] == "" || slices.ContainsFunc(fields[:2], isRunOfNumbers) {
		return false
	}
	if s == '\t' || len(words) < 2 || strings.IndexByte(words[0]+words[1], byte(s)) >= 0 && words[0][0] != '(' {
		return true
	}
	// Blanks give two whole ids, so s may belong to a later value, as in "a b 0,5".
	return attributes == "" && words[0][0] != '(' && (len(words) == 2 || !isRunOfNumbers("0 "+words[2]))
}

func isRunOfNumbers(field string) bool {
	return strings.Contains(field, " ") && strings.Trim(field, "0123456789.,eE+- ") == ""
}

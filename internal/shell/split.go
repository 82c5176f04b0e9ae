package shell

import (
	"regexp"
	"strings"

	"github.com/graftdb/graft/internal/cypher/syntax"
)

// opaque matches the strings, names and block comments, inside which no character has a meaning.
const opaque = `(?s)'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|` + "`[^`]*`" + `|/\*.*?\*/`

var (
	paramToken = regexp.MustCompile(opaque + `|//[^\r\n]*|[\[\](){};\r\n]`)
	lineToken  = regexp.MustCompile(opaque + `|//[^\r\n]*|\r\n?|\n`)
)

// split is syntax.Split, except that a :param goes on past its line while a bracket is open.
func split(script string) (whole []syntax.Piece, rest syntax.Piece) {
	for from, again := 0, true; again; {
		var found []syntax.Piece
		found, rest = syntax.Split(script[from:])
		rest.Offset += from
		again = false
		for _, p := range found {
			p.Offset += from
			if name, _ := cutCommand(p.Text); !strings.HasPrefix(strings.ToLower(name), ":param") || openBracket(p.Text) == 0 {
				whole = append(whole, p)
				continue
			}
			length, finished := paramLength(script[p.Offset:])
			if p.Text = script[p.Offset : p.Offset+length]; !finished {
				return whole, p
			}
			whole, from, again = append(whole, p), p.Offset+length, true
			break
		}
	}
	return whole, rest
}

// paramLength measures up to a semicolon, or to a comment or line end outside brackets.
func paramLength(text string) (length int, finished bool) {
	for at, depth := 0, 0; ; {
		match := paramToken.FindStringIndex(text[at:])
		if match == nil {
			return len(text), false
		}
		switch token := text[at+match[0] : at+match[1]]; {
		case strings.Contains("([{", token):
			depth++
		case strings.Contains(")]}", token):
			depth--
		case token == ";", depth <= 0 && (token == "\r" || token == "\n" || strings.HasPrefix(token, "//")):
			return at + match[0], true
		}
		at += match[1]
	}
}

// lineEndOf returns the first line end outside strings, names and block comments, or else "\n".
func lineEndOf(script string) string {
	for {
		match := lineToken.FindStringIndex(script)
		if match == nil {
			return "\n"
		} else if token := script[match[0]:match[1]]; token[0] == '\r' || token[0] == '\n' {
			return token
		}
		script = script[match[1]:]
	}
}

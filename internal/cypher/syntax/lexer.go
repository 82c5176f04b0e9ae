package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/cypher/fault"
)

type tokenKind uint8

const (
	endOfText  tokenKind = iota
	word                 // a keyword or a name
	quotedName           // in backticks
	quotedText
	number // starts as one; the parser judges the rest
	symbol // an operator, or any other character
	unclosed
)

type token struct {
	start, end int32
	// link is an index into the tokens, or 0. An opening bracket's is of the one that closes it,
	// and a closing bracket's is of the last | directly inside.
	link      int32
	kind      tokenKind
	hasComma  bool // an opening bracket, directly inside
	separates bool // a | that the parser knows to be no operator
}

// lex returns the tokens of text, of which the last is endOfText.
func lex(text string) ([]token, *fault.Error) {
	if len(text) > MaxBytes {
		return nil, fault.New(fault.Limit, "QueryTooLong",
			"the query has %d bytes, and at most %d are allowed: pass data as parameters", len(text), MaxBytes)
	}
	if at := firstInvalidByte(text); at >= 0 {
		return nil, fault.At(at, fault.Syntax, "InvalidUnicodeCharacter", "found the byte 0x%02X, which is not UTF-8: send the query as UTF-8", text[at])
	}
	type bracket struct{ index, lastBar int32 }
	var open []bracket
	tokens := make([]token, 0, min(len(text)/3+2, 1024))
	for at := 0; ; {
		kind, start, end := scan(text, at)
		index := int32(len(tokens))
		tokens, at = append(tokens, token{kind: kind, start: int32(start), end: int32(end)}), end
		switch kind {
		case endOfText:
			return tokens, nil
		case unclosed:
			return nil, unclosedError(text, start)
		}
		switch spelling, last := text[start:end], len(open)-1; {
		case kind != symbol:
		case spelling == "(" || spelling == "[" || spelling == "{":
			if open = append(open, bracket{index: index}); len(open) > MaxNesting {
				return nil, fault.At(start, fault.Limit, "NestingTooDeep", "brackets are nested more than %d deep: name the inner parts with WITH", MaxNesting)
			}
		case last < 0:
		case spelling == ")" || spelling == "]" || spelling == "}":
			tokens[open[last].index].link, tokens[index].link = index, open[last].lastBar
			open = open[:last]
		case spelling == "|":
			open[last].lastBar = index
		case spelling == ",":
			tokens[open[last].index].hasComma = true
		}
	}
}

func firstInvalidByte(text string) int {
	for at, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[at:], string(utf8.RuneError)) {
			return at
		}
	}
	return -1
}

func unclosedError(text string, start int) *fault.Error {
	what, closer := "string", text[start:start+1]
	switch closer {
	case "`":
		what = "name"
	case "/":
		what, closer = "comment", "*/"
	}
	return fault.At(start, fault.Syntax, unexpectedSyntax, "found a %s that never ends: expected a closing %s", what, closer)
}

// scan finds the first token from an offset on, past blanks and comments.
func scan(text string, at int) (kind tokenKind, start, end int) {
	for at < len(text) {
		rest := text[at:]
		switch r, size := utf8.DecodeRuneInString(rest); {
		case isBlank(r):
			at += size
		case strings.HasPrefix(rest, "//"):
			at += lineLength(rest)
		case strings.HasPrefix(rest, "/*"):
			inside := strings.Index(rest[2:], "*/")
			if inside < 0 {
				return unclosed, at, len(text)
			}
			at += inside + len("/**/")
		default:
			kind, length := measure(rest)
			return kind, at, at + length
		}
	}
	return endOfText, at, at
}

func lineLength(text string) int {
	if end := strings.IndexAny(text, "\r\n"); end >= 0 {
		return end
	}
	return len(text)
}

// measure returns the kind and length of the token that text starts with.
func measure(text string) (tokenKind, int) {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case startsName(r):
		return word, nameEnd(text, size)
	case isDigitAt(text, 0), r == '.' && isDigitAt(text, 1):
		return number, numberLength(text)
	case r == '\'', r == '"':
		for i := 1; i < len(text); i++ {
			switch text[i] {
			case '\\':
				i++
			case text[0]:
				return quotedText, i + 1
			}
		}
		return unclosed, len(text)
	case r == '`':
		for i := 1; i < len(text); i++ {
			if strings.HasPrefix(text[i:], "``") {
				i++
			} else if text[i] == '`' {
				return quotedName, i + 1
			}
		}
		return unclosed, len(text)
	}
	switch text[:min(2, len(text))] {
	case "<>", "<=", ">=", "!=", "=~", "+=", "..", "::", "||":
		return symbol, 2
	}
	return symbol, size
}

func numberLength(text string) int {
	end := nameEnd(text, 0)
	if end < len(text) && text[end] == '.' && isDigitAt(text, end+1) {
		end = nameEnd(text, end+1)
	}
	hexadecimal := end > 1 && text[1]|0x20 == 'x'
	if !hexadecimal && text[end-1]|0x20 == 'e' && isDigitAt(text, end+1) && (text[end] == '-' || text[end] == '+') {
		end = nameEnd(text, end+1)
	}
	return end
}

func nameEnd(text string, from int) int {
	if length := strings.IndexFunc(text[from:], func(r rune) bool { return !continuesName(r) }); length >= 0 {
		return from + length
	}
	return len(text)
}

func isDigitAt(text string, i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }

func isBlank(r rune) bool {
	const byteOrderMark, mongolianVowelSeparator = 0xFEFF, 0x180E
	return unicode.IsSpace(r) || 0x1C <= r && r <= 0x1F || r == byteOrderMark || r == mongolianVowelSeparator
}

func startsName(r rune) bool {
	return unicode.IsLetter(r) || r == '_' || r >= utf8.RuneSelf && unicode.In(r, unicode.Nl, unicode.Pc)
}

func continuesName(r rune) bool {
	return startsName(r) || unicode.IsDigit(r) || r >= utf8.RuneSelf && unicode.In(r, unicode.Mn, unicode.Mc, unicode.Sc)
}

package jsonvalue

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/exchange/format"
)

// The characters that have a short escape, and the letters of those escapes.
const (
	escaped       = "\"\\\b\f\n\r\t/"
	escapeLetters = `"\bfnrt/`
)

// AppendString appends text, which is UTF-8, as a JSON string. It also escapes
// what some readers take for the end of a line, and what XML cannot hold.
func AppendString(dst []byte, text string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	start := 0
	for i, r := range text {
		if r >= ' ' && r != '"' && r != '\\' && (r < 0x7f || !isHazard(r)) {
			continue
		}
		dst, start = append(dst, text[start:i]...), i+utf8.RuneLen(r)
		if short := strings.IndexRune(escaped, r); short >= 0 {
			dst = append(dst, '\\', escapeLetters[short])
		} else {
			dst = append(dst, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		}
	}
	return append(append(dst, text[start:]...), '"')
}

func isHazard(r rune) bool {
	return r <= 0x9f || r == 0x2028 || r == 0x2029 || r == 0xfeff || r == 0xfffe || r == 0xffff
}

// quoted consumes the string whose opening quote is next.
func (s *Scanner) quoted() (string, error) {
	var unescaped []byte
	s.at++
	for start := s.at; s.at < len(s.text); {
		switch s.text[s.at] {
		case '"':
			tail := s.text[start:s.at]
			s.at++
			if unescaped == nil {
				return tail, nil
			}
			return string(append(unescaped, tail...)), nil
		case '\\':
			unescaped = append(unescaped, s.text[start:s.at]...)
			r, err := s.escape()
			if err != nil {
				return "", err
			}
			unescaped, start = utf8.AppendRune(unescaped, r), s.at
		case '\n', '\r':
			return "", &Error{s.at, format.Invalidf(`the line ends inside the string %s; close it, or write the line break as \n`, format.Excerpt(s.text[start:s.at]))}
		default:
			s.at++
		}
	}
	return "", s.expected("a closing quote")
}

func (s *Scanner) escape() (rune, error) {
	rest := s.text[s.at:]
	if len(rest) > 1 {
		if short := strings.IndexByte(escapeLetters, rest[1]); short >= 0 {
			s.at += 2
			return rune(escaped[short]), nil
		}
	}
	r, ok := codeUnit(rest)
	if !ok {
		return 0, &Error{s.at, format.Invalidf(`%s does not start with a JSON escape; write a backslash as \\`, format.Excerpt(rest))}
	}
	if utf16.IsSurrogate(r) {
		low, _ := codeUnit(rest[6:])
		if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
			return 0, &Error{s.at, format.Invalidf("%s is half of a surrogate pair, and so no character; complete or remove it", rest[:6])}
		}
		s.at += 6
	}
	s.at += 6
	return r, nil
}

func codeUnit(text string) (rune, bool) {
	if len(text) < 6 || text[:2] != `\u` {
		return 0, false
	}
	unit, err := strconv.ParseUint(text[2:6], 16, 16)
	return rune(unit), err == nil
}

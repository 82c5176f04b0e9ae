package csvfile

import (
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

// split finds the cells of the chunk's first row, and where that ends. It stops
// early at one cell too many.
func (s *scanner) split() (end int, unclosed bool) {
	chunk := s.chunk
	s.cells, s.flaw = s.cells[:0], nil
	for start := 0; ; start = end + 1 {
		var c cell
		if open := s.skipPadding(start); open == len(chunk) || chunk[open] != '"' {
			end = s.cellEnd(start)
			c.text = chunk[start:end]
		} else if c, end, unclosed = s.quotedCell(open); unclosed {
			s.cells = append(s.cells, c)
			return end, true
		}
		s.cells = append(s.cells, c)
		if end == len(chunk) || chunk[end] != s.delimiter || len(s.cells) > maxColumns {
			return end, false
		}
	}
}

func (s *scanner) skipPadding(i int) int {
	for i < len(s.chunk) && (s.chunk[i] == ' ' || s.chunk[i] == '\t') && s.chunk[i] != s.delimiter {
		i++
	}
	return i
}

func (s *scanner) cellEnd(i int) int {
	for i < len(s.chunk) && s.chunk[i] != s.delimiter && s.chunk[i] != '\n' && s.chunk[i] != '\r' {
		i++
	}
	return i
}

func (s *scanner) quotedCell(open int) (c cell, end int, unclosed bool) {
	closing, escaped := s.closingQuote(open + 1)
	if s.width > 1 && s.isStrayQuote(open, closing) {
		end = s.cellEnd(open)
		return cell{text: s.chunk[open:end]}, end, false
	}
	c = cell{text: s.chunk[open+1 : closing], quoted: true}
	if closing == len(s.chunk) {
		return c, closing, true
	}
	after := s.skipPadding(closing + 1)
	if end = s.cellEnd(after); end > after {
		// Files with tabs or bars often quote nothing, and then "Weird Al" Yankovic is as it stands.
		if (s.delimiter == '\t' || s.delimiter == '|') && s.cellEnd(open) == end {
			return cell{text: s.chunk[open:end]}, end, false
		}
		if s.flaw == nil {
			s.flawColumn, s.flaw = len(s.cells), format.Invalidf(`text follows the closing quote; write a quote inside a quoted cell as ""`)
		}
	}
	if escaped {
		c.text = s.unescape(c.text)
	}
	if s.lineEnding != "\n" && s.lineEnding != "" {
		c.text = strings.ReplaceAll(c.text, s.lineEnding, "\n")
	}
	return c, end, false
}

// isStrayQuote reports whether a quote would join two lines that are whole rows as they stand.
func (s *scanner) isStrayQuote(open, closing int) bool {
	if !strings.ContainsAny(s.chunk[open:closing], "\r\n") || strings.ContainsAny(s.chunk[:open], "\r\n") {
		return false
	}
	line, rest := cutLine(s.chunk)
	next, _ := cutLine(rest)
	return strings.Count(line, string(s.delimiter)) == s.width-1 && strings.Count(next, string(s.delimiter)) == s.width-1
}

// closingQuote returns the length of the chunk if there is none.
func (s *scanner) closingQuote(i int) (closing int, escaped bool) {
	for ; i < len(s.chunk); i++ {
		if s.isEscape(s.chunk, i) {
			escaped = true
			i++
		} else if s.chunk[i] == '"' {
			break
		}
	}
	return i, escaped
}

func (s *scanner) isEscape(text string, i int) bool {
	if text[i] == '"' {
		return i+1 < len(text) && text[i+1] == '"'
	}
	return text[i] == '\\' && s.backslash && i+1 < len(text) && (text[i+1] == '"' || text[i+1] == '\\')
}

func (s *scanner) unescape(text string) string {
	var out strings.Builder
	out.Grow(len(text))
	for i := 0; i < len(text); i++ {
		if s.isEscape(text, i) {
			i++
		}
		out.WriteByte(text[i])
	}
	return out.String()
}

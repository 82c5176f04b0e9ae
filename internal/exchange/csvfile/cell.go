package csvfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/graftdb/graft/internal/exchange/format"
)

type cell struct {
	text   string
	quoted bool
}

// isEmpty is true of a cell with nothing in it, or only padding outside quotes.
func (c cell) isEmpty() bool { return c.text == "" || !c.quoted && trim(c.text) == "" }

func isBlank(row []cell) bool {
	return !slices.ContainsFunc(row, func(c cell) bool { return trim(c.text) != "" })
}

func trimmed(row []cell) []string {
	texts := make([]string, len(row))
	for i, c := range row {
		texts[i] = trim(c.text)
	}
	return texts
}

// isBare is a quick test that text is not empty and has no padding. It fails for some that have none.
func isBare(text string) bool { return text != "" && text[0]-'!' < 94 && text[len(text)-1]-'!' < 94 }

// trim removes padding, counting the invisible marks that editors leave behind.
func trim(text string) string {
	if isBare(text) {
		return text
	}
	return strings.TrimFunc(text, isPadding)
}

func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' || r == '\x1a'
}

func countLineBreaks(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

// cellError places err at a cell of the row that starts on a line. Columns count
// from 0, and heading may be empty.
func cellError(line int, row []cell, column int, heading string, err error) error {
	for _, c := range row[:column] {
		line += countLineBreaks(c.text)
	}
	if heading != "" {
		heading = " (" + format.Excerpt(heading) + ")"
	}
	return fmt.Errorf("line %d, column %d%s, value %s: %w", line, column+1, heading, format.Excerpt(row[column].text), err)
}

package csvfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode"
)

const (
	// maxRowBytes leaves room for one value of the greatest size, and keeps a
	// record within one write request.
	maxRowBytes = 12 << 20
	// maxColumns is the width of a spreadsheet.
	maxColumns = 16384
)

type cell struct {
	text   string
	line   int
	quoted bool
}

// isEmpty is true of a cell with nothing in it, or only padding outside quotes.
func (c cell) isEmpty() bool { return c.text == "" || !c.quoted && trim(c.text) == "" }

// trim removes padding, counting the invisible marks that editors leave behind.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' || r == '\x1a'
	})
}

// A rowScanner splits delimited text into rows, as RFC 4180 does. Unlike
// encoding/csv it bounds a row, takes any line ending, and allows a quote inside
// an unquoted cell without also letting an unclosed one swallow the file.
type rowScanner struct {
	input     *bufio.Reader
	delimiter byte
	line      int // of the next byte
	// lineEnding is that of the first row. Inside quotes it reads as "\n", so
	// that converting a file's line endings does not change its values.
	lineEnding string

	cells    []cell
	pending  []byte // of the cell being read
	rowBytes int
}

// next returns a row, valid until the next call, or io.EOF.
func (s *rowScanner) next() ([]cell, error) {
	if _, err := s.input.Peek(1); err != nil {
		return nil, err
	}
	s.cells, s.rowBytes = s.cells[:0], 0
	for more := true; more; {
		c := cell{line: s.line}
		s.pending = s.pending[:0]
		var err error
		if more, err = s.scanCell(&c); errors.Is(err, io.EOF) {
			more, err = false, nil
		}
		c.text = string(s.pending)
		if err == nil && len(s.cells) == maxColumns {
			err = limitf("a row may have %d cells; check the file's line endings, or split its columns", maxColumns)
		}
		if err != nil {
			return nil, cellError(c, len(s.cells), "", err)
		}
		s.cells = append(s.cells, c)
	}
	return s.cells, nil
}

// scanCell reads a cell into pending, and reports whether its row has more.
func (s *rowScanner) scanCell(c *cell) (more bool, err error) {
	for onlyPadding := true; ; {
		b, err := s.readByte()
		switch {
		case err != nil:
			return false, err
		case b == s.delimiter:
			return true, nil
		case b == '\n' || b == '\r':
			if ending := s.finishLine(b); s.lineEnding == "" {
				s.lineEnding = ending
			}
			return false, nil
		case c.quoted && (b == ' ' || b == '\t'):
		case c.quoted:
			return false, invalidf(`text follows the closing quote on line %d; write a quote inside a quoted cell as ""`, s.line)
		case b == '"' && onlyPadding:
			c.quoted, s.pending = true, s.pending[:0]
			if err := s.scanQuoted(); err != nil {
				return false, err
			}
		default:
			onlyPadding = onlyPadding && (b == ' ' || b == '\t')
			s.pending = append(s.pending, b)
		}
	}
}

// scanQuoted reads through the closing quote.
func (s *rowScanner) scanQuoted() error {
	for {
		b, err := s.readByte()
		switch {
		case errors.Is(err, io.EOF):
			return invalidf(`the quote that opens this cell is never closed; close it, or check that the file is complete`)
		case err != nil:
			return err
		case b == '"' && !s.skip('"'):
			return nil
		case b == '\n' || b == '\r':
			ending := s.finishLine(b)
			if ending == s.lineEnding {
				ending = "\n"
			}
			s.pending = append(s.pending, ending...)
		default:
			s.pending = append(s.pending, b)
		}
	}
}

func (s *rowScanner) readByte() (byte, error) {
	if s.rowBytes > maxRowBytes {
		return 0, limitf("a row may have %d bytes; look for a quote that is not closed, or split the row", maxRowBytes)
	}
	s.rowBytes++
	return s.input.ReadByte()
}

// skip consumes the next byte if it is b.
func (s *rowScanner) skip(b byte) bool {
	if next, _ := s.input.Peek(1); !bytes.Equal(next, []byte{b}) {
		return false
	}
	_, err := s.readByte()
	return err == nil
}

// finishLine consumes the rest of the line ending that opens with b, and returns it whole.
func (s *rowScanner) finishLine(b byte) string {
	s.line++
	switch {
	case b == '\n':
		return "\n"
	case s.skip('\n'):
		return "\r\n"
	default:
		return "\r"
	}
}

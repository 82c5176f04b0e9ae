package csvfile

import (
	"errors"
	"io"
	"math/bits"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

const (
	// maxColumns is the width of a spreadsheet.
	maxColumns = 16384
	chunkBytes = 256 << 10
	// lookaheadBytes is how far a scanner sees past the start of a row, at least.
	lookaheadBytes = 16 << 10
)

// A syntax is how a file sets off its cells.
type syntax struct {
	delimiter byte
	backslash bool // within quotes, \" is a quote and \\ a backslash
	// width is the cells in a row of a file that may quote nothing, or else 0.
	width int
}

// A scanner splits delimited text into rows, as RFC 4180 does. Unlike
// encoding/csv it bounds a row, takes any line ending, allows a quote inside an
// unquoted cell without also letting an unclosed one swallow the file, and
// allocates by the chunk: cells are slices of one string.
type scanner struct {
	syntax
	input  *text.Reader // nil once all of it is in chunk
	check  func(string) error
	buffer []byte
	chunk  string // what is left of it
	// suspect is set if some row of the chunk could not be decoded.
	suspect  bool
	nextLine int
	// lineEnding is that of the first row. Inside quotes it reads as "\n", so
	// that converting a file's line endings does not change its values.
	lineEnding string

	// The current row, which is valid until the next.
	cells []cell
	raw   string
	line  int
	// flaw says why the cell in flawColumn, and so the row, is not usable.
	flaw       error
	flawColumn int
}

func scanInput(input *text.Reader, s syntax, line int) *scanner {
	return &scanner{syntax: s, input: input, check: input.Check, nextLine: line}
}

// scanSample does not check that the sample was decoded.
func scanSample(sample string, s syntax, line int) *scanner {
	return &scanner{syntax: s, chunk: sample, nextLine: line}
}

// next moves to the next row, or returns io.EOF. After any error the rest cannot be read.
func (s *scanner) next() error {
	if len(s.chunk) < lookaheadBytes {
		if err := s.fill(); err != nil {
			return err
		}
		if s.chunk == "" {
			return io.EOF
		}
	}
	s.line, s.flaw = s.nextLine, nil
	if s.lineEnding == "" || !s.splitUnquoted() {
		if err := s.splitWhole(); err != nil {
			return err
		}
	}
	if s.suspect {
		s.checkCells()
	}
	return nil
}

// fill adds to the chunk, at least doubling it.
func (s *scanner) fill() error {
	if s.input == nil {
		return nil
	}
	kept := len(s.chunk)
	size := kept + max(kept, chunkBytes)
	s.buffer = slices.Grow(s.buffer[:0], size)[:size]
	filled := copy(s.buffer, s.chunk)
	for filled < size && s.input != nil {
		n, err := s.input.Read(s.buffer[filled:])
		if filled += n; errors.Is(err, io.EOF) {
			s.input = nil
		} else if err != nil {
			return err
		}
	}
	s.chunk = string(s.buffer[:filled])
	whole := s.chunk
	if s.input != nil {
		whole = wholeLines(whole)
	}
	s.suspect = s.check(whole) != nil
	return nil
}

func wholeLines(text string) string { return text[:strings.LastIndexAny(text, "\r\n")+1] }

func (s *scanner) checkCells() {
	for i, c := range s.cells {
		if err := s.check(c.text); err != nil {
			s.flaw, s.flawColumn = err, i
			return
		}
	}
}

// splitUnquoted takes a short row with no quotes, eight bytes at a time. It
// reports whether the row was one.
func (s *scanner) splitUnquoted() bool {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	chunk, cells, delimiter, start := s.chunk, s.cells[:0], s.delimiter, 0
	delimiters := uint64(delimiter) * ones
	// In so few bytes, no limit can be passed.
	for at, last := 0, min(len(chunk), maxColumns)-9; at <= last; at += 8 {
		b := chunk[at : at+8]
		word := uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
			uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
		// This marks each delimiter, quote and byte up to '\r', and a few others.
		marks := ((word ^ delimiters - ones) | (word ^ '"'*ones - ones) | (word - ('\r'+1)*ones)) &^ word & highs
		for ; marks != 0; marks &= marks - 1 {
			i := at + bits.TrailingZeros64(marks)/8
			switch c := chunk[i]; c {
			case delimiter:
				cells, start = append(cells, cell{text: chunk[start:i]}), i+1
			case '"':
				return false
			case '\n', '\r':
				s.cells, s.raw = append(cells, cell{text: chunk[start:i]}), chunk[:i]
				if c == '\r' && chunk[i+1] == '\n' {
					i++
				}
				s.chunk = chunk[i+1:]
				s.nextLine++
				return true
			}
		}
	}
	return false
}

// splitWhole takes any row, and reads on until the chunk holds all of it.
func (s *scanner) splitWhole() error {
	for {
		end, unclosed := s.split()
		var err error
		switch {
		case len(s.cells) > maxColumns:
			err = format.Limitf("a row may have %d cells; check the file's line endings, or split its columns", maxColumns)
		case end > format.MaxRecordBytes:
			err = format.Limitf("a row may have %d bytes; look for a quote that is not closed, or split the row", format.MaxRecordBytes)
		case s.input != nil && end+1 >= len(s.chunk):
			if err := s.fill(); err != nil {
				return err
			}
			continue
		case unclosed:
			err = format.Invalidf("the quote that opens this cell is never closed; close it, or check that the file is complete")
		default:
			s.finishRow(end)
			return nil
		}
		return cellError(s.line, s.cells, len(s.cells)-1, "", err)
	}
}

func (s *scanner) finishRow(end int) {
	ending := s.chunk[end:min(end+2, len(s.chunk))]
	if len(ending) == 2 && ending != "\r\n" {
		ending = ending[:1]
	}
	if s.lineEnding == "" {
		s.lineEnding = strings.Clone(ending)
	}
	s.raw, s.chunk = s.chunk[:end], s.chunk[end+len(ending):]
	s.nextLine += countLineBreaks(s.raw) + 1
}

// isLast reports whether only blank rows follow the current one.
func (s *scanner) isLast() bool {
	return s.input == nil && !strings.ContainsFunc(s.chunk, func(r rune) bool {
		return r != rune(s.delimiter) && r != '"' && !isPadding(r)
	})
}

package csvfile

import (
	"bufio"
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// maxLinesAboveHeader bounds the search for a header. Blank lines are free.
const maxLinesAboveHeader = 100

// A table is delimited text from its header on, without the rows that hold no data.
type table struct {
	text   *text
	rows   rowScanner
	header []cell
	notes  *notes
}

// openTable finds the header: the first line in which some delimiter sets off a
// cell that isHeading. It returns nil if there is none.
func openTable(t *text, isHeading func(string) bool, notes *notes) (*table, error) {
	sample, err := t.sample()
	if err != nil {
		return nil, err
	}
	delimiters, titles := []byte(",;\t|"), 0
	for line, rest := 1, sample; len(rest) > 0 && titles <= maxLinesAboveHeader; line++ {
		content, after := cutLine(rest)
		if declared, ok := declaredDelimiter(content); ok {
			delimiters = []byte{declared}
		} else if len(bytes.Trim(content, " \t,;|\"")) > 0 {
			if delimiter, ok := headerDelimiter(rest, delimiters, isHeading); ok {
				if delimiter != ',' {
					notes.add(fmt.Sprintf("delimiter %q", string(delimiter)))
				}
				if titles > 0 {
					notes.add(fmt.Sprintf("the header is on line %d; the text above it is skipped", line))
				}
				if _, err := t.Discard(len(sample) - len(rest)); err != nil {
					return nil, err
				}
				tb := &table{text: t, rows: rowScanner{input: t.Reader, delimiter: delimiter, line: line}, notes: notes}
				return tb, tb.readHeader()
			}
			titles++
		}
		rest = after
	}
	return nil, nil
}

func cutLine(text []byte) (line, rest []byte) {
	end := bytes.IndexAny(text, "\r\n")
	switch {
	case end < 0:
		return text, nil
	case bytes.HasPrefix(text[end:], []byte("\r\n")):
		return text[:end], text[end+2:]
	default:
		return text[:end], text[end+1:]
	}
}

// declaredDelimiter understands the "sep=;" line that Excel looks for.
func declaredDelimiter(line []byte) (byte, bool) {
	const prefix = "sep="
	line = bytes.Trim(line, `" `)
	if len(line) <= len(prefix) || !bytes.EqualFold(line[:len(prefix)], []byte(prefix)) {
		return 0, false
	}
	delimiter := line[len(prefix)]
	return delimiter, delimiter < 0x80 && len(bytes.Trim(line[len(prefix):], string(delimiter)+",")) == 0
}

// headerDelimiter returns the candidate that finds most headings in text's first row.
func headerDelimiter(text, candidates []byte, isHeading func(string) bool) (delimiter byte, ok bool) {
	most := 0
	for _, candidate := range candidates {
		scanner := rowScanner{input: bufio.NewReader(bytes.NewReader(text)), delimiter: candidate}
		// A row that is malformed further on is still the header, and is refused as one.
		_, _ = scanner.next()
		headings := 0
		for _, c := range scanner.cells {
			if isHeading(trim(c.text)) {
				headings++
			}
		}
		if headings > most {
			delimiter, most = candidate, headings
		}
	}
	return delimiter, most > 0
}

func (t *table) readHeader() error {
	header, err := t.rows.next()
	if err != nil {
		return err
	}
	if t.rows.rowBytes > sampleBytes {
		return limitf("line %d: a header may have %d bytes; shorten its names, or split its columns", header[0].line, sampleBytes)
	}
	t.header = slices.Clone(header)
	return t.checkText(header)
}

// isPadded reports whether the header shows that the writer pads its cells.
func (t *table) isPadded() bool {
	return slices.ContainsFunc(t.header, func(c cell) bool {
		return !c.quoted && !c.isEmpty() && strings.TrimSpace(c.text) != c.text
	})
}

// next returns a row of data, valid until the next call, or io.EOF.
func (t *table) next() ([]cell, error) {
	for {
		row, err := t.rows.next()
		switch {
		case err != nil:
			return nil, err
		case !slices.ContainsFunc(row, func(c cell) bool { return trim(c.text) != "" }):
		case slices.EqualFunc(row, t.header, func(a, b cell) bool { return trim(a.text) == trim(b.text) }):
			t.notes.add("rows that repeat the header are skipped")
		default:
			return row, t.checkText(row)
		}
	}
}

func (t *table) checkText(row []cell) error {
	for i, c := range row {
		if err := t.text.check(c.text); err != nil {
			return t.errorAt(row, i, err)
		}
	}
	return nil
}

func (t *table) errorAt(row []cell, column int, err error) error {
	heading := ""
	if column < len(t.header) && row[0].line != t.header[0].line {
		heading = trim(t.header[column].text)
	}
	return cellError(row[column], column, heading, err)
}

// preview shows each the rows of the next sampleBytes, without consuming them.
// It stops at a malformed row, which next will report in its turn.
func (t *table) preview(each func(row []cell)) error {
	sample, err := t.text.sample()
	if err != nil {
		return err
	}
	if len(sample) == sampleBytes {
		sample = sample[:bytes.LastIndexAny(sample, "\r\n")+1]
	}
	scanner := rowScanner{input: bufio.NewReader(bytes.NewReader(sample)), delimiter: t.rows.delimiter}
	for row, err := scanner.next(); err == nil; row, err = scanner.next() {
		each(row)
	}
	return nil
}

package csvfile

import (
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

const (
	// maxLinesAboveHeader bounds the search for a header. Blank lines are free.
	maxLinesAboveHeader = 100
	// rowsCompared is how many lines show which delimiter a file has.
	rowsCompared = 2*maxLinesAboveHeader + 50
)

// A start is where a file's table begins.
type start struct {
	syntax
	offset   int // in the decoded text
	line     int
	isHeader bool
	titled   bool // some text is above it
}

// A candidate is a row among the first, as one delimiter splits it.
type candidate struct {
	offset, line int
	cells        []string // trimmed
	filled       int
	afterBlank   bool
	spaced       bool // it has a space after a comma
}

// A reading is the first rows that are not blank, as one delimiter splits them.
type reading struct {
	delimiter byte
	rows      []candidate
	width     int // the commonest above 1, or else 1
	agreeing  int // the rows of that width
}

// readings splits a sample by each delimiter that it may have.
func readings(sample string, opts format.ReadOptions) ([]reading, error) {
	delimiters := []byte("\t;|,")
	offset, line := 0, 1
	for rest := sample; rest != "" && line <= maxLinesAboveHeader; line++ {
		content, after := cutLine(rest)
		if declared, ok := declaredDelimiter(content); ok {
			delimiters, offset = []byte{declared}, len(sample)-len(after)
		}
		if rest = after; trim(content) != "" {
			break
		}
	}
	switch given := opts.Delimiter; {
	case given == `\t` || strings.EqualFold(given, "tab"):
		delimiters = []byte{'\t'}
	case len(given) == 1 && given[0] < 0x80 && !strings.Contains("\"\r\n", given):
		delimiters = []byte(given)
	case given != "":
		return nil, format.Invalidf("--delimiter is one ASCII character other than a quote, or tab; not %s", format.Excerpt(given))
	}
	var all []reading
	for _, delimiter := range delimiters {
		all = append(all, readWith(sample, offset, delimiter))
	}
	return all, nil
}

func readWith(sample string, offset int, delimiter byte) reading {
	r := reading{delimiter: delimiter, width: 1}
	s := scanSample(sample[offset:], syntax{delimiter: delimiter}, 1+countLineBreaks(sample[:offset]))
	widths := map[int]int{}
	for afterBlank := false; s.chunk != "" && len(r.rows) < rowsCompared; {
		rest, line := s.chunk, s.nextLine
		// A malformed row is taken as one line, so that a stray quote in a title hides nothing.
		if err := s.next(); err != nil || s.flaw != nil {
			_, s.chunk = cutLine(rest)
			s.nextLine = line + 1
		}
		row := candidate{offset: len(sample) - len(rest), line: line, cells: trimmed(s.cells), afterBlank: afterBlank}
		row.spaced = delimiter == ',' && strings.Contains(s.raw, ", ")
		for _, text := range row.cells {
			if text != "" {
				row.filled++
			}
		}
		if afterBlank = row.filled == 0 || row.filled == 1 && strings.Trim(s.raw, "\t;|, ") == ""; afterBlank {
			continue
		}
		r.rows = append(r.rows, row)
		width := len(row.cells)
		if widths[width]++; width > 1 && widths[width] > r.agreeing {
			r.width, r.agreeing = width, widths[width]
		}
	}
	return r
}

func cutLine(text string) (line, rest string) {
	end := strings.IndexAny(text, "\r\n")
	switch {
	case end < 0:
		return text, ""
	case strings.HasPrefix(text[end:], "\r\n"):
		return text[:end], text[end+2:]
	default:
		return text[:end], text[end+1:]
	}
}

// declaredDelimiter understands the "sep=;" line that Excel looks for.
func declaredDelimiter(line string) (byte, bool) {
	const prefix = "sep="
	line = strings.Trim(line, `" `)
	if len(line) <= len(prefix) || !strings.EqualFold(line[:len(prefix)], prefix) {
		return 0, false
	}
	delimiter := line[len(prefix)]
	return delimiter, delimiter < 0x80 && delimiter != '"' && strings.Trim(line[len(prefix):], string(delimiter)+",") == ""
}

func (r reading) startAt(row int, isHeader bool) start {
	return start{syntax{delimiter: r.delimiter}, r.rows[row].offset, r.rows[row].line, isHeader, row > 0}
}

// locateData finds the start of a file whose headings, so many, come from elsewhere.
func locateData(all []reading, width int) start {
	best, most := all[len(all)-1], 0
	for _, r := range all {
		fitting := 0
		for _, row := range r.rows {
			if len(row.cells) == width {
				fitting++
			}
		}
		// Where none fits, the likeliest delimiter makes the best message.
		if score := fitting*rowsCompared + r.agreeing; score > most {
			best, most = r, score
		}
	}
	if len(best.rows) == 0 {
		return start{syntax: syntax{delimiter: best.delimiter}, line: 1}
	}
	isComment := func(row candidate) bool { return strings.HasPrefix(row.cells[0], "#") && len(row.cells) != width }
	return best.startAt(max(0, slices.IndexFunc(best.rows, func(row candidate) bool { return !isComment(row) })), false)
}

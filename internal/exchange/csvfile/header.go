package csvfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

// A beginning is the first lines of a file.
type beginning struct {
	input    *text.Reader
	sample   string
	readings []reading
}

func (s *source) begin(input *text.Reader) (b beginning, err error) {
	sample, err := input.Sample()
	if err != nil {
		return b, err
	}
	b = beginning{input: input, sample: string(sample)}
	if whole := wholeLines(b.sample); len(sample) == text.SampleBytes && trim(whole) != "" {
		b.sample = whole
	}
	b.readings, err = readings(b.sample, s.opts)
	return b, err
}

func (s *source) makePlan(input *text.Reader) error {
	b, err := s.begin(input)
	if err != nil {
		return err
	}
	h, err := s.givenHeader()
	switch {
	case err != nil:
	case h.cells != nil:
		s.plan.start = locateData(b.readings, len(h.cells))
	default:
		s.plan.start, h, err = b.ownHeader(s.opts)
	}
	if err != nil {
		return err
	}
	at := s.plan.start
	if at.titled {
		what := map[bool]string{true: "the header is", false: "the rows start"}[at.isHeader]
		s.notes.add(fmt.Sprintf("%s on line %d; the text above it is skipped", what, at.line))
	}
	if !at.isHeader && h.origin == "" {
		s.notes.add("the file has no header, so its columns are taken as " + strings.Join(trimmed(h.cells), ", ") + "; --columns names them otherwise")
	}
	p := planner{plan: &s.plan, header: h, sample: b.sample[at.offset:], opts: s.opts, notes: &s.notes}
	return p.make(s.path)
}

// givenHeader has no cells unless the options give the headings.
func (s *source) givenHeader() (h header, err error) {
	switch {
	case len(s.opts.Columns) > 0:
		return headerOf(s.opts.Columns, "--columns"), nil
	case s.opts.HeaderFile == "":
		return h, nil
	}
	err = s.withText(s.opts.HeaderFile, func(input *text.Reader) error {
		b, err := s.begin(input)
		if err == nil {
			_, h, err = b.ownHeader(s.opts)
		}
		return err
	})
	h.origin, s.encoding = s.opts.HeaderFile, ""
	return h, err
}

func headerOf(headings []string, origin string) header {
	h := header{line: 1, origin: origin}
	for _, heading := range headings {
		h.cells = append(h.cells, cell{text: heading})
	}
	return h
}

// ownHeader consumes the input.
func (b beginning) ownHeader(opts format.ReadOptions) (start, header, error) {
	at, implied, err := locateHeader(b.readings, opts)
	if err != nil || implied != nil {
		return at, headerOf(implied, ""), err
	}
	if _, err := b.input.Discard(at.offset); err != nil {
		return at, header{}, err
	}
	s := scanInput(b.input, at.syntax, at.line)
	if err := s.next(); err != nil {
		return at, header{}, err
	}
	h := header{cells: slices.Clone(s.cells), line: at.line}
	switch {
	case len(s.raw) > text.SampleBytes:
		err = format.Limitf("line %d: a header may have %d bytes; shorten its names, or split its columns", at.line, text.SampleBytes)
	case s.flaw != nil:
		err = h.errorAt(s.flawColumn, s.flaw)
	}
	for i := range h.cells {
		h.cells[i].text = strings.Clone(h.cells[i].text) // to let go of the chunk
	}
	return at, h, err
}

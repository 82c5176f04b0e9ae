// Package csvfile reads graphs from delimited text: plain tables, and the files
// of Gremlin, neo4j-admin and LDBC.
//
// Open finds the delimiter and the header (locate*.go), and makes of them a plan
// (plan*.go, *_header.go, ldbc.go). The first read infers the types that the
// header leaves open (infer*.go). Each read splits the text into cells
// (scanner*.go, table.go), and builds rows of those (builder*.go, value*.go).
package csvfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

// rowsPerCheck is how often a read looks at its context.
const rowsPerCheck = 256

// Open reads a file's header, and returns a format.RowSource. The file is opened
// anew for each read.
func Open(_ context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	s := &source{path: path, opts: opts}
	if err := s.withText(path, s.makePlan); err != nil {
		return nil, err
	}
	return s, nil
}

type source struct {
	path     string
	opts     format.ReadOptions
	plan     plan
	inferred bool
	encoding string
	notes    notes
}

// A visitError is one that the caller's function returned, and gets back as it is.
type visitError struct{ error }

func named(name string, err error) error { return fmt.Errorf("%s: %w", name, err) }

func (s *source) withText(path string, use func(*text.Reader) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	input, err := text.Decode(file, s.opts.Encoding)
	if err == nil {
		err = use(input)
		if s.encoding == "" || input.Encoding() != "UTF-8" {
			s.encoding = input.Encoding()
		}
		for _, note := range input.Notes() {
			s.notes.add(note)
		}
	}
	if own := (visitError{}); errors.As(err, &own) {
		return own.error
	} else if err != nil {
		return named(path, err)
	}
	return nil
}

// scan calls each for every row of data, until it returns an error or io.EOF.
func (s *source) scan(ctx context.Context, each func(*table) error) error {
	return s.withText(s.path, func(input *text.Reader) error {
		at := s.plan.start
		if _, err := input.Discard(at.offset); err != nil {
			return err
		}
		t, err := newTable(scanInput(input, at.syntax, at.line), &s.plan, &s.notes)
		for rows := 0; err == nil; rows++ {
			if rows%rowsPerCheck == 0 && ctx.Err() != nil {
				return visitError{ctx.Err()}
			}
			if err = t.next(); err == nil {
				err = each(t)
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	})
}

func (s *source) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	return format.ReadRecords(ctx, s, part, visit)
}

// ReadRows gives a bad row in its turn. It fails, with a graph.ErrInvalid or a
// graph.ErrLimit, only if the rest cannot be read.
func (s *source) ReadRows(ctx context.Context, part format.Part, visit func(*format.Row) error) error {
	if part != format.Part(s.plan.edges) {
		return nil
	}
	if !s.inferred {
		if err := s.infer(ctx); err != nil {
			return err
		}
		s.inferred = true
	}
	b := newBuilder(&s.plan, s.opts, &s.notes)
	err := s.scan(ctx, func(t *table) error {
		if err := visit(b.build(t)); err != nil {
			return visitError{err}
		}
		return nil
	})
	if b.values.numbers.usedComma {
		s.notes.add(decimalCommaNote)
	}
	return err
}

func (s *source) Close() error { return nil }

// notes is a short list of distinct remarks.
type notes []string

func (n *notes) add(note string) {
	if !slices.Contains(*n, note) {
		*n = append(*n, note)
	}
}

// Package csvfile reads graphs from delimited text.
//
// Three layers make a record: text.go turns a file's bytes into UTF-8, rows.go
// and table.go split that into rows of cells, and gremlin*.go give the cells the
// meaning they have in the bulk-load files of Gremlin and Neptune.
package csvfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/graftdb/graft/internal/exchange/format"
)

// Open reads a file's header. The file is opened anew for each Read.
func Open(_ context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	s := &source{path: path, opts: opts}
	return s, s.scan(func(g *gremlin) error {
		s.part = format.Part(g.edges)
		return nil
	})
}

type source struct {
	path  string
	opts  format.ReadOptions
	part  format.Part // the one that the file holds
	notes notes
}

func (s *source) scan(use func(*gremlin) error) error {
	file, err := os.Open(s.path)
	if err != nil {
		return err
	}
	defer file.Close()
	text, err := decodeText(file, s.opts.Encoding, &s.notes)
	if err != nil {
		return s.named(err)
	}
	g, err := openGremlin(text, s.opts, &s.notes)
	if err != nil {
		return s.named(err)
	}
	return use(g)
}

func (s *source) named(err error) error { return fmt.Errorf("%s: %w", s.path, err) }

// Read reports bad input with its place, as a graph.ErrInvalid or graph.ErrLimit.
func (s *source) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	if part != s.part {
		return nil
	}
	return s.scan(func(g *gremlin) error {
		for ctx.Err() == nil {
			record, err := g.next()
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return s.named(err)
			}
			if err := visit(record); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

func (s *source) Describe() format.Description {
	return format.Description{Notes: slices.Clone(s.notes)}
}

func (s *source) Close() error { return nil }

// notes is a short list of distinct remarks.
type notes []string

func (n *notes) add(note string) {
	if !slices.Contains(*n, note) {
		*n = append(*n, note)
	}
}

// Package foreign is what the mappings between a graph and the files of other
// databases have in common.
package foreign

import (
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/internal/exchange/format"
)

// A Table is the nodes or the edges of a file that is held in memory.
type Table struct {
	Len int
	// Record maps one element, the same way each time, and counts in notes what
	// it changed. Its error names the element.
	Record func(i int, notes *format.Tally) (format.Record, error)
}

type source struct {
	nodes, edges Table
	description  format.Description
}

// NewSource maps every element once, so that a bad one is refused before any is
// imported, and adds the notes of that to description.
func NewSource(ctx context.Context, path string, nodes, edges Table, description format.Description) (format.Source, error) {
	var notes format.Tally
	for _, table := range []Table{nodes, edges} {
		if err := table.each(ctx, &notes, func(format.Record) error { return nil }); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	description.Notes = slices.Concat(description.Notes, notes.Lines())
	return &source{nodes, edges, description}, nil
}

func (t Table) each(ctx context.Context, notes *format.Tally, visit func(format.Record) error) error {
	for i := range t.Len {
		if err := ctx.Err(); err != nil {
			return err
		}
		record, err := t.Record(i, notes)
		if err != nil {
			return err
		}
		if err := visit(record); err != nil {
			return err
		}
	}
	return nil
}

func (s *source) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	table := s.nodes
	if part == format.Edges {
		table = s.edges
	}
	return table.each(ctx, &format.Tally{}, visit)
}

func (s *source) Describe() format.Description { return s.description }

func (s *source) Close() error { return nil }

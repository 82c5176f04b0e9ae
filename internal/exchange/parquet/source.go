// Package parquet reads tables of nodes or edges from Parquet files, and writes
// a whole graph as one file that Graft reads back with nothing lost.
package parquet

import (
	"context"
	"fmt"
	"os"
	"slices"

	pq "github.com/parquet-go/parquet-go"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

type source struct {
	path    string
	file    *os.File
	parquet *pq.File
	opts    format.ReadOptions
	schema
	layout

	description          format.Description
	openNotes            format.Tally
	nodeNotes, edgeNotes []string
}

// Open opens a Parquet file. The source is a format.RowSource, whose lines are
// the numbers of rows.
func Open(ctx context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	s := &source{path: path, file: file, opts: opts}
	if err := s.prepare(ctx); err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func (s *source) readFooter() (err error) {
	defer guard(&err)
	info, err := s.file.Stat()
	if err != nil {
		return err
	}
	s.parquet, err = pq.OpenFile(s.file, info.Size(), pq.SkipPageIndex(true), pq.SkipBloomFilters(true), pq.FileCompressionCodecs(hadoopLZ4{}))
	if err != nil {
		return damaged(err)
	}
	for _, group := range s.parquet.Metadata().RowGroups {
		for _, chunk := range group.Columns {
			if codec := chunk.MetaData.Codec; codec == meta.LZO || codec > meta.Lz4Raw {
				return format.Invalidf("it is compressed with %s, which is not supported; save it with Snappy or Zstandard", codec)
			}
		}
	}
	if s.schema, err = readSchema(s.parquet.Metadata().Schema); err == nil && len(s.fields) == 0 {
		return format.Invalidf("it has no columns; export it again")
	}
	return err
}

func (s *source) prepare(ctx context.Context) (err error) {
	if err := s.readFooter(); err != nil {
		return err
	}
	s.implyPartitions()
	index := s.implyPandasRange()
	s.layout = newLayout(s.fields)
	if s.isGrafts() {
		if err = s.applyManifest(); err == nil {
			err = s.applyTypes()
		}
	} else {
		err = s.guessLayout(ctx, index)
	}
	if err != nil {
		return err
	}
	for i, c := range s.columns {
		if err := graph.CheckName("property name", c.property); err != nil && c.property != "" {
			return fmt.Errorf("column %d: %w; rename it, or leave it out with --column-type", i+1, err)
		}
		for leaf := c.field.first; leaf < c.field.end && !c.ignored; leaf++ {
			if err := s.settleNumbers(ctx, leaf); err != nil {
				return err
			}
		}
	}
	s.description.Decisions = s.decisions()
	return nil
}

// settleNumbers makes a leaf text if some number in it fits no integer or float.
func (s *source) settleNumbers(ctx context.Context, leaf int) error {
	if s.leaves[leaf].digits == nil {
		return nil
	}
	for _, group := range s.parquet.RowGroups() {
		a := newAssembler(group, s.leaves, &converter{})
		all, err := a.holdsAll(leaf)
		a.close()
		if err != nil {
			return err
		}
		if !all {
			s.leaves[leaf].asText = true
			s.openNotes.Add("columns of numbers that no integer or float holds, read as text", 1)
			break
		}
	}
	return ctx.Err()
}

// eachRow visits the values of fields in rows that are numbered on from before.
func (s *source) eachRow(ctx context.Context, groups []pq.RowGroup, before int, fields []*field, c *converter,
	visit func(number int, values []graph.Value, tooLarge bool) error,
) error {
	const rowsPerCheck = 1024
	values := make([]graph.Value, len(fields))
	read := func(group pq.RowGroup) error {
		a := newAssembler(group, s.leaves, c)
		defer a.close()
		for i := range group.NumRows() {
			if i%rowsPerCheck == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			before++
			if err := a.row(before-1, fields, values); err != nil {
				return fmt.Errorf("row %d: %w", before, err)
			}
			if err := visit(before, values, a.rowBytes > maxRowBytes); err != nil {
				return err
			}
		}
		return a.finish()
	}
	for _, group := range groups {
		if err := read(group); err != nil {
			return err
		}
	}
	return nil
}

func (s *source) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	return format.ReadRecords(ctx, s, part, visit)
}

func (s *source) ReadRows(ctx context.Context, part format.Part, visit func(*format.Row) error) error {
	if s.kind == heading.None && (s.from != heading.None) != (part == format.Edges) {
		return ctx.Err()
	}
	m := newMapper(s, part)
	var stopped error
	visitRow := func(number int, values []graph.Value, tooLarge bool) error {
		if row := m.mapRow(number, values, tooLarge); row != nil {
			stopped = visit(row)
		}
		return stopped
	}
	before := 0
	for _, group := range s.parquet.RowGroups() {
		wanted, err := s.holdsPart(ctx, group, before, part)
		if wanted && err == nil {
			err = s.eachRow(ctx, []pq.RowGroup{group}, before, m.fields, &m.converter, visitRow)
		}
		if stopped != nil {
			return stopped
		} else if err != nil {
			return fmt.Errorf("%s: %w", s.path, err)
		}
		before += int(group.NumRows())
	}
	if part == format.Nodes {
		s.nodeNotes = m.noteLines()
	} else {
		s.edgeNotes = m.noteLines()
	}
	return nil
}

// holdsPart spares reading the whole of a row group of the other part.
func (s *source) holdsPart(ctx context.Context, group pq.RowGroup, before int, part format.Part) (holds bool, err error) {
	if s.kind == heading.None {
		return true, nil
	}
	err = s.eachRow(ctx, []pq.RowGroup{group}, before, []*field{s.columns[s.kind].field}, &converter{}, func(_ int, values []graph.Value, _ bool) error {
		holds = holds || partOf(values[0]) == part
		return nil
	})
	return holds, err
}

func partOf(kind graph.Value) format.Part { return kind == graph.String(edgeKind) }

func (s *source) Describe() format.Description {
	description := s.description
	description.Notes = slices.Concat(description.Notes, s.openNotes.Lines(), s.nodeNotes, s.edgeNotes)
	return description
}

func (s *source) Close() error { return s.file.Close() }

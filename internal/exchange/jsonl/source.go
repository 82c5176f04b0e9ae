// Package jsonl reads APOC's JSON exports, node-link JSON and flat JSON lines,
// and writes APOC's shape with what it takes to lose nothing. docs/json.md
// specifies both.
package jsonl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

type source struct {
	file   *os.File
	opts   format.ReadOptions
	layout layout
	apoc   *apoc // nil if the objects are flat
	flat   flat

	encoding             string
	doubts, decodingNote []string
	notes                map[format.Part][]string
	schema               []graph.Definition
}

// Open opens a JSON file in any of the layouts and shapes that the package reads.
// It reads a file of flat objects to the end, to learn their members.
func Open(ctx context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	s := &source{file: file, opts: opts, notes: map[format.Part][]string{}}
	if err := s.recognize(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return s, nil
}

func (s *source) rewind(ctx context.Context) (*cursor, error) {
	input, err := text.Decode(io.NewSectionReader(s.file, 0, math.MaxInt64), s.opts.Encoding)
	if err != nil {
		return nil, err
	}
	return newCursor(ctx, input), nil
}

// laterVersion is a member of the first object in every version of Graft's export but the first.
const laterVersion = "graft_export_version"

// recognize learns the layout, and the shape from the first object that is well formed.
func (s *source) recognize(ctx context.Context) error {
	c, err := s.rewind(ctx)
	if err != nil {
		return err
	}
	s.layout = sniffLayout(c)
	if c, err = s.rewind(ctx); err != nil {
		return err
	}
	flats := survey{opts: s.opts}
	err = c.pieces(s.layout, &format.Tally{}, func(p piece) error {
		if flats.nodes.count+flats.edges.count == 0 {
			o, _, err := parsePiece(p, openElement)
			if err == nil && o.has(laterVersion) {
				return p.wrap(format.Invalidf("the file was written by a later release; upgrade Graft"))
			}
			if a, recognized := recognizeAPOC(o); recognized && err == nil {
				s.apoc = &a
				return errEnough
			}
			if err == nil && s.opts.KeyColumn+s.opts.FromColumn == "" && p.group == unknown {
				if isQueryRow(p, o) {
					s.apoc = &apoc{inRows: true}
					return errEnough
				}
				if err := refuseOtherShapes(o); err != nil {
					return p.wrap(err)
				}
			}
		}
		if o, _, err := parsePiece(p, openNothing); err == nil {
			flats.add(o, p.group)
		}
		return nil
	})
	s.encoding = c.input.Encoding()
	switch {
	case s.apoc != nil:
		if o := s.opts; o.KeyColumn+o.FromColumn+o.ToColumn+o.LabelColumn+o.TypeColumn != "" {
			s.doubts = []string{"flags that name columns do not apply, since the elements have APOC's shape"}
		}
		return nil
	case err != nil:
		return err
	}
	flats.networkX = c.networkX
	s.flat, s.doubts, err = flats.conclude(s.layout)
	return err
}

func (s *source) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	return format.ReadRecords(ctx, s, part, visit)
}

func (s *source) ReadRows(ctx context.Context, part format.Part, visit func(*format.Row) error) error {
	var visitErr error
	p := &pass{source: s, ctx: ctx, wanted: groupOf(part), builder: builder{opts: s.opts, givenLabels: s.opts.GivenLabels()}}
	p.visit = func(row *format.Row) error {
		visitErr = visit(row)
		return visitErr
	}
	switch err := p.run(); {
	case visitErr != nil:
		return visitErr
	case err != nil:
		return fmt.Errorf("%s: %w", s.file.Name(), err)
	}
	s.notes[part] = p.builder.notes.Lines()
	if part == format.Nodes {
		s.schema = p.definitions
	}
	return nil
}

func (s *source) Describe() format.Description {
	d := format.Description{
		Schema:    s.schema,
		Notes:     slices.Concat(s.decodingNote, s.doubts, s.notes[format.Nodes]),
		Decisions: []string{"encoding: " + s.encoding, "layout: " + s.layout.String()},
		Identity:  format.Identity{Local: true, Endpoints: format.ImpliedIfAlone},
	}
	for _, note := range s.notes[format.Edges] {
		d.Notes = append(d.Notes, "among the edges, "+note)
	}
	switch {
	case s.apoc == nil:
		d.Decisions = append(d.Decisions, s.flat.decisions()...)
		if s.layout != document {
			d.Identity.FromHeading, d.Identity.ToHeading = s.flat.from, s.flat.to
		}
	case s.apoc.own:
		d.Decisions = append(d.Decisions, "elements: as Graft writes them, with keys and types")
		d.Identity.Local = false
	case s.apoc.inRows:
		d.Decisions = append(d.Decisions, "elements: within the rows of a query, as APOC writes them", `member "id": a node's key`)
	default:
		d.Decisions = append(d.Decisions, "elements: as APOC writes them", `member "id": a node's key`)
	}
	return d
}

func (s *source) Close() error { return s.file.Close() }

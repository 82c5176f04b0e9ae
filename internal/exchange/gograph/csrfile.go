// Package gograph imports and exports the files of GoGraph: snapshot
// directories, and CSR files, which hold only adjacency and weights.
package gograph

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/csrfile"
)

// OpenCSR maps and checks the CSR file at path. Its nodes are the ids that some
// edge mentions. Its errors match those of package csrfile, or graph.ErrInvalid
// for a weight type that does not fit.
func OpenCSR(ctx context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	file, err := csrfile.Open(nil, path)
	if err != nil {
		return nil, err
	}
	s := &csrSource{file: file, opts: opts}
	if err = s.chooseWeightType(path); err == nil {
		err = file.Read(func(sections csrfile.Sections) error { return s.survey(ctx, sections) })
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return s, nil
}

type csrSource struct {
	file       *csrfile.Reader
	opts       format.ReadOptions
	weightType format.WeightType // empty if there are no weights
	ids        []uint64          // ascending
	notes      format.Tally
}

func (s *csrSource) chooseWeightType(path string) error {
	kind, given := s.file.Header().Kind, s.opts.WeightType
	switch {
	case kind == csrfile.NoWeights:
	case given == "" && kind == csrfile.Uint64:
		s.weightType = "int64"
	case given == "":
		s.weightType = format.WeightType(kind.String())
	case !slices.Contains(format.WeightTypes(), given) || given.Size() != kind.Size():
		return fmt.Errorf("%s: %w: its weights are %v, of %d bytes, and cannot be read as %s; give --weight-type a type of that width, or leave it out",
			path, graph.ErrInvalid, kind, kind.Size(), given)
	default:
		s.weightType = given
	}
	return nil
}

func (s *csrSource) survey(ctx context.Context, sections csrfile.Sections) error {
	if err := sections.ValidateOffsets(); err != nil {
		return err
	}
	mentioned, topBitSet := make([]bool, len(sections.Offsets)), 0
	var beyondRows []uint64
	for edge := range sections.Edges() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if mentioned[edge.Source] = true; edge.Target < sections.OffsetCount {
			mentioned[edge.Target] = true
		} else {
			beyondRows = append(beyondRows, edge.Target)
		}
		if edge.Weight > math.MaxInt64 {
			topBitSet++
		}
	}
	for id, is := range mentioned {
		if is {
			s.ids = append(s.ids, uint64(id))
		}
	}
	slices.Sort(beyondRows)
	s.ids = append(s.ids, slices.Compact(beyondRows)...)
	s.noteMappings(sections.Kind, len(sections.Targets), topBitSet)
	return nil
}

func (s *csrSource) noteMappings(kind csrfile.WeightKind, edges, topBitSet int) {
	s.notes.Add("node ids read as keys", len(s.ids))
	s.notes.Add("edges without a type, given "+format.DefaultEdgeType, edges)
	if kind == csrfile.NoWeights {
		return
	}
	s.notes.Add(fmt.Sprintf("%v weights read as %s into the property %s", kind, s.weightType, format.WeightProperty), edges)
	if s.opts.WeightType == "" && kind == csrfile.Uint64 {
		s.notes.Add("weights of 2^63 or more read as negative integers, since the file has no sign (see --weight-type)", topBitSet)
	} else if s.weightType.Decode(math.MaxUint64).Kind() == graph.KindString {
		s.notes.Add("weights of 2^63 or more, which no integer holds, read as decimal text", topBitSet)
	}
}

func (s *csrSource) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	if part == format.Edges {
		return s.file.Read(func(sections csrfile.Sections) error { return s.readEdges(ctx, sections, visit) })
	}
	for _, id := range s.ids {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(format.Record{Node: s.opts.IDKey(id)}); err != nil {
			return err
		}
	}
	return nil
}

func (s *csrSource) readEdges(ctx context.Context, sections csrfile.Sections, visit func(format.Record) error) error {
	for edge := range sections.Edges() {
		if err := ctx.Err(); err != nil {
			return err
		}
		record := format.Record{IsEdge: true, From: s.opts.IDKey(edge.Source), To: s.opts.IDKey(edge.Target), Type: format.DefaultEdgeType}
		if s.weightType != "" {
			record.Properties = graph.Properties{format.WeightProperty: s.weightType.Decode(edge.Weight)}
		}
		if err := visit(record); err != nil {
			return err
		}
	}
	return nil
}

func (s *csrSource) Describe() format.Description {
	h := s.file.Header()
	return format.Description{Notes: s.notes.Lines(), Details: map[string]any{
		"version": h.Version, "offset_count": h.OffsetCount, "weight_kind": h.Kind.String(),
		"offsets_at": h.OffsetsAt, "targets_at": h.TargetsAt, "weights_at": h.WeightsAt, "checksum_at": h.ChecksumAt,
	}}
}

func (s *csrSource) Close() error { return s.file.Close() }

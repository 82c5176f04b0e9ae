package gograph

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/csrfile"
)

// WriteCSR atomically replaces path with the adjacency of g, and the property
// opts.Weight as its weights. All else is a loss, except keys that can serve as
// ids. It holds the nodes' ids in memory, and one node's edges.
func WriteCSR(ctx context.Context, path string, g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	e := csrExport{g: g, weight: opts.Weight, weightType: cmp.Or(opts.WeightType, "float64")}
	if e.weight != "" {
		if e.kind, err = csrKindOf(e.weightType); err != nil {
			return nil, err
		}
	}
	if err := e.surveyNodes(ctx); err != nil {
		return nil, err
	}
	if err := e.surveyEdges(ctx); err != nil {
		return nil, err
	}
	if notes, err = foreign.Settle(g, &e.losses, "a CSR file", opts); err != nil {
		return nil, err
	}
	fill := func(w *csrfile.Writer) error { return e.fill(ctx, w) }
	if err := csrfile.WriteFile(nil, path, csrRowCount(e.rows)+1, uint64(g.EdgeCount()), e.kind, fill); err != nil {
		return nil, err
	}
	return append(notes, e.notes.Lines()...), nil
}

func csrKindOf(t format.WeightType) (csrfile.WeightKind, error) {
	switch {
	case !slices.Contains(format.WeightTypes(), t) || t.Size() < 4:
		return 0, fmt.Errorf("%w: a CSR file has no %s weights; give --weight-type a float or an integer of 32 or 64 bits", csrfile.ErrUnknownWeightKind, t)
	case t == "float32":
		return csrfile.Float32, nil
	case t == "float64":
		return csrfile.Float64, nil
	case t.Size() == 4:
		return csrfile.Uint32, nil
	default:
		return csrfile.Uint64, nil
	}
}

type csrExport struct {
	g          storage.Reader
	weight     string
	weightType format.WeightType
	kind       csrfile.WeightKind
	rows       []csrRow
	losses     format.Losses
	notes      format.Tally
}

func (e *csrExport) surveyNodes(ctx context.Context) error {
	var numbering csrNumbering
	for id := range e.g.Nodes() {
		node, err := e.g.Node(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		numbering.add(node)
		e.losses.Add("labels", len(node.Labels))
		e.losses.Add("node properties", len(node.Properties))
		if e.isolated(id) {
			e.losses.Add("nodes without edges", 1)
		}
	}
	e.rows = numbering.finish(&e.losses)
	e.notes.Add("nodes without a key, given unused ids", len(e.rows)-numbering.keys)
	return nil
}

func (e *csrExport) isolated(id graph.NodeID) bool {
	for range e.g.Links(id, graph.Both, storage.AnyType) {
		return false
	}
	return true
}

func (e *csrExport) surveyEdges(ctx context.Context) error {
	weighted, inexact := 0, 0
	for id := range e.g.Edges() {
		edge, err := e.g.Edge(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if edge.Type != format.DefaultEdgeType {
			e.losses.Add("edge types other than "+format.DefaultEdgeType, 1)
		}
		if value, ok := edge.Properties[e.weight]; ok {
			delete(edge.Properties, e.weight)
			weighted++
			if _, exact := e.weightType.Encode(value); !exact {
				inexact++
			}
		}
		e.losses.Add("edge properties other than that of --weight", len(edge.Properties))
	}
	if e.weight == "" || e.g.EdgeCount() == 0 {
		return nil
	}
	if weighted == 0 {
		return fmt.Errorf("%w: no edge has the property %q; correct --weight, or leave it out", graph.ErrNotFound, e.weight)
	}
	e.losses.Add("edges without a weight (written as 0)", e.g.EdgeCount()-weighted)
	e.losses.Add(fmt.Sprintf("weights that --weight-type %s does not hold exactly (written as the nearest float, or 0)", e.weightType), inexact)
	return nil
}

func (e *csrExport) fill(ctx context.Context, w *csrfile.Writer) error {
	ids := make(map[graph.NodeID]uint64, len(e.rows))
	var next, offset uint64
	for _, row := range e.rows {
		if err := cmp.Or(ctx.Err(), w.Err()); err != nil {
			return err
		}
		ids[row.node] = row.id
		for ; next <= row.id; next++ {
			w.Append(offset)
		}
		for range e.g.Links(row.node, graph.Outgoing, storage.AnyType) {
			offset++
		}
	}
	for ; next <= csrRowCount(e.rows); next++ {
		w.Append(offset)
	}
	err := e.appendSection(ctx, w, func(link storage.Link) uint64 { return ids[link.Node()] })
	if err != nil || e.kind == csrfile.NoWeights {
		return err
	}
	return e.appendSection(ctx, w, func(link storage.Link) uint64 {
		bits, _ := e.weightType.Encode(e.g.EdgeProperty(link.Edge(), e.weight))
		return bits
	})
}

// appendSection writes a word for each edge. A row is in order of edge id, the
// nearest that a graph has to the format's order of insertion.
func (e *csrExport) appendSection(ctx context.Context, w *csrfile.Writer, word func(storage.Link) uint64) error {
	var links []storage.Link
	for _, row := range e.rows {
		if err := cmp.Or(ctx.Err(), w.Err()); err != nil {
			return err
		}
		links = slices.AppendSeq(links[:0], e.g.Links(row.node, graph.Outgoing, storage.AnyType))
		slices.SortFunc(links, func(a, b storage.Link) int { return cmp.Compare(a.Edge(), b.Edge()) })
		for _, link := range links {
			w.Append(word(link))
		}
	}
	return ctx.Err()
}

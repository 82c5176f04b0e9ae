package kglite

import (
	"cmp"
	"context"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/kwal"
)

// frameBytes bounds a frame, but for its last op.
const frameBytes = 1 << 20

// Write atomically replaces path with a log that builds g from nothing, in
// frames numbered from 1. Parallel edges of one type, constraints and the values
// that KWAL has no type for are losses.
func Write(ctx context.Context, path string, g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	identities, err := identify(ctx, g)
	if err != nil {
		return nil, err
	}
	survey := walk{g: g, identities: identities}
	if err := survey.frames(ctx, func(...kwal.Frame) error { return nil }); err != nil {
		return nil, err
	}
	if notes, err = foreign.Settle(g, &survey.losses, "a KWAL file", opts); err != nil {
		return nil, err
	}
	err = kwal.WriteFile(nil, path, func(w *kwal.Writer) error {
		return (&walk{g: g, identities: identities}).frames(ctx, w.Write)
	})
	if err != nil {
		return nil, err
	}
	return append(notes, survey.notes.Lines()...), nil
}

// A walk turns a graph into frames, once.
type walk struct {
	exporter
	g          storage.Reader
	identities map[graph.NodeID]identity
	notes      format.Tally
}

func (w *walk) frames(ctx context.Context, write func(...kwal.Frame) error) error {
	frame := kwal.Frame{LSN: 1}
	err := w.ops(ctx, func(op kwal.Op) error {
		if frame.Ops = append(frame.Ops, op); w.bytes < frameBytes {
			return nil
		}
		full := frame
		frame, w.bytes = kwal.Frame{LSN: full.LSN + 1}, 0
		return write(full)
	})
	if err != nil || len(frame.Ops) == 0 {
		return err
	}
	return write(frame)
}

func (w *walk) ops(ctx context.Context, emit func(kwal.Op) error) error {
	for id := range w.g.Nodes() {
		node, err := w.g.Node(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if err := emit(w.node(node)); err != nil {
			return err
		}
	}
	for id := range w.g.Nodes() {
		var previous storage.Link
		for link := range w.g.Links(id, graph.Outgoing, storage.AnyType) {
			if link.Node() == previous.Node() && link.Type() == previous.Type() {
				w.losses.Add("parallel edges of one type (one of each group is kept)", 1)
				continue
			}
			previous = link
			edge, err := w.g.Edge(link.Edge())
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			if err := emit(w.edge(edge)); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

func (w *walk) node(node graph.Node) kwal.Op {
	n, properties := w.identities[node.ID], node.Properties
	idIsKey := n.id == graph.String(node.Key)
	if n.generated() {
		w.notes.Add("nodes given an id of the form "+generatedIDPrefix+"N", 1)
	} else if !idIsKey {
		delete(properties, idProperty)
	}
	if node.Key != "" && (node.Key != n.usualKey() || n.generated()) {
		properties[graph.KeyProperty] = graph.String(node.Key)
		w.notes.Add("keys written as the property _key", 1)
	}
	w.putLabels(node, n.nodeType)
	title := properties[titleProperty]
	delete(properties, titleProperty)
	return kwal.UpsertNode{Key: w.nodeKey(n), Title: w.value(title), Properties: w.properties(properties)}
}

// putLabels puts the labels other than nodeType among the node's properties.
func (w *walk) putLabels(node graph.Node, nodeType string) {
	if nodeType == unlabelledType {
		w.notes.Add("nodes given the type "+unlabelledType, 1)
	}
	var others []graph.Value
	for _, label := range node.Labels {
		if label != nodeType || label == unlabelledType {
			others = append(others, graph.String(label))
		}
	}
	if others == nil && labelsIn(node.Properties[format.ExtraLabelsProperty]) == nil {
		return
	}
	if name, found := foreign.Displace(node.Properties, format.ExtraLabelsProperty); found {
		w.losses.Add("node properties named _labels (written as "+name+")", 1)
	}
	if others != nil {
		node.Properties[format.ExtraLabelsProperty] = graph.List(others...)
		w.notes.Add("nodes whose further labels are written as the property _labels", 1)
	}
}

func (w *walk) edge(edge graph.Edge) kwal.Op {
	key := kwal.EdgeKey{Type: w.text(edge.Type), Source: w.nodeKey(w.identities[edge.From]), Target: w.nodeKey(w.identities[edge.To])}
	return kwal.UpsertEdge{Key: key, Properties: w.properties(edge.Properties)}
}

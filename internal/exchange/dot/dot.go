// Package dot writes a graph for Graphviz to draw.
package dot

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// propertyPrefix starts none of Graphviz's own attributes, so no property can
// set a link, a file name or a style.
const propertyPrefix = "prop_"

// Write is the format.StreamWriter for a digraph. Keys, labels, types and the
// text of every property are attributes that Graphviz passes on without drawing
// them. Only constraints count as a loss: nothing reads the file back, so the
// types of values do not.
func Write(ctx context.Context, w io.Writer, g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	if notes, err = foreign.Settle(g, &format.Losses{}, "a DOT file", opts); err != nil {
		return nil, err
	}
	var line []byte
	write := func(text []byte) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		line = text[:0]
		_, err := w.Write(text)
		return err
	}
	if err := write([]byte("digraph {\n")); err != nil {
		return nil, err
	}
	for id := range g.Nodes() {
		node, err := g.Node(id)
		if err != nil {
			return nil, err
		}
		if err := write(appendNode(line, node)); err != nil {
			return nil, err
		}
	}
	for id := range g.Edges() {
		edge, err := g.Edge(id)
		if err != nil {
			return nil, err
		}
		if err := write(appendEdge(line, edge)); err != nil {
			return nil, err
		}
	}
	return notes, write([]byte("}\n"))
}

func appendID(line []byte, id graph.NodeID) []byte {
	return append(strconv.AppendUint(append(line, `"n`...), uint64(id), 10), '"')
}

func appendNode(line []byte, node graph.Node) []byte {
	line = appendCaption(append(appendID(append(line, "  "...), node.ID), " [label="...), caption(node))
	if node.Key != "" {
		line = appendQuoted(append(line, ", graft_key="...), node.Key)
	}
	if len(node.Labels) > 0 {
		labels := make([]graph.Value, len(node.Labels))
		for i, label := range node.Labels {
			labels[i] = graph.String(label)
		}
		line = appendQuoted(append(line, ", graft_labels="...), exact.Text(graph.List(labels...)))
	}
	return appendProperties(line, node.Properties)
}

func caption(node graph.Node) string {
	name, _ := node.Properties["name"].AsString()
	title, _ := node.Properties["title"].AsString()
	return cmp.Or(node.Key, name, title, strings.Join(node.Labels, ":"))
}

func appendEdge(line []byte, edge graph.Edge) []byte {
	line = appendID(append(appendID(append(line, "  "...), edge.From), " -> "...), edge.To)
	line = appendCaption(append(line, " [label="...), edge.Type)
	return appendProperties(appendQuoted(append(line, ", graft_type="...), edge.Type), edge.Properties)
}

// appendProperties also ends the statement.
func appendProperties(line []byte, properties graph.Properties) []byte {
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		line = appendQuoted(append(line, ", "...), propertyPrefix+name)
		line = appendQuoted(append(line, '='), exact.Text(properties[name]))
	}
	return append(line, "];\n"...)
}

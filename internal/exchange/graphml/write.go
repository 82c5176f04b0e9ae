package graphml

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/schemajson"
	"github.com/graftdb/graft/storage"
)

type writer struct {
	g   storage.Reader
	out io.Writer
	xml markup
	keyTable
}

// Write writes g with nothing lost. What GraphML cannot say goes in attributes
// of Graft's namespace, which other programs pass over. It is a format.StreamWriter.
func Write(ctx context.Context, out io.Writer, g storage.Reader, _ format.WriteOptions) (notes []string, err error) {
	w := &writer{g: g, out: out}
	if err := w.survey(ctx, g); err != nil {
		return nil, err
	}
	if err := w.writeHead(); err != nil {
		return nil, err
	}
	for id := range g.Nodes() {
		node, err := g.Node(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		w.node(node)
		if err := w.flush("the node", uint64(id)); err != nil {
			return nil, err
		}
	}
	for id := range g.Edges() {
		edge, err := g.Edge(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		w.edge(edge)
		if err := w.flush("the edge", uint64(id)); err != nil {
			return nil, err
		}
	}
	_, err = io.WriteString(out, "  </graph>\n</graphml>\n")
	return nil, cmp.Or(err, ctx.Err())
}

// flush refuses what Open would.
func (w *writer) flush(what string, id uint64) error {
	if w.xml.Len() > maxElementBytes {
		return format.Limitf("%s %d would take more than %d MiB of XML; choose the format snapshot", what, id, maxElementBytes>>20)
	}
	_, err := w.xml.WriteTo(w.out)
	return err
}

func (w *writer) writeHead() error {
	x := &w.xml
	x.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns"`)
	x.attribute("xmlns:graft", graftSpace)
	x.attribute("graft:version", graftVersion)
	if schema := schemajson.Of(w.g); len(schema) > 0 {
		x.jsonAttribute("graft:schema", schema)
	}
	x.WriteString(">\n")
	fmt.Fprintf(x, `  <key id="%s" for="node" attr.name="%[1]s" attr.type="string"/>`+"\n", labelKey)
	fmt.Fprintf(x, `  <key id="%s" for="edge" attr.name="%[1]s" attr.type="string"/>`+"\n", typeKey)
	w.writeKeys(x)
	x.WriteString(`  <graph edgedefault="directed">` + "\n")
	if x.Len() > maxKeyBytes {
		return tooManyKeys()
	}
	_, err := x.WriteTo(w.out)
	return err
}

// reference names a node in an attribute. One whose key cannot be its id gets an
// id that is no node's key.
func (w *writer) reference(name string, id graph.NodeID) {
	key := w.g.Key(id)
	if key != "" && fitsXML(key) {
		w.xml.attribute(name, key)
		return
	}
	for standIn := "_" + strconv.FormatUint(uint64(id), 10); ; standIn = "_" + standIn {
		if _, taken := w.g.Lookup(standIn); !taken {
			w.xml.attribute(name, standIn)
			w.xml.jsonAttribute("graft:"+name, key)
			return
		}
	}
}

func (w *writer) node(node graph.Node) {
	w.xml.WriteString("    <node")
	w.reference("id", node.ID)
	labels := strings.Join(node.Labels, labelJoiner)
	if labels != "" && (!fitsXML(labels) || !slices.Equal(node.Labels, strings.Split(labels, labelJoiner))) {
		w.xml.jsonAttribute("graft:labels", node.Labels)
	}
	w.xml.WriteString(">\n")
	if labels != "" {
		w.data(labelKey, labels, nil)
	}
	w.properties("node", node.Properties)
	w.xml.WriteString("    </node>\n")
}

func (w *writer) edge(edge graph.Edge) {
	w.xml.WriteString("    <edge")
	if w.edgesNeedIDs {
		w.xml.attribute("id", "e"+strconv.FormatUint(uint64(edge.ID), 10))
	}
	w.reference("source", edge.From)
	w.reference("target", edge.To)
	if !fitsXML(edge.Type) {
		w.xml.jsonAttribute("graft:type", edge.Type)
	}
	w.xml.WriteString(">\n")
	w.data(typeKey, edge.Type, nil)
	w.properties("edge", edge.Properties)
	w.xml.WriteString("    </edge>\n")
}

func (w *writer) properties(domain string, properties graph.Properties) {
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		value := properties[name]
		content, inexact := exact.Text(value), false
		if f, ok := value.AsFloat(); ok && math.IsNaN(f) {
			content, inexact = "NaN", value != graph.Float(math.NaN())
		} else if value.Kind() == graph.KindList || value.Kind() == graph.KindMap {
			content = jsonForXML(content)
		}
		var exactJSON []byte
		if inexact || !fitsXML(content) {
			exactJSON = exact.AppendJSON(nil, value)
		}
		w.data(w.ids[writtenKey{domain, name, value.Kind()}], content, exactJSON)
	}
}

func (w *writer) data(key, content string, exactJSON []byte) {
	w.xml.WriteString("      <data")
	w.xml.attribute("key", key)
	if exactJSON != nil {
		w.xml.attribute("graft:exact", jsonForXML(string(exactJSON)))
	}
	w.xml.WriteByte('>')
	w.xml.text(content, false)
	w.xml.WriteString("</data>\n")
}

package parquet

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strconv"

	pq "github.com/parquet-go/parquet-go"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

const (
	// rowGroupBytes ends a row group, counted before compression as maxRowBytes is.
	rowGroupBytes = 64 << 20
	pageBytes     = 64 << 10
)

type writer struct {
	*plan
	g    storage.Reader
	file *pq.GenericWriter[any]

	row                  pq.Row
	leaf                 int           // the next one in row
	cells                []graph.Value // one for each of the plan's columns
	rowBytes, groupBytes int
	remarks              format.Tally
}

// Write writes g with nothing lost: a row for each node, and then one for each
// edge. It is a format.StreamWriter.
func Write(ctx context.Context, out io.Writer, g storage.Reader, _ format.WriteOptions) (notes []string, err error) {
	p, err := makePlan(ctx, g)
	if err != nil {
		return nil, err
	}
	w := &writer{plan: p, g: g, cells: make([]graph.Value, len(p.columns))}
	if err := w.open(out); err != nil {
		return nil, err
	}
	for id := range g.Nodes() {
		node, err := g.Node(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if err := w.node(node); err != nil {
			return nil, err
		}
	}
	if err := w.endGroup(); err != nil {
		return nil, err
	}
	for id := range g.Edges() {
		edge, err := g.Edge(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if err := w.edge(edge); err != nil {
			return nil, err
		}
	}
	return w.remarks.Lines(), cmp.Or(w.file.Close(), ctx.Err())
}

func (w *writer) open(out io.Writer) error {
	described, err := json.Marshal(w.manifest(w.g))
	if err != nil {
		return err
	}
	schema := w.schema()
	options := []pq.WriterOption{
		schema, pq.KeyValueMetadata(manifestKey, string(described)), pq.Compression(&pq.Snappy),
		pq.PageBufferSize(pageBytes), pq.DataPageVersion(1), pq.DefaultEncodingFor(pq.ByteArray, &pq.Plain),
	}
	// The least and greatest of values that may have megabytes would swell the footer.
	for _, path := range schema.Columns() {
		if leaf, _ := schema.Lookup(path...); leaf.Node.Type().Kind() == pq.ByteArray && path[0] != kindColumn && path[0] != typeColumn {
			options = append(options, pq.SkipPageBounds(path...), pq.SkipPageStatistics(path...))
		}
	}
	for _, c := range w.columns {
		if c.name != c.property {
			w.remarks.Add("columns named for a property and its type, since the property's own name was taken", 1)
		}
	}
	w.file = pq.NewGenericWriter[any](out, options...)
	return nil
}

func (w *writer) id(node graph.NodeID) string {
	if key := w.g.Key(node); key != "" {
		return key
	}
	return w.keylessPrefix + strconv.FormatUint(uint64(node), 10)
}

func (w *writer) node(node graph.Node) error {
	w.putText(nodeKind, w.id(node.ID))
	w.putList(len(node.Labels), func(i int) pq.Value { return textValue(node.Labels[i]) })
	w.putText("", "", "")
	return w.endRow(node.Properties, "the node", uint64(node.ID))
}

func (w *writer) edge(edge graph.Edge) error {
	w.putText(edgeKind, "", "", w.id(edge.From), w.id(edge.To), edge.Type)
	return w.endRow(edge.Properties, "the edge", uint64(edge.ID))
}

// The definition levels of an optional column, and of one of lists.
const (
	absent = iota
	present
	presentItem
)

func (w *writer) put(value pq.Value, repetition, definition int) {
	if w.rowBytes += valueOverhead; value.Kind() == pq.ByteArray {
		w.rowBytes += len(value.ByteArray())
	}
	w.row = append(w.row, value.Level(repetition, definition, w.leaf))
}

// putOne fills the next leaf with a single value.
func (w *writer) putOne(value pq.Value) {
	if value.IsNull() {
		w.put(value, 0, absent)
	} else {
		w.put(value, 0, present)
	}
	w.leaf++
}

// putText fills a leaf with each text, or with null for an empty one.
func (w *writer) putText(texts ...string) {
	for _, text := range texts {
		if text == "" {
			w.putOne(pq.NullValue())
		} else {
			w.putOne(textValue(text))
		}
	}
}

func (w *writer) putList(length int, item func(int) pq.Value) {
	if length == 0 {
		w.put(pq.NullValue(), 0, present)
	}
	for i := range length {
		w.put(item(i), min(i, 1), presentItem)
	}
	w.leaf++
}

func (w *writer) endRow(properties graph.Properties, what string, id uint64) error {
	clear(w.cells)
	for name, value := range properties {
		if place, found := w.placeOf(name, value); found {
			w.cells[place] = value
			delete(properties, name)
		}
	}
	for i, c := range w.columns {
		switch value := w.cells[i]; {
		case value.IsNull():
			w.putOne(pq.NullValue())
		case c.list:
			items, _ := value.AsList()
			w.putList(len(items), func(i int) pq.Value { return c.encode(items[i], c.precision) })
		default:
			w.putOne(c.encode(value, c.precision))
		}
	}
	if w.hasRest {
		names := slices.Sorted(maps.Keys(properties))
		w.putList(len(names), func(i int) pq.Value { return textValue(names[i]) })
		w.putList(len(names), func(i int) pq.Value { return pq.ByteArrayValue(exact.AppendJSON(nil, properties[names[i]])) })
		w.remarks.Add("values with no column of their own, written as JSON in "+restColumn, len(names))
	}
	if w.rowBytes > maxRowBytes {
		return format.Limitf("%s %d would take more than %d MiB as a row; choose the format snapshot", what, id, maxRowBytes>>20)
	}
	if _, err := w.file.WriteRows([]pq.Row{w.row}); err != nil {
		return err
	}
	w.groupBytes += w.rowBytes
	if w.row, w.leaf, w.rowBytes = w.row[:0], 0, 0; w.groupBytes >= rowGroupBytes {
		return w.endGroup()
	}
	return nil
}

func (w *writer) endGroup() error {
	w.groupBytes = 0
	return w.file.Flush()
}

package jsonl

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"strconv"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
	"github.com/graftdb/graft/internal/exchange/schemajson"
	"github.com/graftdb/graft/storage"
)

// Write is the format.StreamWriter for JSON lines. The only loss is an element
// too large to be read back, which opts.Lossy writes all the same.
func Write(ctx context.Context, out io.Writer, g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	w := writer{ctx: ctx, out: out, g: g, labels: make(map[graph.NodeID]uint32, g.NodeCount()), labelSetNumbers: map[string]uint32{}}
	if len(g.Schema()) > 0 || g.NodeCount() == 0 {
		schema, err := json.Marshal(schemajson.Of(g))
		if err != nil {
			return nil, err
		}
		w.schema = append([]byte(`,"schema":`), schema...)
	}
	if g.NodeCount() == 0 {
		if err := w.finishLine([]byte(`{"type":"schema"`), 0); err != nil {
			return nil, err
		}
	}
	for id := range g.Nodes() {
		if err := w.node(id); err != nil {
			return nil, err
		}
	}
	for id := range g.Edges() {
		if err := w.edge(id); err != nil {
			return nil, err
		}
	}
	return w.losses.Settle("JSON lines that can be imported", opts)
}

type writer struct {
	ctx    context.Context
	out    io.Writer
	g      storage.Reader
	line   []byte
	schema []byte // until the first line has taken it
	losses format.Losses

	// APOC's import finds an endpoint by its labels, so each node's are remembered.
	labels          map[graph.NodeID]uint32
	labelSets       []string // as JSON
	labelSetNumbers map[string]uint32
}

func (w *writer) node(id graph.NodeID) error {
	node, err := w.g.Node(id)
	if err != nil {
		return err
	}
	set, size := append(w.line[:0], '['), contentSize(node.Properties)
	for i, label := range node.Labels {
		if i > 0 {
			set = append(set, ',')
		}
		set, size = jsonvalue.AppendString(set, label), size+len(label)
	}
	set = append(set, ']')
	number, known := w.labelSetNumbers[string(set)]
	if !known {
		number, w.labelSets = uint32(len(w.labelSets)), append(w.labelSets, string(set))
		w.labelSetNumbers[w.labelSets[number]] = number
	}
	w.labels[id] = number
	line := w.appendIdentity(append(set[:0], `{"type":"node",`...), id, node.Key)
	return w.finishLine(w.appendProperties(line, node.Properties), size)
}

func (w *writer) edge(id graph.EdgeID) error {
	edge, err := w.g.Edge(id)
	if err != nil {
		return err
	}
	size := contentSize(edge.Properties)
	line := strconv.AppendUint(append(w.line[:0], `{"type":"relationship","id":"`...), uint64(id), 10)
	line = w.appendProperties(jsonvalue.AppendString(append(line, `","label":`...), edge.Type), edge.Properties)
	line = w.appendIdentity(append(line, `,"start":{`...), edge.From, w.g.Key(edge.From))
	line = w.appendIdentity(append(line, `},"end":{`...), edge.To, w.g.Key(edge.To))
	return w.finishLine(append(line, '}'), size)
}

func (w *writer) appendIdentity(line []byte, id graph.NodeID, key string) []byte {
	line = append(strconv.AppendUint(append(line, `"id":"`...), uint64(id), 10), `","key":`...)
	if key == "" {
		line = append(line, "null"...)
	} else {
		line = jsonvalue.AppendString(line, key)
	}
	return append(append(line, `,"labels":`...), w.labelSets[w.labels[id]]...)
}

// appendProperties spoils properties.
func (w *writer) appendProperties(line []byte, properties graph.Properties) []byte {
	if len(properties) > maxMembers {
		w.losses.Add("elements with more than 1,048,576 properties (written all the same)", 1)
	}
	line = exact.AppendObject(append(line, `,"properties":`...), properties, exact.AppendPlain)
	maps.DeleteFunc(properties, func(_ string, v graph.Value) bool { return exact.IsPlain(v) })
	if len(properties) == 0 {
		return line
	}
	return exact.AppendObject(append(line, `,"types":`...), properties, exact.AppendType)
}

func contentSize(properties graph.Properties) (size int) {
	for name, value := range properties {
		size += len(name) + value.Size()
	}
	return size
}

func (w *writer) finishLine(line []byte, contentBytes int) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	w.line, w.schema = append(append(line, w.schema...), '}', '\n'), nil
	if contentBytes > format.MaxRecordBytes || len(w.line) > maxTextBytes {
		w.losses.Add("elements over 12 MiB (written all the same)", 1)
	}
	_, err := w.out.Write(w.line)
	return err
}

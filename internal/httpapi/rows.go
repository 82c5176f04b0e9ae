package httpapi

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
	"github.com/graftdb/graft/internal/query"
)

// An encoder appends rows as JSON.
type encoder struct {
	bytes []byte
	// typed wraps each value that JSON would blur in an object that names its type.
	typed bool

	elements cypher.Row
	end      int // that the row must not pass
	err      error
}

func (e *encoder) row(row cypher.Row) error {
	e.elements, e.end, e.err = row, len(e.bytes)+query.MaxRowBytes, nil
	e.list(len(row.Values), func(i int) { e.value(row.Values[i]) })
	e.elements = cypher.Row{}
	return e.err
}

func (e *encoder) raw(text string) {
	if e.bytes = append(e.bytes, text...); len(e.bytes) > e.end && e.err == nil {
		e.err = query.RowTooLarge()
	}
}

func (e *encoder) text(text string) {
	if !utf8.ValidString(text) {
		e.err = fmt.Errorf("%w: a string in the result is not UTF-8; convert its source", graph.ErrInvalid)
	} else if len(text) > query.MaxRowBytes {
		e.err = query.RowTooLarge()
	} else {
		e.bytes = jsonvalue.AppendString(e.bytes, text)
	}
}

func (e *encoder) id(before string, id uint64) {
	e.raw(before)
	e.bytes = strconv.AppendInt(e.bytes, int64(id), 10) // A virtual element's is negative.
}

func (e *encoder) each(open, end string, count int, item func(int)) {
	e.raw(open)
	for i := 0; i < count && e.err == nil; i++ {
		if i > 0 {
			e.raw(",")
		}
		item(i)
	}
	e.raw(end)
}

func (e *encoder) list(count int, item func(int)) { e.each("[", "]", count, item) }

func (e *encoder) entries(entries []value.Entry) {
	e.each("{", "}", len(entries), func(i int) {
		e.text(entries[i].Key)
		e.raw(":")
		e.value(entries[i].Value)
	})
}

func (e *encoder) value(v value.Value) {
	if name := typeName(v.Kind()); e.typed && name != "" {
		e.raw(`{"type":"` + name + `","value":`)
		defer e.raw("}")
	}
	switch v.Kind() {
	case value.KindString:
		e.text(v.Text())
	case value.KindList:
		e.list(len(v.Items()), func(i int) { e.value(v.Items()[i]) })
	case value.KindMap:
		e.entries(v.Entries())
	case value.KindNode:
		e.node(v.Node())
	case value.KindEdge:
		e.edge(v.Edge())
	case value.KindPath:
		path := v.Path()
		e.each(`{"nodes":[`, "]", len(path.Nodes), func(i int) { e.node(path.Nodes[i]) })
		e.each(`,"edges":[`, "]}", len(path.Edges), func(i int) { e.edge(path.Edges[i]) })
	default:
		stored, _ := v.Stored()
		encoded, err := stored.MarshalJSON()
		if err != nil {
			e.err = err
		} else if e.typed && (v.Kind() == value.KindInt || v.Kind() == value.KindFloat) {
			e.text(strings.Trim(string(encoded), `"`))
		} else {
			e.bytes = append(e.bytes, encoded...)
		}
	}
}

// typeName returns "" for a kind that JSON has.
func typeName(kind value.Kind) string {
	switch kind {
	case value.KindNull, value.KindBool, value.KindString, value.KindList:
		return ""
	case value.KindNode:
		return "node"
	case value.KindEdge:
		return "edge"
	case value.KindPath:
		return "path"
	case value.Kind(graph.KindLocalTime):
		return "local_time"
	case value.Kind(graph.KindDateTime):
		return "date_time"
	case value.Kind(graph.KindLocalDateTime):
		return "local_date_time"
	default:
		return graph.Kind(kind).String()
	}
}

func (e *encoder) node(id graph.NodeID) {
	node := e.elements.Node(id)
	e.id(`{"id":`, uint64(id))
	if e.raw(`,"key":`); node.Key == "" {
		e.raw("null")
	} else {
		e.text(node.Key)
	}
	e.each(`,"labels":[`, "]", len(node.Labels), func(i int) { e.text(node.Labels[i]) })
	e.properties(node.Properties)
}

func (e *encoder) edge(id graph.EdgeID) {
	edge := e.elements.Edge(id)
	e.id(`{"id":`, uint64(id))
	e.id(`,"from":`, uint64(edge.From))
	e.id(`,"to":`, uint64(edge.To))
	e.raw(`,"type":`)
	e.text(edge.Type)
	e.properties(edge.Properties)
}

func (e *encoder) properties(properties graph.Properties) {
	e.raw(`,"properties":`)
	e.entries(value.FromProperties(properties).Entries())
	e.raw("}")
}

package server

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/internal/wire"
)

// Field numbers of query.proto.
const (
	rowsField  protowire.Number = 2 // of QueryResponse
	partsField protowire.Number = 1 // of Row, QueryList and QueryMap

	plainField, listField, mapField protowire.Number = 1, 2, 3 // of QueryValue
	nodeField, edgeField, pathField protowire.Number = 4, 5, 6

	keyField, entryField           protowire.Number = 1, 2 // of a map's entry
	pathNodesField, pathEdgesField protowire.Number = 1, 2
)

// A rowEncoder writes a row without making its message, so that one which is too
// large is refused at the limit, whatever it would have grown to.
type rowEncoder struct {
	cypher.Row
	encoded []byte
	limit   int // on len(encoded)
	err     error
}

// appendRow adds a row to an encoded QueryResponse.
func appendRow(page []byte, row cypher.Row) ([]byte, error) {
	e := rowEncoder{Row: row, encoded: page, limit: len(page) + query.MaxRowBytes}
	e.items(rowsField, row.Values)
	return e.encoded, e.err
}

// open begins a field that holds a message, and returns what close needs.
func (e *rowEncoder) open(field protowire.Number) (start int) {
	e.encoded = append(protowire.AppendTag(e.encoded, field, protowire.BytesType), 0) // the usual room for a length
	return len(e.encoded)
}

func (e *rowEncoder) close(start int) {
	if e.err == nil && len(e.encoded) > e.limit {
		e.err = query.RowTooLarge()
	}
	if e.err == nil {
		var room [10]byte
		e.encoded = slices.Replace(e.encoded, start-1, start, protowire.AppendVarint(room[:0], uint64(len(e.encoded)-start))...)
	}
}

func (e *rowEncoder) items(field protowire.Number, items []value.Value) {
	defer e.close(e.open(field))
	for i := 0; i < len(items) && e.err == nil; i++ {
		e.value(partsField, items[i])
	}
}

func (e *rowEncoder) value(field protowire.Number, v value.Value) {
	defer e.close(e.open(field))
	switch v.Kind() {
	case value.KindList:
		e.items(listField, v.Items())
	case value.KindMap:
		e.entries(v.Entries())
	case value.KindNode:
		e.message(nodeField, wire.FromNode(e.Node(v.Node())))
	case value.KindEdge:
		e.message(edgeField, wire.FromEdge(e.Edge(v.Edge())))
	case value.KindPath:
		e.path(v.Path())
	default:
		if stored, _ := v.Stored(); stored.Size() > query.MaxRowBytes {
			e.err = query.RowTooLarge()
		} else {
			e.message(plainField, wire.FromValue(stored))
		}
	}
}

func (e *rowEncoder) entries(entries []value.Entry) {
	defer e.close(e.open(mapField))
	for i := 0; i < len(entries) && e.err == nil; i++ {
		if !utf8.ValidString(entries[i].Key) {
			e.err = errNotText()
			return
		}
		start := e.open(partsField)
		e.encoded = protowire.AppendString(protowire.AppendTag(e.encoded, keyField, protowire.BytesType), entries[i].Key)
		e.value(entryField, entries[i].Value)
		e.close(start)
	}
}

func (e *rowEncoder) path(p value.Path) {
	defer e.close(e.open(pathField))
	for i := 0; i < len(p.Nodes) && e.err == nil; i++ {
		e.message(pathNodesField, wire.FromNode(e.Node(p.Nodes[i])))
	}
	for i := 0; i < len(p.Edges) && e.err == nil; i++ {
		e.message(pathEdgesField, wire.FromEdge(e.Edge(p.Edges[i])))
	}
}

func (e *rowEncoder) message(field protowire.Number, m proto.Message) {
	defer e.close(e.open(field))
	if encoded, err := (proto.MarshalOptions{}).MarshalAppend(e.encoded, m); err != nil {
		e.err = errNotText() // its only cause
	} else {
		e.encoded = encoded
	}
}

func errNotText() error {
	return fmt.Errorf("%w: a string in the result is not UTF-8; convert its source", graph.ErrInvalid)
}

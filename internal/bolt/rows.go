package bolt

import (
	"fmt"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/bolt/packstream"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/internal/query"
)

const tagNode, tagEdge, tagPathEdge, tagPath = 'N', 'R', 'r', 'P'

// A rowEncoder makes RECORD messages. Equal rows give equal bytes.
type rowEncoder struct {
	packstream.Encoder
	elementIDs bool
	row        cypher.Row
}

func (s *session) rowEncoder() rowEncoder {
	return rowEncoder{Encoder: packstream.Encoder{LegacyTimes: s.legacyTimes}, elementIDs: s.version >= withElementID}
}

// encode returns bytes that are valid until its next call.
func (e *rowEncoder) encode(row cypher.Row) ([]byte, error) {
	e.Bytes, e.Mended, e.row = e.Bytes[:0], false, row
	e.Struct(tagRecord, 1)
	e.items(row.Values)
	switch e.row = (cypher.Row{}); {
	case e.full():
		return nil, query.RowTooLarge()
	case e.Mended:
		return nil, fmt.Errorf("%w: a string in the result is not UTF-8; convert its source", graph.ErrInvalid)
	default:
		return e.Bytes, nil
	}
}

// full stops a row at the limit, whatever it would have grown to.
func (e *rowEncoder) full() bool { return len(e.Bytes) > query.MaxRowBytes }

func (e *rowEncoder) items(items []value.Value) {
	e.List(len(items))
	for i := 0; i < len(items) && !e.full(); i++ {
		e.value(items[i])
	}
}

func (e *rowEncoder) value(v value.Value) {
	switch v.Kind() {
	case value.KindList:
		e.items(v.Items())
	case value.KindMap:
		entries := v.Entries()
		e.Map(len(entries))
		for i := 0; i < len(entries) && !e.full(); i++ {
			e.String(entries[i].Key)
			e.value(entries[i].Value)
		}
	case value.KindNode:
		e.node(e.row.Node(v.Node()))
	case value.KindEdge:
		e.edge(e.row.Edge(v.Edge()))
	case value.KindPath:
		e.path(v.Path())
	default:
		stored, _ := v.Stored()
		e.Value(stored)
	}
}

// element writes a structure that ends with the element ids of named, where the version has those.
func (e *rowEncoder) element(tag byte, fields int, write func(), named ...value.Value) {
	if !e.elementIDs {
		named = nil
	}
	e.Struct(tag, fields+len(named))
	write()
	for _, element := range named {
		e.String(function.ElementID(element))
	}
}

func (e *rowEncoder) node(n graph.Node) {
	e.element(tagNode, 3, func() {
		e.Int(int64(n.ID))
		e.List(len(n.Labels))
		for _, label := range n.Labels {
			e.String(label)
		}
		e.Entries(n.Properties)
	}, value.Node(n.ID))
}

func (e *rowEncoder) edge(edge graph.Edge) {
	e.element(tagEdge, 5, func() {
		e.Int(int64(edge.ID))
		e.Int(int64(edge.From))
		e.Int(int64(edge.To))
		e.String(edge.Type)
		e.Entries(edge.Properties)
	}, value.Edge(edge.ID), value.Node(edge.From), value.Node(edge.To))
}

// path writes each node and edge once, and then the steps: an edge's place from 1,
// negative against its direction, and the next node's place from 0.
func (e *rowEncoder) path(p value.Path) {
	nodes, nodePlaces := distinct(p.Nodes)
	edges, edgePlaces := distinct(p.Edges)
	e.Struct(tagPath, 3)
	e.List(len(nodes))
	for i := 0; i < len(nodes) && !e.full(); i++ {
		e.node(e.row.Node(nodes[i]))
	}
	sources := make([]graph.NodeID, len(edges))
	e.List(len(edges))
	for i := 0; i < len(edges) && !e.full(); i++ {
		edge := e.row.Edge(edges[i])
		sources[i] = edge.From
		e.element(tagPathEdge, 3, func() {
			e.Int(int64(edge.ID))
			e.String(edge.Type)
			e.Entries(edge.Properties)
		}, value.Edge(edge.ID))
	}
	e.List(2 * len(p.Edges))
	for i, id := range p.Edges {
		if place := edgePlaces[id]; sources[place] == p.Nodes[i] {
			e.Int(place + 1)
		} else {
			e.Int(-place - 1)
		}
		e.Int(nodePlaces[p.Nodes[i+1]])
	}
}

func distinct[ID comparable](ids []ID) (once []ID, places map[ID]int64) {
	places = make(map[ID]int64, len(ids))
	for _, id := range ids {
		if _, seen := places[id]; !seen {
			places[id], once = int64(len(once)), append(once, id)
		}
	}
	return once, places
}

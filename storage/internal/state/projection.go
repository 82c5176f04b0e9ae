package state

import (
	"iter"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/index"
	"github.com/graftdb/graft/storage/internal/sortkey"
)

// A Projection reads some properties of the elements in a scope, without an
// index. It is valid until the graph changes.
type Projection struct {
	g       *Graph
	table   base.Table
	scope   ident.Token
	columns [graph.MaxIndexedProperties]ident.Token
	width   int
}

// Project takes at most graph.MaxIndexedProperties properties.
func (g *Graph) Project(scope graph.Scope, properties []string) Projection {
	p := Projection{g: g, width: len(properties)}
	if scope.Edges {
		p.table, p.scope = base.EdgeProperties, g.Types.Token(scope.Name)
	} else {
		p.table, p.scope = base.NodeProperties, g.Labels.Token(scope.Name)
	}
	for i, name := range properties {
		p.columns[i] = g.PropertyNames.Token(name)
	}
	return p
}

// Contains reports whether an element exists and is in the scope.
func (p *Projection) Contains(id uint64) bool {
	if p.table == base.EdgeProperties {
		edge, ok := p.g.Edge(graph.EdgeID(id))
		return ok && edge.Type == p.scope
	}
	return p.g.HasNode(graph.NodeID(id)) && !p.g.Cell(base.Labels, ident.Slot(id), p.scope).IsNull()
}

// Elements yields the ids in the scope by ascending slot.
func (p *Projection) Elements() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		if p.table == base.NodeProperties {
			for slot := range p.g.Labelled(p.scope) {
				if !yield(uint64(p.g.NodeAt(slot))) {
					return
				}
			}
			return
		}
		for slot, left := uint32(0), p.g.typeCounts.of(p.scope); left > 0 && slot < p.g.EdgeSlots.Count(); slot++ {
			if edge := p.g.EdgeAt(slot); edge.State.Live() && edge.Type == p.scope {
				if left--; !yield(edge.State.ID(slot)) {
					return
				}
			}
		}
	}
}

// Value returns the i-th property of an element that exists, or null.
func (p *Projection) Value(id uint64, i int) graph.Value {
	return p.g.Cell(p.table, ident.Slot(id), p.columns[i])
}

// Matchable reports whether the values of an element that exists can equal any.
func (p *Projection) Matchable(id uint64) bool {
	for i := range p.width {
		if _, ok := sortkey.Append(make([]byte, 0, 64), p.Value(id, i)); !ok {
			return false
		}
	}
	return true
}

func (p *Projection) appendKey(dst []byte, id uint64) (key []byte, complete bool) {
	for i := range p.width {
		value := p.Value(id, i)
		if value.IsNull() {
			return dst, false
		}
		dst, _ = sortkey.Append(dst, value)
	}
	return dst, true
}

// Key returns an element's sort key, if it is in the scope and has every property.
func (p *Projection) Key(id uint64) (string, bool) {
	if !p.Contains(id) {
		return "", false
	}
	key, complete := p.appendKey(make([]byte, 0, 64), id)
	if !complete {
		return "", false
	}
	return string(key), true
}

// Entries yields, by ascending slot, the elements that have a Key. Each key is
// valid only until the next.
func (p *Projection) Entries() iter.Seq[index.Entry] {
	return func(yield func(index.Entry) bool) {
		var key []byte
		for id := range p.Elements() {
			var complete bool
			if key, complete = p.appendKey(key[:0], id); complete && !yield(index.Entry{Key: codec.Borrow(key), ID: id}) {
				return
			}
		}
	}
}

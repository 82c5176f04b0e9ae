package storage

import (
	"iter"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
)

// A Position places a graph in its history.
type Position struct {
	History  uint64 // tells one sequence of revisions from another
	Index    uint64 // of the last log record applied
	Revision uint64 // the number of transactions committed
	Time     int64  // of the last one, in Unix nanoseconds; it never goes back
}

// A Reader is the reading half of a View, a Draft or a Tx. An element that does
// not exist has no key, labels, properties or edges. An iterator is valid as
// long as its Reader is, and nothing may be written through a Tx while it runs.
type Reader struct {
	g     *state.Graph
	reads *readSet // of a branch. Every exported method notes there what its answer depends on.
}

// Position returns the revision that r sees.
func (r Reader) Position() Position { return Position(r.g.Position) }

// NodeCount returns the number of nodes.
func (r Reader) NodeCount() int {
	r.note(scopeItem(graph.Label("")))
	return r.g.NodeSlots.Live()
}

// EdgeCount returns the number of edges.
func (r Reader) EdgeCount() int {
	r.note(scopeItem(graph.EdgeType("")))
	return r.g.EdgeSlots.Live()
}

// HasNode reports whether a node exists.
func (r Reader) HasNode(id graph.NodeID) bool {
	r.note(nodeItem(itemExists, id, ""))
	return r.g.HasNode(id)
}

// Lookup returns the node that has key.
func (r Reader) Lookup(key string) (graph.NodeID, bool) {
	r.note(nodeItem(itemKey, 0, key))
	return r.g.Lookup(key)
}

// Node returns a whole node, or an error matching graph.ErrNotFound.
func (r Reader) Node(id graph.NodeID) (graph.Node, error) {
	r.note(nodeItem(itemWhole, id, ""))
	if !r.g.HasNode(id) {
		return graph.Node{}, state.MissingNode(id)
	}
	slot := ident.Slot(id)
	return graph.Node{
		ID: id, Key: strings.Clone(r.g.Key(slot)), Labels: r.labels(slot), Properties: r.properties(base.NodeProperties, slot),
	}, nil
}

// Key returns a node's key, or "" if it has none.
func (r Reader) Key(id graph.NodeID) string {
	r.note(nodeItem(itemProperty, id, graph.KeyProperty))
	if !r.g.HasNode(id) {
		return ""
	}
	return strings.Clone(r.g.Key(ident.Slot(id)))
}

func (r Reader) labels(slot uint32) []string { return r.labelsInto(nil, slot) }

// labelsInto returns a node's labels, sorted, in the room of buffer.
func (r Reader) labelsInto(buffer []string, slot uint32) []string {
	labels := buffer[:0]
	for label := range r.g.Cells(base.Labels, slot) {
		labels = append(labels, r.g.Labels.Name(label))
	}
	slices.Sort(labels)
	return labels
}

func (r Reader) properties(table base.Table, slot uint32) graph.Properties {
	properties := graph.Properties{}
	for name, value := range r.g.Cells(table, slot) {
		properties[r.g.PropertyNames.Name(name)] = value.Clone()
	}
	return properties
}

// HasLabel reports whether a node has a label.
func (r Reader) HasLabel(id graph.NodeID, label string) bool {
	r.note(nodeItem(itemLabel, id, label))
	return r.g.HasNode(id) && r.g.HasLabel(ident.Slot(id), r.g.Labels.Token(label))
}

// NodeProperty returns one property of a node, or null.
func (r Reader) NodeProperty(id graph.NodeID, name string) graph.Value {
	r.note(nodeItem(itemProperty, id, name))
	if !r.g.HasNode(id) {
		return graph.Value{}
	}
	return r.g.Cell(base.NodeProperties, ident.Slot(id), r.g.PropertyNames.Token(name)).Clone()
}

// Nodes yields every node, in the same order on every member.
func (r Reader) Nodes() iter.Seq[graph.NodeID] {
	r.note(scopeItem(graph.Label("")))
	return r.g.Nodes()
}

// NodesLabelled yields the nodes that have a label, in the order of Nodes.
func (r Reader) NodesLabelled(label string) iter.Seq[graph.NodeID] {
	r.note(scopeItem(graph.Label(label)))
	return func(yield func(graph.NodeID) bool) {
		for slot := range r.g.Labelled(r.g.Labels.Token(label)) {
			if !yield(r.g.NodeAt(slot)) {
				return
			}
		}
	}
}

// HasEdge reports whether an edge exists.
func (r Reader) HasEdge(id graph.EdgeID) bool {
	r.note(edgeItem(itemExists, id, ""))
	_, ok := r.g.Edge(id)
	return ok
}

// Edge returns a whole edge, or an error matching graph.ErrNotFound.
func (r Reader) Edge(id graph.EdgeID) (graph.Edge, error) {
	r.note(edgeItem(itemWhole, id, ""))
	edge, ok := r.g.Edge(id)
	if !ok {
		return graph.Edge{}, state.MissingEdge(id)
	}
	return graph.Edge{
		ID: id, From: r.g.NodeAt(edge.From), To: r.g.NodeAt(edge.To), Type: r.g.Types.Name(edge.Type),
		Properties: r.properties(base.EdgeProperties, ident.Slot(id)),
	}, nil
}

// EdgeProperty returns one property of an edge, or null.
func (r Reader) EdgeProperty(id graph.EdgeID, name string) graph.Value {
	r.note(edgeItem(itemProperty, id, name))
	if !r.HasEdge(id) {
		return graph.Value{}
	}
	return r.g.Cell(base.EdgeProperties, ident.Slot(id), r.g.PropertyNames.Token(name)).Clone()
}

// Edges yields every edge, in the same order on every member.
func (r Reader) Edges() iter.Seq[graph.EdgeID] {
	r.note(scopeItem(graph.EdgeType("")))
	return func(yield func(graph.EdgeID) bool) {
		for slot := range r.g.EdgeSlots.Count() {
			if s := r.g.EdgeAt(slot).State; s.Live() && !yield(graph.EdgeID(s.ID(slot))) {
				return
			}
		}
	}
}

// Meta returns one entry of the store's metadata: byte strings that are logged
// and snapshotted with the graph but are no part of it, and stay on the heap.
func (r Reader) Meta(key string) (string, bool) { return r.g.Meta.Get(key) }

// MetaWithPrefix yields, in order, the metadata whose key starts with prefix.
func (r Reader) MetaWithPrefix(prefix string) iter.Seq2[string, string] {
	return r.g.Meta.WithPrefix(prefix)
}

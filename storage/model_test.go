package storage_test

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// A model is what a store should hold. Its elements are replaced, never
// changed, so clones share them.
type model struct {
	position storage.Position
	nodes    map[graph.NodeID]graph.Node
	edges    map[graph.EdgeID]graph.Edge
	keys     map[string]graph.NodeID // 0 for a key that is no longer in use
	meta     map[string]string
	// Every id that was ever committed, in order.
	nodeIDs []graph.NodeID
	edgeIDs []graph.EdgeID
}

func newModel(position storage.Position) *model {
	return &model{
		position: position, nodes: map[graph.NodeID]graph.Node{}, edges: map[graph.EdgeID]graph.Edge{},
		keys: map[string]graph.NodeID{"": 0}, meta: map[string]string{},
	}
}

func (m *model) clone() *model {
	return &model{
		m.position, maps.Clone(m.nodes), maps.Clone(m.edges), maps.Clone(m.keys), maps.Clone(m.meta),
		slices.Clip(m.nodeIDs), slices.Clip(m.edgeIDs),
	}
}

func bySlot[ID ~uint64](a, b ID) int { return cmp.Compare(uint32(a), uint32(b)) }

// compare returns the first thing that any method of r gets wrong.
func (m *model) compare(r storage.Reader) error {
	if r.Position() != m.position || r.NodeCount() != len(m.nodes) || r.EdgeCount() != len(m.edges) {
		return fmt.Errorf("%d nodes and %d edges at %+v, want %d and %d at %+v",
			r.NodeCount(), r.EdgeCount(), r.Position(), len(m.nodes), len(m.edges), m.position)
	}
	for _, part := range []func(storage.Reader) error{m.compareScans, m.compareNodes, m.compareEdges, m.compareLinks, m.compareMeta} {
		if err := part(r); err != nil {
			return fmt.Errorf("at index %d: %w", m.position.Index, err)
		}
	}
	return nil
}

// sameSequence also stops got half-way, which panics if got goes on.
func sameSequence[T comparable](what string, got iter.Seq[T], want []T) error {
	if all := slices.Collect(got); !slices.Equal(all, want) {
		return fmt.Errorf("%s yields %v, want %v", what, all, want)
	}
	left := len(want) / 2
	for range got {
		if left--; left < 0 {
			break
		}
	}
	return nil
}

func (m *model) compareScans(r storage.Reader) error {
	nodes := slices.SortedFunc(maps.Keys(m.nodes), bySlot)
	err := errors.Join(sameSequence("Nodes", r.Nodes(), nodes), sameSequence("Edges", r.Edges(), slices.SortedFunc(maps.Keys(m.edges), bySlot)))
	for _, label := range append(labelNames(), "unused") {
		want := slices.DeleteFunc(slices.Clone(nodes), func(id graph.NodeID) bool { return !slices.Contains(m.nodes[id].Labels, label) })
		err = errors.Join(err, sameSequence("NodesLabelled "+label, r.NodesLabelled(label), want))
	}
	for key, want := range m.keys {
		if got, ok := r.Lookup(key); got != want || ok != (want != 0) {
			return fmt.Errorf("key %q gives node %d, %t; want %d", key, got, ok, want)
		}
	}
	return err
}

// impossibleIDs would name the elements of slots 0 and 1 if bits were dropped.
func impossibleIDs[ID ~uint64]() []ID {
	return []ID{0, 1<<48 | 1, 1<<63 | 1, 1 << 48, 1<<32 - 1, 1<<64 - 1}
}

func (m *model) compareNodes(r storage.Reader) error {
	labels, properties := append(labelNames(), "unused"), append(propertyNames(), "unused")
	for _, id := range append(impossibleIDs[graph.NodeID](), m.nodeIDs...) {
		want, exists := m.nodes[id]
		got, err := r.Node(id)
		if r.HasNode(id) != exists || errors.Is(err, graph.ErrNotFound) == exists || got.ID != want.ID || got.Key != want.Key || r.Key(id) != want.Key ||
			!slices.Equal(got.Labels, want.Labels) || !maps.Equal(got.Properties, want.Properties) {
			return fmt.Errorf("node %d is %v (%v), want %v", id, got, fmt.Sprint(err), want)
		}
		for _, label := range labels {
			if r.HasLabel(id, label) != slices.Contains(want.Labels, label) {
				return fmt.Errorf("HasLabel(%d, %q) is wrong for %v", id, label, want)
			}
		}
		for _, name := range properties {
			if value := r.NodeProperty(id, name); value != want.Properties[name] {
				return fmt.Errorf("NodeProperty(%d, %q) is %v, want %v", id, name, value, want.Properties[name])
			}
		}
	}
	return nil
}

func (m *model) compareEdges(r storage.Reader) error {
	type ends struct {
		from, to graph.NodeID
		edgeType string
	}
	lowest, used := map[ends]graph.EdgeID{}, []ends{}
	properties := append(propertyNames(), "unused")
	for _, id := range append(impossibleIDs[graph.EdgeID](), m.edgeIDs...) {
		want, exists := m.edges[id]
		got, err := r.Edge(id)
		if r.HasEdge(id) != exists || errors.Is(err, graph.ErrNotFound) == exists || got.ID != want.ID || got.From != want.From ||
			got.To != want.To || got.Type != want.Type || !maps.Equal(got.Properties, want.Properties) {
			return fmt.Errorf("edge %d is %v (%v), want %v", id, got, fmt.Sprint(err), want)
		}
		for _, name := range properties {
			if value := r.EdgeProperty(id, name); value != want.Properties[name] {
				return fmt.Errorf("EdgeProperty(%d, %q) is %v, want %v", id, name, value, want.Properties[name])
			}
		}
		if e := (ends{want.From, want.To, want.Type}); exists {
			lowest[e] = min(id, cmp.Or(lowest[e], id))
			used = append(used, e, ends{e.to, e.from, e.edgeType}, ends{e.from, e.to + 1<<32, e.edgeType}, ends{e.from, e.to, typeNames()[id%3]})
		}
	}
	for _, e := range used {
		if got, ok := r.FindEdge(e.from, e.edgeType, e.to); got != lowest[e] || ok != (got != 0) {
			return fmt.Errorf("FindEdge(%v) is %d, %t; want %d", e, got, ok, lowest[e])
		}
	}
	return nil
}

type modelLink struct {
	edgeType storage.EdgeType
	node     graph.NodeID
	edge     graph.EdgeID
}

func (m *model) compareLinks(r storage.Reader) error {
	rows := [2]map[graph.NodeID][]modelLink{{}, {}}
	for _, e := range m.edges {
		t, ok := r.EdgeType(e.Type)
		if !ok || r.TypeName(t) != e.Type {
			return fmt.Errorf("the type %q comes back as %q, %t", e.Type, r.TypeName(t), ok)
		}
		rows[graph.Outgoing][e.From] = append(rows[graph.Outgoing][e.From], modelLink{t, e.To, e.ID})
		rows[graph.Incoming][e.To] = append(rows[graph.Incoming][e.To], modelLink{t, e.From, e.ID})
	}
	for i, id := range append(impossibleIDs[graph.NodeID](), m.nodeIDs...) {
		out, in := rows[graph.Outgoing][id], rows[graph.Incoming][id]
		for _, row := range [][]modelLink{out, in} {
			slices.SortFunc(row, func(a, b modelLink) int {
				return cmp.Or(cmp.Compare(a.edgeType, b.edgeType), bySlot(a.node, b.node), cmp.Compare(a.edge, b.edge))
			})
		}
		oneType := storage.EdgeType(1 + (i+int(m.position.Index))%4)
		for direction, want := range [][]modelLink{out, in, slices.Concat(out, in), nil} {
			ofType := slices.DeleteFunc(slices.Clone(want), func(l modelLink) bool { return l.edgeType != oneType })
			if err := errors.Join(
				sameSequence("Links", linksOf(r, id, graph.Direction(direction), storage.AnyType), want),
				sameSequence("Links of a type", linksOf(r, id, graph.Direction(direction), oneType), ofType),
			); err != nil {
				return fmt.Errorf("node %d, direction %d: %w", id, direction, err)
			}
		}
	}
	return nil
}

func linksOf(r storage.Reader, id graph.NodeID, direction graph.Direction, t storage.EdgeType) iter.Seq[modelLink] {
	return func(yield func(modelLink) bool) {
		r.Links(id, direction, t)(func(l storage.Link) bool { return yield(modelLink{l.Type(), l.Node(), l.Edge()}) })
	}
}

func (m *model) compareMeta(r storage.Reader) error {
	for _, prefix := range []string{"", "a", "b\xff", "c"} {
		var got, want []string
		for key, value := range r.MetaWithPrefix(prefix) {
			got = append(got, key, value)
		}
		for _, key := range slices.Sorted(maps.Keys(m.meta)) {
			if strings.HasPrefix(key, prefix) {
				want = append(want, key, m.meta[key])
			}
		}
		if !slices.Equal(got, want) {
			return fmt.Errorf("the metadata under %q is %q, want %q", prefix, got, want)
		}
	}
	for _, key := range append(slices.Collect(maps.Keys(m.meta)), "", "a", "c") {
		want, exists := m.meta[key]
		if got, ok := r.Meta(key); got != want || ok != exists {
			return fmt.Errorf("Meta(%q) is %q, %t; want %q, %t", key, got, ok, want, exists)
		}
	}
	return nil
}

package snapshot

import (
	"cmp"
	"iter"
	"slices"
	"strings"
)

// A Graph joins the components of a snapshot. It keeps where each record is, at
// 24 bytes a record, and decodes labels and properties when they are asked for.
// It is safe for concurrent use, and valid, as are the keys and payloads that it
// returns, until its Reader is closed.
//
// It shows what the files hold, whatever the GraphConfig: an undirected edge
// twice, all parallel edges, and the leftovers of deleted nodes.
type Graph struct {
	Adjacency   *Adjacency
	Constraints []Constraint
	IndexDefs   []IndexDef
	Skipped     Skipped

	keys       *keyTable // nil without a mapper
	ids        []uint64  // ascending
	tombstones []uint64  // ascending

	nodeLabels, pairLabels         section
	nodeProperties, pairProperties section
	handles                        section
	handleKeys                     []string

	dropped, parallel bitset // of slots
}

// Skipped counts what a snapshot holds that is no part of its graph.
type Skipped struct {
	Slots          int // with an end that has no key, or in no row
	RepeatedSlots  int // with the source, target and handle of an earlier one
	NodeRecords    int // labels, properties and tombstones of ids that have no key
	PairRecords    int // labels and properties of pairs that have no edge
	HandleRecords  int // that match no edge
	MalformedLists int // properties in properties.bin
}

// Node is a node of a Graph.
type Node struct {
	ID      uint64
	Key     string // as its KeyType's text; empty without a mapper
	Deleted bool
}

// Edge is one slot of a Graph.
type Edge struct {
	Src, Dst  uint64
	Handle    uint64 // 0 for none
	Weight    uint64 // as from Adjacency.Weight
	Parallel  bool   // another edge has the same Src and Dst
	HasRecord bool   // edgehandles.bin describes this very edge
}

// Attributes are an element's labels and properties, each sorted and distinct.
type Attributes struct {
	Labels     []string
	Properties []NamedValue
}

// NamedValue is a property. If its value is a list, Items succeeds.
type NamedValue struct {
	Name  string
	Value Value
}

// Nodes yields the nodes by ascending id. Without a mapper they are those that
// some slot or record mentions.
func (g *Graph) Nodes() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for _, id := range g.ids {
			if !yield(g.node(id)) {
				return
			}
		}
	}
}

// Node returns the node with this id, if there is one.
func (g *Graph) Node(id uint64) (Node, bool) {
	if !g.has(id) {
		return Node{}, false
	}
	return g.node(id), true
}

func (g *Graph) has(id uint64) bool {
	if g.keys != nil {
		return g.keys.has(id)
	}
	_, found := slices.BinarySearch(g.ids, id)
	return found
}

func (g *Graph) node(id uint64) Node {
	n := Node{ID: id}
	if _, n.Deleted = slices.BinarySearch(g.tombstones, id); g.keys != nil {
		n.Key = g.keys.key(id)
	}
	return n
}

// Edges yields the edges in file order. Both ends of each are among Nodes.
func (g *Graph) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		a := g.Adjacency
		for _, src := range g.ids {
			for slot, end := a.Row(src); slot < end; slot++ {
				if g.dropped.has(slot) {
					continue
				}
				e := Edge{Src: src, Dst: a.Target(slot), Handle: a.Handle(slot), Weight: a.Weight(slot), Parallel: g.parallel.has(slot)}
				if e.HasRecord = len(g.handleRecords(e.Src, e.Dst, e.Handle)) > 0; !yield(e) {
					return
				}
			}
		}
	}
}

// Names returns every label and property name in the tables, some more than once.
func (g *Graph) Names() []string {
	return slices.Concat(g.nodeLabels.names, g.nodeProperties.names, g.handles.names, g.handleKeys)
}

// NodeAttributes returns a node's labels and properties.
func (g *Graph) NodeAttributes(id uint64) Attributes {
	return Attributes{g.nodeLabels.labels(id, 0), g.nodeProperties.properties(id, 0)}
}

// PairAttributes returns the labels and properties that the edges from src to
// dst share.
func (g *Graph) PairAttributes(src, dst uint64) Attributes {
	return Attributes{g.pairLabels.labels(src, dst), g.pairProperties.properties(src, dst)}
}

// EdgeAttributes returns an edge's effective labels and properties: those of its
// own record if it has one, and otherwise its pair's. A record without labels
// takes the pair's labels.
func (g *Graph) EdgeAttributes(e Edge) (a Attributes) {
	records := g.handleRecords(e.Src, e.Dst, e.Handle)
	if len(records) == 0 {
		return g.PairAttributes(e.Src, e.Dst)
	}
	for _, record := range records {
		d := g.handles.decoderAt(record)
		d.uint64() // the handle
		for range d.uint32() {
			a.Labels = append(a.Labels, g.handles.names[d.uint32()])
		}
		for range d.uint32() {
			a.Properties = append(a.Properties, d.checkedProperty(g.handleKeys))
		}
	}
	if len(a.Labels) == 0 {
		a.Labels = g.pairLabels.labels(e.Src, e.Dst)
	}
	return Attributes{sortedSet(a.Labels), lastOfEachName(a.Properties)}
}

func (g *Graph) handleRecords(src, dst, handle uint64) []position {
	if handle == 0 {
		return nil
	}
	return equalRange(g.handles.of(src, dst), func(p position) int { return cmp.Compare(g.handles.handleAt(p), handle) })
}

func (s *section) labels(src, dst uint64) (labels []string) {
	for _, record := range s.of(src, dst) {
		d := s.decoderAt(record)
		labels = append(labels, s.names[d.uint32()])
	}
	return sortedSet(labels)
}

func (s *section) properties(src, dst uint64) []NamedValue {
	records := s.of(src, dst)
	properties := make([]NamedValue, len(records))
	for i, record := range records {
		d := s.decoderAt(record)
		properties[i] = d.checkedProperty(s.names)
	}
	return lastOfEachName(properties)
}

// checkedProperty reads a key and a value that are known to be well formed.
func (d *decoder) checkedProperty(keys []string) NamedValue {
	return NamedValue{keys[d.uint32()], Value{Kind: Kind(d.uint8()), Payload: d.str(maxPayloadSize)}}
}

func sortedSet[T cmp.Ordered](all []T) []T {
	slices.Sort(all)
	return slices.Compact(all)
}

func lastOfEachName(properties []NamedValue) []NamedValue {
	slices.Reverse(properties)
	slices.SortStableFunc(properties, func(a, b NamedValue) int { return strings.Compare(a.Name, b.Name) })
	return slices.CompactFunc(properties, func(a, b NamedValue) bool { return a.Name == b.Name })
}

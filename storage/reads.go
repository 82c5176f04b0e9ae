package storage

import (
	"fmt"
	"hash/maphash"
	"slices"
	"sort"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/storage/internal/sortkey"
	"github.com/graftdb/graft/storage/internal/state"
)

// An Item stands for something that can be read and changed: a key, a property,
// a node's edges of one type, the set of nodes with a label. It is a hash, valid
// within one open Store, and never 0. A collision can only add a conflict.
type Item uint64

type itemKind uint8

const (
	itemExists   itemKind = iota // whether an element does
	itemWhole                    // the key, or any label or property, of an element
	itemProperty                 // element, name; a node's key counts as graph.KeyProperty
	itemLabel                    // node, name
	itemKey                      // name
	itemScope                    // which elements have the label or type name, or exist at all
	itemOutgoing                 // node, and a type or none
	itemIncoming
	itemPair // source, target, type
	itemSchema
	itemWritten // no read: the branch has changed the element
)

type itemName struct {
	kind      itemKind
	edge      bool
	id, other uint64
	name      string
}

func nodeItem(kind itemKind, id graph.NodeID, name string) itemName {
	return itemName{kind: kind, id: uint64(id), name: name}
}

func edgeItem(kind itemKind, id graph.EdgeID, name string) itemName {
	return itemName{kind: kind, edge: true, id: uint64(id), name: name}
}

func scopeItem(scope graph.Scope) itemName {
	return itemName{kind: itemScope, edge: scope.Edges, name: scope.Name}
}

func (n itemName) hash(seed maphash.Seed) Item { return Item(maphash.Comparable(seed, n) | 1) }

// appendTouched appends the items whose reads c can alter. Every read of an
// element also reads its existence, so a deletion need not list all that it had.
func appendTouched(items []itemName, c *graph.Change) []itemName {
	switch c.Kind {
	case graph.NodeCreated, graph.NodeDeleted:
		for _, label := range c.Labels {
			items = append(items, scopeItem(graph.Label(label)))
		}
		if c.Key != "" {
			items = append(items, nodeItem(itemKey, 0, c.Key))
		}
		return append(items, nodeItem(itemExists, c.Node, ""), scopeItem(graph.Label("")))
	case graph.KeySet:
		for _, key := range [...]string{c.OldKey, c.Key} {
			if key != "" {
				items = append(items, nodeItem(itemKey, 0, key))
			}
		}
		return append(items, nodeItem(itemProperty, c.Node, graph.KeyProperty), nodeItem(itemWhole, c.Node, ""))
	case graph.LabelAdded, graph.LabelRemoved:
		return append(items, nodeItem(itemLabel, c.Node, c.Name), nodeItem(itemWhole, c.Node, ""), scopeItem(graph.Label(c.Name)))
	case graph.NodePropertySet:
		return append(items, nodeItem(itemProperty, c.Node, c.Name), nodeItem(itemWhole, c.Node, ""))
	case graph.EdgePropertySet:
		return append(items, edgeItem(itemProperty, c.Edge, c.Name), edgeItem(itemWhole, c.Edge, ""))
	default:
		for _, name := range [...]string{c.Type, ""} {
			items = append(items, nodeItem(itemOutgoing, c.From, name), nodeItem(itemIncoming, c.To, name), scopeItem(graph.EdgeType(name)))
		}
		return append(items, edgeItem(itemExists, c.Edge, ""), itemName{kind: itemPair, id: uint64(c.From), other: uint64(c.To), name: c.Type})
	}
}

// subject names the element that c changes, with the kind itemWritten.
func subject(c *graph.Change) itemName {
	if c.Edge != 0 {
		return edgeItem(itemWritten, c.Edge, "")
	}
	return nodeItem(itemWritten, c.Node, "")
}

// maxReadItems bounds a read set's memory. Past it, everything counts as read.
const maxReadItems = 8 << 20

// A readSet is what a branch has read, absences included.
type readSet struct {
	seed        maphash.Seed
	base        *state.Graph // without the branch's own changes
	items       map[Item]struct{}
	fresh       []Item // first read by the latest statement; only the first few
	ranges      map[string]*rangeReads
	freshRanges []*rangeReads // one for each range that the latest statement added
	rangeItems  int           // the memory of all ranges, in items
	everything  bool
}

// maxFreshItems is how much a statement may read and still be undone.
const maxFreshItems = 1024

func exists(g *state.Graph, n itemName) bool {
	if n.edge {
		_, ok := g.Edge(graph.EdgeID(n.id))
		return ok
	}
	return g.HasNode(graph.NodeID(n.id))
}

// note records a read, if r is a branch's.
func (r Reader) note(n itemName) {
	if r.reads != nil {
		r.reads.note(r.g, n)
	}
}

func (r Reader) noteEverything() {
	if r.reads != nil {
		r.reads.addEverything()
	}
}

func (s *readSet) addEverything() { s.items, s.ranges, s.fresh, s.everything = nil, nil, nil, true }

func (s *readSet) note(own *state.Graph, n itemName) {
	if n.id != 0 {
		if !exists(s.base, n) && exists(own, n) {
			return // nobody else can see it
		}
		s.add(itemName{kind: itemExists, edge: n.edge, id: n.id})
	}
	s.add(n)
}

func (s *readSet) add(n itemName) {
	if s.everything {
		return
	}
	before, item := len(s.items), n.hash(s.seed)
	if s.items[item] = struct{}{}; len(s.items) > before && len(s.fresh) <= maxFreshItems {
		s.fresh = append(s.fresh, item)
	}
	s.bound()
}

func (s *readSet) bound() {
	if len(s.items)+s.rangeItems > maxReadItems {
		s.addEverything()
	}
}

func (s *readSet) has(n itemName) bool {
	_, ok := s.items[n.hash(s.seed)]
	return ok
}

// rangeReads are the queries on one scope and list of properties.
type rangeReads struct {
	scope      graph.Scope
	properties []string
	ranges     []sortkey.Range
	merged     int // so many are sorted and apart
}

// noteQuery records a query that selects some keys, if r is a branch's.
func (r Reader) noteQuery(q graph.Criteria, keys sortkey.Range) {
	s := r.reads
	if len(q.Properties) == 0 {
		r.note(scopeItem(q.Scope))
	}
	if s == nil || s.everything || len(q.Properties) == 0 {
		return
	}
	shape := state.AppendIndexIdentity(make([]byte, 0, 64), q.Scope, q.Properties)
	rr := s.ranges[string(shape)]
	if rr == nil {
		rr = &rangeReads{scope: q.Scope, properties: slices.Clone(q.Properties)}
		s.ranges[string(shape)] = rr
	}
	if !keys.Empty() {
		rr.ranges, s.freshRanges = append(rr.ranges, keys), append(s.freshRanges, rr)
		s.rangeItems += (len(keys.Low) + len(keys.High)) / 16
	}
	s.rangeItems += 2 + len(shape)/16
	s.bound()
}

// concerns reports whether c can move an element into, out of or within the ranges.
func (rr *rangeReads) concerns(c *graph.Change) bool {
	switch c.Kind {
	case graph.NodeDeleted:
		return !rr.scope.Edges && slices.Contains(c.Labels, rr.scope.Name)
	case graph.LabelAdded, graph.LabelRemoved:
		return rr.scope == graph.Label(c.Name)
	case graph.EdgeCreated, graph.EdgeDeleted:
		return rr.scope == graph.EdgeType(c.Type)
	case graph.NodePropertySet, graph.EdgePropertySet:
		return rr.scope.Edges == (c.Kind == graph.EdgePropertySet) && slices.Contains(rr.properties, c.Name)
	default:
		return false
	}
}

// match reports whether some query selects an element in g.
func (rr *rangeReads) match(g *state.Graph, id uint64) bool {
	key, ok := Reader{g: g}.keyOf(rr.scope, rr.properties, id)
	if !ok {
		return false
	}
	if rr.merged < len(rr.ranges) {
		rr.merge()
	}
	i := sort.Search(len(rr.ranges), func(i int) bool { return rr.ranges[i].High > key })
	return i < len(rr.ranges) && rr.ranges[i].Low <= key
}

func (rr *rangeReads) merge() {
	slices.SortFunc(rr.ranges, func(a, b sortkey.Range) int { return strings.Compare(a.Low, b.Low) })
	merged := rr.ranges[:1]
	for _, next := range rr.ranges[1:] {
		if last := &merged[len(merged)-1]; next.Low <= last.High {
			last.High = max(last.High, next.High)
		} else {
			merged = append(merged, next)
		}
	}
	rr.ranges, rr.merged = merged, len(merged)
}

// check returns a *ConflictError if what another transaction did, as recorded
// in body, may alter a read. now is a graph that has body.
func (s *readSet) check(body []byte, now *state.Graph) error {
	if chaos.Planted(chaos.NoValidation) {
		return nil
	}
	if (s.everything || s.has(itemName{kind: itemSchema})) && changesSchema(body) {
		return &ConflictError{what: "the schema"}
	}
	var touched []itemName
	for c := range changesIn(body) {
		if s.everything {
			return &ConflictError{what: "a graph of which it read very much"}
		}
		touched = appendTouched(touched[:0], c)
		for _, n := range touched {
			if s.has(n) {
				return &ConflictError{Item: n.hash(s.seed), what: n.String()}
			}
		}
		// An element that the branch has changed may match with both changes,
		// though it does with neither alone.
		for _, rr := range s.ranges {
			if element := subject(c); rr.concerns(c) && (s.has(element) || rr.match(s.base, element.id) || rr.match(now, element.id)) {
				return &ConflictError{what: fmt.Sprintf("the result of a query on %.64q", rr.scope.Name)}
			}
		}
	}
	return nil
}

func (n itemName) String() string {
	sort := "node"
	if n.edge {
		sort = "edge"
	}
	switch n.kind {
	case itemKey:
		return fmt.Sprintf("the key %.64q", n.name)
	case itemScope:
		return "the set of " + sort + "s that it scanned or counted"
	case itemProperty, itemLabel:
		return fmt.Sprintf("%.64q of %s %d", n.name, sort, n.id)
	case itemOutgoing, itemIncoming, itemPair:
		return fmt.Sprintf("the edges of node %d", n.id)
	default:
		return fmt.Sprintf("%s %d", sort, n.id)
	}
}

package load

import (
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// An index is what the files say about identity.
type index struct {
	nodes   []*node // in the order of first mention
	byKey   map[format.Ref]*node
	types   map[string]*edgeType
	onRoute map[route]int // the number of edges
}

type node struct {
	key     format.Ref
	place   place // of its record or, without one, of the first edge that names it
	defined bool  // it has a record

	id      graph.NodeID // once the cluster has told it
	created bool         // by this load
}

type edgeType struct{ name string }

// A route is what parallel edges have in common.
type route struct {
	from, to *node
	edgeType *edgeType
}

func newIndex() *index {
	return &index{byKey: map[format.Ref]*node{}, types: map[string]*edgeType{}, onRoute: map[route]int{}}
}

func (x *index) mention(key format.Ref, at place) *node {
	n := x.byKey[key]
	if n == nil {
		n = &node{key: format.Ref(strings.Clone(string(key))), place: at} // The key may be part of a whole row.
		x.byKey[n.key], x.nodes = n, append(x.nodes, n)
	}
	return n
}

func (x *index) addEdge(edge format.Record, at place) {
	t := x.types[edge.Type]
	if t == nil {
		t = &edgeType{edge.Type}
		x.types[edge.Type] = t
	}
	x.onRoute[route{x.mention(edge.From, at), x.mention(edge.To, at), t}]++
}

func (x *index) routeOf(edge format.Record) route {
	return route{x.byKey[edge.From], x.byKey[edge.To], x.types[edge.Type]}
}

// parallelEdges counts the edges that share their route with another.
func (x *index) parallelEdges() (total int) {
	for _, n := range x.onRoute {
		if n > 1 {
			total += n
		}
	}
	return total
}

package exec

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// A hopper follows the edges that a hop allows.
type hopper struct {
	*plan.Hop
	x     *run
	types []*edgeType // just nil for any

	used    []graph.EdgeID
	metUsed bool // the latest call of blocks left out an edge for that reason
}

func (x *run) newHopper(hop *plan.Hop) *hopper {
	h := &hopper{Hop: hop, x: x}
	for _, name := range hop.Types {
		h.types = append(h.types, x.edgeType(name))
	}
	if len(h.types) == 0 {
		h.types = append(h.types, nil)
	}
	return h
}

// nodeIn returns the node in a slot, or 0 for null.
func (x *run) nodeIn(slot ast.Slot) graph.NodeID {
	v := x.row[slot]
	if v.Kind() == value.KindNode {
		return v.Node()
	} else if !v.IsNull() {
		wrongType(ast.Pos(-1), "a node of a pattern", value.TypeNode, v)
	}
	return 0
}

// isUsed reports whether an earlier part of the pattern has the edge.
func (h *hopper) isUsed(edge graph.EdgeID) bool {
	for _, slot := range h.Unlike {
		if v := h.x.row[slot]; v.Kind() == value.KindEdge {
			if v.Edge() == edge {
				return true
			}
		} else if slices.ContainsFunc(v.Items(), func(item value.Value) bool { return item.Edge() == edge }) {
			return true
		}
	}
	return false
}

// listUsed sets h.used to the edges for which isUsed holds.
func (h *hopper) listUsed() {
	h.used = h.used[:0]
	for _, slot := range h.Unlike {
		if v := h.x.row[slot]; v.Kind() == value.KindEdge {
			h.used = append(h.used, v.Edge())
		} else {
			for _, item := range v.Items() {
				h.used = append(h.used, item.Edge())
			}
		}
	}
}

// mayHaveUsed reports whether one of h.used may be among so many edges that go one way from a node.
func (h *hopper) mayHaveUsed(node graph.NodeID, way graph.Direction, edges int) bool {
	const edgesPerLookup = 32
	if edges <= edgesPerLookup*len(h.used) {
		return true
	}
	return slices.ContainsFunc(h.used, func(edge graph.EdgeID) bool {
		from, _, to, _ := h.x.Graph.Unrecorded().EdgeEnds(edge)
		return way == graph.Outgoing && from == node || way == graph.Incoming && to == node
	})
}

// blocks visits a node's edges, a loop once, until visit returns false.
func (h *hopper) blocks(from graph.NodeID, direction graph.Direction, visit func(block) bool) bool {
	h.listUsed()
	h.metUsed = false
	for way := range graph.Both {
		if direction != way && direction != graph.Both {
			continue
		}
		var seen uint64 // the far end of the loops that the other way has given
		if direction == graph.Both && way == graph.Incoming {
			seen = uint64(from)
		}
		for _, t := range h.types {
			token, known := h.x.known(t)
			if known && !h.x.Graph.LinkRuns(from, way, token, func(nodes, edges []uint64) bool {
				return h.cut(block{nodes, edges}, seen, h.mayHaveUsed(from, way, len(nodes)), visit)
			}) {
				return false
			}
		}
	}
	return true
}

// cut visits a run of edges in blocks, without those to one node and, if asked, those used.
func (h *hopper) cut(run block, without uint64, withoutUsed bool, visit func(block) bool) bool {
	for len(run.nodes) > 0 {
		h.x.tick()
		end := min(len(run.nodes), blockRows)
		next := end
		for i := 0; (without != 0 || withoutUsed) && i < end; i++ {
			if used := withoutUsed && slices.Contains(h.used, storage.EdgeOf(run.edges[i])); used || run.nodes[i] == without {
				end, next, h.metUsed = i, i+1, h.metUsed || used
			}
		}
		if end > 0 && !visit(block{run.nodes[:end], run.edges[:end]}) {
			return false
		}
		run = block{run.nodes[next:], run.edges[next:]}
	}
	return true
}

// each is blocks, edge by edge.
func (h *hopper) each(from graph.NodeID, direction graph.Direction, visit func(graph.EdgeID, graph.NodeID) bool) bool {
	return h.blocks(from, direction, func(b block) bool {
		for i, node := range b.nodes {
			if !visit(storage.EdgeOf(b.edges[i]), graph.NodeID(node)) {
				return false
			}
		}
		return true
	})
}

func (x *run) expand(o *plan.Expand, emit flow) flow {
	h := x.newHopper(&o.Hop)
	if o.Into {
		return h.expandInto(emit)
	}
	visit := x.eachRow(o.To, o.Edge, emit)
	atHub, mayLead := x.pipeline(o.AtHub, emit), x.leadsToSought(o)
	return func() bool {
		from := x.nodeIn(o.From)
		if mayLead != nil && !mayLead(from) {
			return true
		} else if o.AtHub != nil && h.degree(from, h.Direction, o.HubDegree) > o.HubDegree {
			return atHub()
		}
		return h.blocks(from, o.Direction, visit)
	}
}

// degree counts a node's edges, until it has more than enough. That is only to choose a way,
// so it records no read of them.
func (h *hopper) degree(node graph.NodeID, direction graph.Direction, enough int) (degree int) {
	for _, t := range h.types {
		if token, known := h.x.known(t); known {
			h.x.Graph.Unrecorded().LinkRuns(node, direction, token, func(nodes, _ []uint64) bool {
				degree += len(nodes)
				return degree <= enough
			})
		}
	}
	return degree
}

func (h *hopper) expandInto(emit flow) flow {
	x, more := h.x, true
	visit := func(link storage.Link) bool {
		if x.tick(); !h.isUsed(link.Edge()) {
			x.row[h.Edge] = value.Edge(link.Edge())
			more = emit()
		}
		return more
	}
	between := func(from, to graph.NodeID) bool {
		more = true
		for i := 0; i < len(h.types) && more; i++ {
			if token, known := x.known(h.types[i]); known {
				x.Graph.LinksBetween(from, token, to, visit)
			}
		}
		return more
	}
	return func() bool {
		from, to := x.nodeIn(h.From), x.nodeIn(h.To)
		if h.Direction == graph.Incoming {
			return between(to, from)
		}
		return between(from, to) && (h.Direction == graph.Outgoing || from == to || between(to, from))
	}
}

func (x *run) edgeEnds(o *plan.EdgeEnds, emit flow) flow {
	h := x.newHopper(&o.Hop)
	try := func(left, right graph.NodeID) bool {
		if !o.FromBound {
			x.row[o.From] = value.Node(left)
		}
		if !o.Into {
			x.row[o.To] = value.Node(right)
		}
		return x.nodeIn(o.From) != left || x.nodeIn(o.To) != right || emit()
	}
	return func() bool {
		edge := x.row[o.Edge]
		if edge.IsNull() {
			return true
		} else if edge.Kind() != value.KindEdge {
			wrongType(ast.Pos(-1), "a relationship of a pattern", value.TypeEdge, edge)
		}
		from, t, to, exists := x.Graph.EdgeEnds(edge.Edge())
		if !exists || h.isUsed(edge.Edge()) || len(o.Types) > 0 && !slices.Contains(o.Types, x.Graph.TypeName(t)) {
			return true
		}
		if o.Direction == graph.Incoming {
			return try(to, from)
		}
		return try(from, to) && (o.Direction == graph.Outgoing || from == to || try(to, from))
	}
}

func (x *run) makePath(o *plan.MakePath) {
	path := value.Path{Nodes: []graph.NodeID{x.nodeIn(o.Start)}}
	extend := func(edge value.Value) {
		from, _, to := x.Ends(edge.Edge())
		if from != path.Nodes[len(path.Nodes)-1] {
			to = from
		}
		path.Nodes, path.Edges = append(path.Nodes, to), append(path.Edges, edge.Edge())
	}
	for _, slot := range o.Edges {
		if v := x.row[slot]; v.Kind() == value.KindEdge {
			extend(v)
		} else {
			for _, edge := range v.Items() {
				extend(edge)
			}
		}
	}
	x.row[o.Path] = value.PathOf(path)
}

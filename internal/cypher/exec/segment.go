package exec

import (
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// blockRows is the most that a block has.
const blockRows = 256

// A block is rows that are the run's, but for one node and perhaps the edge that leads to it. It has
// those as storage's words, and is valid during the call that it is given to.
type block struct{ nodes, edges []uint64 }

// only returns the rows at some places, which ascend, in the memory of room.
func (b block) only(places []int32, room *block) block {
	if len(places) == len(b.nodes) {
		return b
	}
	room.nodes, room.edges = room.nodes[:0], room.edges[:0]
	for _, i := range places {
		if room.nodes = append(room.nodes, b.nodes[i]); len(b.edges) > 0 {
			room.edges = append(room.edges, b.edges[i])
		}
	}
	return *room
}

// eachRow returns what gives emit the rows of a block. edge is 0 if it has none.
func (x *run) eachRow(node, edge ast.Slot, emit flow) func(block) bool {
	return func(b block) bool {
		for i, id := range b.nodes {
			if x.row[node] = value.Node(graph.NodeID(id)); edge != 0 {
				x.row[edge] = value.Edge(storage.EdgeOf(b.edges[i]))
			}
			if x.tick(); !emit() {
				return false
			}
		}
		return true
	}
}

// A segment is a step that finds nodes, and simple steps after it, all run on blocks. That
// saves the calls for each row, and lets the cache misses of many rows overlap.
type segment struct {
	x          *run
	finder     plan.Operator
	node, edge ast.Slot
	filters    []ast.Expr
	projected  map[ast.Slot]ast.Expr
	// These are set once something is compiled that reads the node, or the rest of the row.
	readsNode, correlated bool
	givesRows             bool
}

// takesShortcuts reports whether the run may read more than it needs, and keep what it has learnt. In a
// transaction that would add conflicts, and the graph may change.
func (x *run) takesShortcuts() bool {
	return x.Tx == nil && !x.transient && x.profile == nil && !x.plan.Naive
}

// segmentOf returns the segment that steps end with, if any, and the steps before it. It does not
// bind what it projects, so that is allowed only for an operator that asks it for vectors.
func (x *run) segmentOf(steps plan.Pipeline, projects bool) (_ *segment, before plan.Pipeline) {
	const mostSteps = 16
	if !x.takesShortcuts() {
		return nil, nil
	}
	for i := len(steps) - 1; i >= max(0, len(steps)-mostSteps); i-- {
		var node, edge ast.Slot
		switch o := steps[i].Operator.(type) {
		case *plan.Filter:
			continue
		case *plan.Project:
			if projects {
				continue
			}
		case *plan.ScanNodes:
			node = o.Node
		case *plan.Expand:
			if !o.Into && o.AtHub == nil {
				node, edge = o.To, o.Edge
			}
		case *plan.ExpandReachable:
			node = o.To
		}
		if node == 0 {
			break
		}
		if s := (&segment{x: x, finder: steps[i].Operator, node: node, edge: edge}); s.takes(steps[i+1:]) {
			return s, steps[:i]
		}
		break
	}
	return nil, nil
}

func (s *segment) takes(steps plan.Pipeline) bool {
	for _, step := range steps {
		switch o := step.Operator.(type) {
		case *plan.Filter:
			if s.filters = append(s.filters, o.Where); !s.canFilter(o.Where) {
				return false
			}
		case *plan.Project:
			if !s.canEvaluate(o.Exprs...) {
				return false
			} else if s.projected == nil {
				s.projected = map[ast.Slot]ast.Expr{}
			}
			for i, e := range o.Exprs {
				s.projected[o.Slots[i]] = s.resolve(e)
			}
		}
	}
	return true
}

func (s *segment) eachRow(emit flow) func(block) bool {
	s.givesRows = true
	return s.x.eachRow(s.node, s.edge, emit)
}

// run compiles the steps before the segment and the segment itself, which gives take its rows, never none.
// If take ignores a row that it has had, a node's edges may be followed just once.
func (s *segment) run(before plan.Pipeline, ignoresRepeats bool, take func(block) bool) flow {
	for _, e := range slices.Backward(s.filters) {
		take = s.filter(e, take)
	}
	x := s.x
	switch o := s.finder.(type) {
	case *plan.ScanNodes:
		return x.pipeline(before, x.scanBlocks(o, take))
	case *plan.ExpandReachable:
		return x.pipeline(before, x.reachable(o, take))
	}
	h := x.newHopper(&s.finder.(*plan.Expand).Hop)
	if s.wantsOnlyEdges(h.Hop, before) {
		return x.pipeline(before[:len(before)-1], h.scanEdges(take))
	} else if !ignoresRepeats || s.correlated {
		return x.pipeline(before, func() bool { return h.blocks(x.nodeIn(h.From), h.Direction, take) })
	}
	done := x.newNodeSet()
	fill := x.pipeline(before, func() bool {
		from := x.nodeIn(h.From)
		if done.has(uint64(from)) {
			return true
		}
		more := h.blocks(from, h.Direction, take)
		if !h.metUsed {
			done.add(uint64(from))
		}
		return more
	})
	return func() bool {
		defer done.reset()
		return fill()
	}
}

func (x *run) scanBlocks(o *plan.ScanNodes, take func(block) bool) flow {
	var buffer []uint64
	return func() bool {
		more := true
		buffer = x.Graph.NodeBlocks(o.Label, buffer, func(nodes []uint64) bool {
			x.tick()
			more = take(block{nodes: nodes})
			return more
		})
		return more
	}
}

// wantsOnlyEdges reports whether a hop is from every node, and nothing looks at either end. Its edges
// are then better taken in the order in which they are stored, unless most of those are of other types.
func (s *segment) wantsOnlyEdges(hop *plan.Hop, before plan.Pipeline) bool {
	if s.readsNode || s.correlated || s.givesRows || len(before) == 0 || hop.Direction == graph.Both || len(hop.Types) > 1 || len(hop.Unlike) > 0 {
		return false
	}
	const edgesPerNode = 16 // that can be passed in the time that a node's are looked up
	g := s.x.Graph
	scan, ok := before[len(before)-1].Operator.(*plan.ScanNodes)
	return ok && scan.Node == hop.From && s.x.allHave(scan.Label) &&
		g.EdgeCount() <= edgesPerNode*g.NodeCount()+2*g.Count(graph.EdgeType(strings.Join(hop.Types, "")))
}

// allHave reports whether every node has a label. The empty one asks for nothing.
func (x *run) allHave(label string) bool {
	return x.Graph.Count(graph.Label(label)) == x.Graph.NodeCount()
}

// scanEdges gives blocks whose nodes have only the right length.
func (h *hopper) scanEdges(take func(block) bool) flow {
	var buffer []uint64
	return func() bool {
		more := true
		if token, known := h.x.known(h.types[0]); known {
			buffer = h.x.Graph.EdgeBlocks(token, buffer, func(edges []uint64) bool {
				h.x.tick()
				more = take(block{edges, edges})
				return more
			})
		}
		return more
	}
}

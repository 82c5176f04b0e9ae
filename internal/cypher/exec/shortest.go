package exec

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A side is a breadth-first search from one end of a path.
type side struct {
	direction graph.Direction
	depth     int
	frontier  []graph.NodeID
	visits    map[graph.NodeID]arrival
	ways      []way // from 1
}

type arrival struct{ depth, way int32 }

// A way leads one step back towards the side's end. other is the next such from the same node, or 0.
type way struct {
	step
	other int32
}

func (s *side) start(end graph.NodeID, direction graph.Direction) {
	*s = side{direction: direction, frontier: append(s.frontier[:0], end), visits: emptied(s.visits), ways: append(s.ways[:0], way{})}
	s.visits[end] = arrival{}
}

// advance goes one level further, and remembers every shortest way there, or just the first.
func (s *side) advance(w *walker, everyWay bool) {
	s.depth++
	var next []graph.NodeID
	for _, node := range s.frontier {
		w.steps(node, s.direction, func(to step) bool {
			known, visited := s.visits[to.node]
			if !visited {
				next = append(next, to.node)
			} else if !everyWay || int(known.depth) < s.depth {
				return true
			}
			w.held.add(entryBytes + stepBytes)
			s.visits[to.node], s.ways = arrival{int32(s.depth), int32(len(s.ways))}, append(s.ways, way{step{to.edge, node}, known.way})
			return true
		})
	}
	s.frontier = next
}

// eachWayBack fills edges, which is as long as node is deep, with each way from it to the side's end.
func (s *side) eachWayBack(node graph.NodeID, edges []graph.EdgeID, visit func() bool) bool {
	taken := make([]int32, 0, len(edges))
	for next := s.visits[node].way; ; {
		for ; next != 0; next = s.visits[s.ways[next].node].way {
			edges[len(taken)], taken = s.ways[next].edge, append(taken, next)
		}
		if !visit() {
			return false
		}
		for ; next == 0; taken = taken[:len(taken)-1] {
			if len(taken) == 0 {
				return true
			}
			next = s.ways[taken[len(taken)-1]].other
		}
	}
}

type shortest struct {
	*walker
	*plan.ShortestPaths
	emit           flow
	where          func() bool
	ahead, back    side
	from, to       graph.NodeID
	found, stopped bool
}

func (x *run) shortestPaths(o *plan.ShortestPaths, emit flow) flow {
	s := &shortest{walker: x.newWalker(&o.Walk), ShortestPaths: o, emit: emit}
	var where ast.Expr
	for _, e := range slices.Backward(o.Where) {
		if where != nil {
			e = &ast.Binary{Operator: ast.And, Left: e, Right: where}
		}
		where = e
	}
	s.where = x.condition(where)
	return func() bool {
		var possible bool
		if s.from, s.to, possible = s.ends(); !possible || !s.allowsNode(value.Node(s.to)) {
			return true
		}
		s.found, s.stopped = false, false
		s.search()
		s.held.set(0)
		return !s.stopped
	}
}

// offer gives a path that satisfies the conditions, and reports whether others as long are wanted.
func (s *shortest) offer(edges []graph.EdgeID) bool {
	s.x.tick()
	if s.bindEdges(edges); s.Path != 0 {
		s.x.makePath(&plan.MakePath{Path: s.Path, Start: s.walk.From, Edges: []ast.Slot{s.walk.Edge}})
	}
	if !s.where() {
		return true
	}
	s.found, s.stopped = true, !s.emit()
	return s.All && !s.stopped
}

func (s *shortest) search() {
	length := 0
	switch {
	case s.from != s.to:
		var connected bool
		if length, connected = s.meet(); !connected {
			return
		}
	case s.Min == 0:
		s.offer(nil)
	case !s.onCycle():
		return
	}
	// What is left, a cycle or a path that the shortest ones were no good for, is tried length by length.
	for longer := true; longer && !s.found && length < s.Max; {
		length, longer = length+1, false
		s.trails(s.from, length, func(end graph.NodeID) bool {
			longer = longer || len(s.trail) == length
			return len(s.trail) < length || end != s.to || s.offer(s.trail)
		})
	}
}

// onCycle spares a search through every trail where there is no cycle to find.
func (s *shortest) onCycle() bool {
	return !s.reach(s.from, s.from, func(graph.NodeID) bool { return false })
}

// meet searches from both ends, and offers the shortest paths.
func (s *shortest) meet() (length int, connected bool) {
	s.ahead.start(s.from, s.walk.Direction)
	s.back.start(s.to, s.walk.Direction.Reverse())
	everyWay := s.All || len(s.Where) > 0
	for !connected && s.ahead.depth+s.back.depth < s.Max && len(s.ahead.frontier) > 0 && len(s.back.frontier) > 0 {
		near, far := &s.ahead, &s.back
		if len(far.frontier) < len(near.frontier) {
			near, far = far, near
		}
		near.advance(s.walker, everyWay)
		for _, middle := range near.frontier {
			if _, met := far.visits[middle]; met {
				if connected = true; !s.offerThrough(middle) {
					break
				}
			}
		}
	}
	return s.ahead.depth + s.back.depth, connected
}

func (s *shortest) offerThrough(middle graph.NodeID) bool {
	edges, before := make([]graph.EdgeID, s.ahead.depth+s.back.depth), make([]graph.EdgeID, s.ahead.depth)
	return s.ahead.eachWayBack(middle, before, func() bool {
		slices.Reverse(edges[:copy(edges, before)])
		return s.back.eachWayBack(middle, edges[len(before):], func() bool { return s.offer(edges) })
	})
}

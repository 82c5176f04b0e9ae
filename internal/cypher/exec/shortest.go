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
func (s *side) advance(w *walker, avoided []graph.EdgeID, everyWay bool) {
	s.depth++
	var next []graph.NodeID
	for _, node := range s.frontier {
		w.steps(node, s.direction, func(to step) bool {
			known, visited := s.visits[to.node]
			if slices.Contains(avoided, to.edge) || visited && (!everyWay || int(known.depth) < s.depth) {
				return true
			} else if !visited {
				next = append(next, to.node)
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
	length, connected := 0, true
	switch {
	case s.from != s.to:
		length, connected = s.meet(nil, s.from, s.Max, s.offer)
	case s.Min == 0:
		s.offer(nil)
	default:
		length, connected = s.cycles()
	}
	// If the conditions refuse all the shortest paths, the others are tried length by length.
	for longer := connected; longer && !s.found && length < s.Max; {
		length, longer = length+1, false
		s.trails(s.from, length, func(end graph.NodeID) bool {
			longer = longer || len(s.trail) == length
			return len(s.trail) < length || end != s.to || s.offer(s.trail)
		})
	}
}

// cycles offers the shortest ones: a first edge, and a shortest way back without it.
func (s *shortest) cycles() (length int, connected bool) {
	var firsts, best []step
	s.steps(s.from, s.walk.Direction, func(first step) bool {
		firsts = append(firsts, first)
		return true
	})
	length = s.Max
	for _, first := range firsts {
		if n, ok := s.meet([]graph.EdgeID{first.edge}, first.node, length, func([]graph.EdgeID) bool { return false }); ok {
			if n < length {
				length, best = n, best[:0]
			}
			best = append(best, first)
		}
	}
	for i := 0; i < len(best) && !s.stopped && (s.All || !s.found); i++ {
		s.meet([]graph.EdgeID{best[i].edge}, best[i].node, length, s.offer)
	}
	return length, len(best) > 0
}

// meet searches from both ends for the shortest paths that begin with the edges taken, which
// end at start. It offers them until that returns false.
func (s *shortest) meet(taken []graph.EdgeID, start graph.NodeID, longest int, offer func([]graph.EdgeID) bool) (length int, connected bool) {
	if start == s.to {
		offer(taken)
		return len(taken), true
	}
	defer s.held.set(0)
	s.ahead.start(start, s.walk.Direction)
	s.back.start(s.to, s.walk.Direction.Reverse())
	everyWay := s.All || len(s.Where) > 0
	for length = len(taken); !connected && length < longest && len(s.ahead.frontier) > 0 && len(s.back.frontier) > 0; length++ {
		near, far := &s.ahead, &s.back
		if len(far.frontier) < len(near.frontier) {
			near, far = far, near
		}
		near.advance(s.walker, taken, everyWay)
		for _, middle := range near.frontier {
			if _, met := far.visits[middle]; met {
				if connected = true; !s.offerThrough(taken, middle, offer) {
					break
				}
			}
		}
	}
	return length, connected
}

func (s *shortest) offerThrough(taken []graph.EdgeID, middle graph.NodeID, offer func([]graph.EdgeID) bool) bool {
	before, after := make([]graph.EdgeID, s.ahead.depth), make([]graph.EdgeID, s.back.depth)
	return s.ahead.eachWayBack(middle, before, func() bool {
		return s.back.eachWayBack(middle, after, func() bool {
			edges := slices.Concat(taken, before, after)
			slices.Reverse(edges[len(taken):][:len(before)])
			return offer(edges)
		})
	})
}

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
	numbers   wordTable // of the nodes visited
	visits    []arrival // by number
	outermost int       // the number of the first at this depth
	ways      []way     // from 1
}

type arrival struct {
	node graph.NodeID
	way  int32
}

// A way leads one step back towards the side's end. other is the next such from the same node, or 0.
type way struct {
	step
	other int32
}

func (s *side) start(end graph.NodeID, direction graph.Direction) {
	s.direction, s.depth, s.outermost = direction, 0, 0
	s.visits, s.ways = append(s.visits[:0], arrival{node: end}), append(s.ways[:0], way{})
	s.numbers.intern(nodeKey(end), 0)
}

func (s *side) frontier() []arrival { return s.visits[s.outermost:] }

func (s *side) has(node graph.NodeID) bool {
	_, found := s.numbers.find(nodeKey(node))
	return found
}

func (s *side) wayFrom(node graph.NodeID) int32 {
	number, _ := s.numbers.find(nodeKey(node))
	return s.visits[number].way
}

// effort counts the edges that advance would meet, until they are more than enough.
func (s *side) effort(w *walker, enough int) (edges int) {
	for frontier := s.frontier(); len(frontier) > 0 && edges <= enough; frontier = frontier[1:] {
		w.x.tick()
		edges += 1 + w.degree(frontier[0].node, s.direction, enough)
	}
	return edges
}

// advance goes one level further, and remembers every shortest way there. Or else it
// remembers just the first to each node, and stops at one that far has.
func (s *side) advance(w *walker, avoided []graph.EdgeID, everyWay bool, far *side) {
	frontier := s.frontier()
	s.depth, s.outermost = s.depth+1, len(s.visits)
	for _, from := range frontier {
		if !w.steps(from.node, s.direction, func(to step) bool {
			if slices.Contains(avoided, to.edge) {
				return true
			}
			number, added := s.numbers.intern(nodeKey(to.node), len(s.visits))
			if added {
				s.visits = append(s.visits, arrival{node: to.node})
			} else if !everyWay || number < s.outermost {
				return true
			}
			w.held.add(3 * stepBytes)
			there := &s.visits[number]
			there.way, s.ways = int32(len(s.ways)), append(s.ways, way{step{to.edge, from.node}, there.way})
			return everyWay || !far.has(to.node)
		}) {
			return
		}
	}
}

// eachWayBack fills edges, which is as long as node is deep, with each way from it to the side's end.
func (s *side) eachWayBack(node graph.NodeID, edges []graph.EdgeID, visit func() bool) bool {
	taken := make([]int32, 0, len(edges))
	for next := s.wayFrom(node); ; {
		for ; next != 0; next = s.wayFrom(s.ways[next].node) {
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
	s.ahead.numbers, s.back.numbers = x.newWordTable(), x.newWordTable()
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
	defer s.ahead.numbers.reset()
	defer s.back.numbers.reset()
	s.ahead.start(start, s.walk.Direction)
	s.back.start(s.to, s.walk.Direction.Reverse())
	everyWay := s.All || len(s.Where) > 0
	for length = len(taken); !connected && length < longest && len(s.ahead.frontier()) > 0 && len(s.back.frontier()) > 0; length++ {
		near, far := s.easierSide()
		near.advance(s.walker, taken, everyWay, far)
		for _, middle := range near.frontier() {
			if far.has(middle.node) {
				if connected = true; !s.offerThrough(taken, middle.node, offer) {
					break
				}
			}
		}
	}
	return length, connected
}

// easierSide returns first the side with fewer edges to follow. It counts about as far as that has.
func (s *shortest) easierSide() (near, far *side) {
	for enough := 256; ; enough *= 8 {
		ahead, back := s.ahead.effort(s.walker, enough), s.back.effort(s.walker, enough)
		if ahead <= min(back, enough) {
			return &s.ahead, &s.back
		} else if back <= enough {
			return &s.back, &s.ahead
		}
	}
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

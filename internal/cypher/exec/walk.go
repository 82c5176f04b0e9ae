package exec

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A step is an edge, and the node that it leads to.
type step struct {
	edge graph.EdgeID
	node graph.NodeID
}

const stepBytes = 16

// A walker follows several edges in a row.
type walker struct {
	*hopper
	walk                   *plan.Walk
	allowsEdge, allowsNode func(value.Value) bool
	held                   *share

	// The state of trails. Each level of the search has its own run of choices.
	trail   []graph.EdgeID
	onTrail map[graph.EdgeID]bool // the edges from longTrail on
	choices []step
	starts  []int

	// The state of reach.
	visits map[graph.NodeID]visit
	queue  []step
}

// longTrail is the length up to which a trail is searched, and not looked up.
const longTrail = 32

func (x *run) newWalker(walk *plan.Walk) *walker {
	return &walker{hopper: x.newHopper(&walk.Hop), walk: walk, allowsEdge: x.allOf(walk.EachEdge), allowsNode: x.allOf(walk.EachNode), held: x.newShare()}
}

func (x *run) allOf(conditions []plan.Each) func(value.Value) bool {
	var holds []func() bool
	for _, each := range conditions {
		holds = append(holds, x.condition(each.Where))
	}
	return func(element value.Value) bool {
		for i, each := range conditions {
			if x.row[each.Element] = element; !holds[i]() {
				return false
			}
		}
		return true
	}
}

// ends returns the start of the walks, and their end if that is given. It reports whether there can be any.
func (w *walker) ends() (from, to graph.NodeID, possible bool) {
	if from = w.x.nodeIn(w.From); w.Into {
		to = w.x.nodeIn(w.To)
	}
	return from, to, w.x.Graph.HasNode(from) && (to != 0 || !w.Into) && w.walk.Min <= w.walk.Max && w.allowsNode(value.Node(from))
}

// steps is each, for the steps that the conditions allow.
func (w *walker) steps(from graph.NodeID, direction graph.Direction, visit func(step) bool) bool {
	return w.each(from, direction, func(edge graph.EdgeID, to graph.NodeID) bool {
		return !w.allowsEdge(value.Edge(edge)) || !w.allowsNode(value.Node(to)) || visit(step{edge, to})
	})
}

func (w *walker) pushChoices(from graph.NodeID) {
	start := len(w.choices)
	w.steps(from, w.Direction, func(s step) bool {
		if !slices.Contains(w.trail[:min(len(w.trail), longTrail)], s.edge) && !w.onTrail[s.edge] {
			w.choices = append(w.choices, s)
		}
		return true
	})
	slices.Reverse(w.choices[start:])
	w.starts = append(w.starts, start)
	w.held.set(int64(len(w.choices))*stepBytes + int64(len(w.trail))*entryBytes)
}

func (w *walker) shorten(length int) {
	for _, edge := range w.trail[min(max(length, longTrail), len(w.trail)):] {
		delete(w.onTrail, edge)
	}
	w.trail = w.trail[:length]
}

// trails visits the end of each walk of at most longest edges that repeats none, with the walk
// in w.trail. It keeps its own stack, since a walk may be as long as the graph is large.
func (w *walker) trails(from graph.NodeID, longest int, visit func(end graph.NodeID) bool) (more bool) {
	w.choices, w.starts = w.choices[:0], w.starts[:0]
	if more = visit(from); longest > 0 {
		w.pushChoices(from)
	}
	for more && len(w.starts) > 0 {
		depth := len(w.starts) - 1
		if len(w.choices) == w.starts[depth] {
			w.starts = w.starts[:depth]
			continue
		}
		w.x.tick()
		next := w.choices[len(w.choices)-1]
		w.shorten(depth)
		if w.choices, w.trail = w.choices[:len(w.choices)-1], append(w.trail, next.edge); depth >= longTrail {
			if w.onTrail == nil {
				w.onTrail = map[graph.EdgeID]bool{}
			}
			w.onTrail[next.edge] = true
		}
		if more = visit(next.node); len(w.trail) < longest {
			w.pushChoices(next.node)
		}
	}
	w.shorten(0)
	w.held.set(0)
	return more
}

// bindEdges gives the walk's variable these edges, in the pattern's order.
func (w *walker) bindEdges(edges []graph.EdgeID) {
	if w.Edge == 0 {
		return
	}
	items := make([]value.Value, len(edges))
	for i, edge := range edges {
		items[i] = value.Edge(edge)
	}
	if w.walk.Reversed {
		slices.Reverse(items)
	}
	w.x.row[w.Edge] = value.List(items...)
}

func (x *run) expandPaths(o *plan.ExpandPaths, emit flow) flow {
	w, target := x.newWalker(&o.Walk), graph.NodeID(0)
	visit := func(end graph.NodeID) bool {
		if len(w.trail) < o.Min || o.Into && end != target {
			return true
		}
		w.bindEdges(w.trail)
		x.row[o.To] = value.Node(end)
		return emit()
	}
	return func() bool {
		from, to, possible := w.ends()
		target = to
		return !possible || w.trails(from, o.Max, visit)
	}
}

func (x *run) expandReachable(o *plan.ExpandReachable, emit flow) flow {
	w := x.newWalker(&o.Walk)
	give := func(node graph.NodeID) bool {
		x.row[o.To] = value.Node(node)
		return emit()
	}
	return func() bool {
		from, to, possible := w.ends()
		return !possible || w.reach(from, to, give)
	}
}

// A visit is how reach came to a node.
type visit struct {
	branch graph.EdgeID // the first edge on the way
	depth  int
}

// reach gives each node at which a trail ends, or only target unless that is 0. It returns
// false if give does.
//
// It searches breadth first. The shortest way to a node repeats no edge, so only the start
// is special: it is reached by a cycle, which with no direction is an edge between two branches.
func (w *walker) reach(from, target graph.NodeID, give func(graph.NodeID) bool) (more bool) {
	defer w.held.set(0)
	more, startGiven := true, w.walk.Min == 0
	arrive := func(node graph.NodeID) (goOn bool) {
		if target == 0 || node == target {
			more = give(node)
		}
		return more && node != target
	}
	visits := emptied(w.visits)
	w.visits, w.queue, visits[from] = visits, append(w.queue[:0], step{node: from}), visit{}
	for i, goOn := 0, !startGiven || arrive(from); goOn && i < len(w.queue) && visits[w.queue[i].node].depth < w.walk.Max; i++ {
		came, here := w.queue[i], visits[w.queue[i].node]
		goOn = w.steps(came.node, w.Direction, func(s step) bool {
			there, visited := visits[s.node]
			if !visited {
				if there = (visit{here.branch, here.depth + 1}); i == 0 {
					there.branch = s.edge
				}
				w.held.add(entryBytes + stepBytes)
				visits[s.node], w.queue = there, append(w.queue, s)
				return arrive(s.node)
			}
			closes := s.node == from || w.Direction == graph.Both && there.branch != here.branch && here.depth+there.depth < w.walk.Max
			if startGiven || !closes || s.edge == came.edge {
				return true
			}
			startGiven = true
			return arrive(from)
		})
	}
	return more
}

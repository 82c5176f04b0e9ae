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
	allowsAll := w.allowsAll()
	return w.each(from, direction, func(edge graph.EdgeID, to graph.NodeID) bool {
		return !allowsAll && (!w.allowsEdge(value.Edge(edge)) || !w.allowsNode(value.Node(to))) || visit(step{edge, to})
	})
}

func (w *walker) allowsAll() bool { return len(w.walk.EachEdge)+len(w.walk.EachNode) == 0 }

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

package exec

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/plan"
)

// A reacher finds the nodes at which some trail ends. It searches breadth first: the shortest way
// to a node repeats no edge. So only the start is special, which it takes a cycle to reach.
type reacher struct {
	*walker
	seen  nodeSet
	queue []uint64
}

func (x *run) reachable(o *plan.ExpandReachable, take func(block) bool) flow {
	r := &reacher{walker: x.newWalker(&o.Walk), seen: x.newNodeSet()}
	return func() bool {
		from, to, possible := r.ends()
		if !possible {
			return true
		} else if !o.Into {
			return r.reach(from, take)
		}
		var found bool
		if from == to && o.Min > 0 && o.Direction == graph.Both {
			found = r.isOnCycle(from)
		} else {
			found = !r.reach(from, func(b block) bool { return !slices.Contains(b.nodes, uint64(to)) })
		}
		r.queue = append(r.queue[:0], uint64(to))
		return !found || take(block{nodes: r.queue})
	}
}

// reach returns false if take does.
func (r *reacher) reach(from graph.NodeID, take func(block) bool) bool {
	defer r.held.set(0)
	defer r.seen.reset()
	// With a direction, the start is found again like any other node. With none, it would be by going back.
	findsStart := r.walk.Min > 0 && r.Direction != graph.Both
	if r.queue = append(r.queue[:0], uint64(from)); !findsStart {
		r.seen.add(uint64(from))
	}
	given := r.walk.Min
	give := func(atLeast int) bool {
		r.held.set(8 * int64(cap(r.queue)))
		for len(r.queue)-given >= atLeast {
			first := given
			if given = min(len(r.queue), first+blockRows); !take(block{nodes: r.queue[first:given]}) {
				return false
			}
		}
		return true
	}
	for next, depth := 0, 0; give(1); depth++ {
		if depth == r.walk.Max || next == len(r.queue) {
			return r.walk.Min == 0 || findsStart || !r.isOnCycle(from) || take(block{nodes: r.queue[:1]})
		}
		for end := len(r.queue); next < end; next++ {
			if r.enqueueNeighbours(graph.NodeID(r.queue[next])); len(r.queue)-given >= blockRows && !give(blockRows) {
				return false
			}
		}
	}
	return false
}

func (r *reacher) enqueueNeighbours(node graph.NodeID) {
	if r.allowsAll() {
		r.blocks(node, r.Direction, func(b block) bool {
			r.queue = r.seen.appendNew(r.queue, b.nodes)
			return true
		})
		return
	}
	r.steps(node, r.Direction, func(s step) bool {
		if r.seen.add(uint64(s.node)) {
			r.queue = append(r.queue, uint64(s.node))
		}
		return true
	})
}

// isOnCycle is for a walk with no direction. A cycle is then an edge between two branches of the
// search, and one of its ends is less than half the cycle's length away.
func (r *reacher) isOnCycle(start graph.NodeID) (found bool) {
	type visit struct {
		step
		branch graph.EdgeID // the first edge on the way
		depth  int
	}
	numbers, held := r.x.newWordTable(), r.x.newShare()
	defer numbers.share.set(0)
	defer held.set(0)
	visits := []visit{{step: step{node: start}}}
	numbers.intern(nodeKey(start), 0)
	for i := 0; !found && i < len(visits) && 2*visits[i].depth < r.walk.Max; i++ {
		here := visits[i]
		found = !r.steps(here.node, graph.Both, func(s step) bool {
			number, added := numbers.intern(nodeKey(s.node), len(visits))
			if added {
				held.add(2 * stepBytes)
				if visits = append(visits, visit{s, here.branch, here.depth + 1}); i == 0 {
					visits[number].branch = s.edge
				}
				return true
			}
			there := visits[number]
			closes := s.node == start || there.branch != here.branch && here.depth+there.depth < r.walk.Max
			return !closes || s.edge == here.edge
		})
	}
	return found
}

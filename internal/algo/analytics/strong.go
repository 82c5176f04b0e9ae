package analytics

import (
	"slices"

	"github.com/graftdb/graft/graph"
)

// StrongComponents returns for each node the lowest that it both reaches and is reached from.
//
// Two parallel searches find the component of a well-connected node, which in most
// graphs is the giant one. Tarjan's algorithm finds the rest.
func (g *Graph) StrongComponents() (_ []uint32, err error) {
	if g.selection.Direction == graph.Both {
		return g.WeakComponents()
	}
	defer catch(&err)
	g.listNodes()
	t := tarjan{worker: g.workers[0], component: allocate[uint32](g, g.slots), low: allocate[uint32](g, g.slots)}
	if g.count > 0 {
		lowest := uint32(0)
		for v := range g.componentOf(g.busiestNode()).all() {
			if lowest == 0 {
				lowest = v
			}
			t.component[v] = lowest
		}
	}
	for v := range g.members.all() {
		if v%nodesPerChunk == 0 {
			g.report("small components", int(v), g.slots)
		}
		if t.component[v] == 0 {
			t.explore(v)
		}
	}
	return t.component, nil
}

func (g *Graph) busiestNode() (busiest uint32) {
	most := -1
	for v := range g.members.all() {
		g.workers[0].spend(1)
		if degree := min(g.roughDegree(v, g.forward), g.roughDegree(v, g.backward)); degree > most {
			busiest, most = v, degree
		}
	}
	return busiest
}

func (g *Graph) componentOf(v uint32) bitset {
	s, component, goOn := g.newSearch(), g.newBitset(), func([]uint32) bool { return true }
	s.run(v, g.forward, g.backward, goOn)
	copy(component, s.reached)
	s.run(v, g.backward, g.forward, goOn)
	for i := range component {
		component[i] &= s.reached[i]
	}
	return component
}

// A tarjan keeps its own stacks, since a path may be as long as the graph.
type tarjan struct {
	*worker
	component []uint32 // 0 until it is known
	low       []uint32 // the lowest place in open, from 1, that a node is known to reach; 0 until it is entered
	open      []uint32 // entered, and in no component yet
	waiting   []uint32 // neighbours that the nodes of the path have yet to look at
	path      []visit
}

type visit struct {
	node, place uint32
	waitingFrom int
}

func (t *tarjan) enter(v uint32) {
	t.open = push(t.Graph, t.open, v)
	t.low[v] = uint32(len(t.open))
	t.path = push(t.Graph, t.path, visit{v, t.low[v], len(t.waiting)})
	nodes, _ := t.row(v, graph.Outgoing)
	for _, u := range nodes {
		if t.component[uint32(u)] == 0 {
			t.waiting = push(t.Graph, t.waiting, uint32(u))
		}
	}
}

func (t *tarjan) explore(start uint32) {
	for t.enter(start); len(t.path) > 0; {
		t.spend(1)
		top := t.path[len(t.path)-1]
		if last := len(t.waiting) - 1; last >= top.waitingFrom {
			u := t.waiting[last]
			if t.low[u] == 0 {
				t.enter(u) // and look at it again afterwards
				continue
			}
			if t.waiting = t.waiting[:last]; t.component[u] == 0 {
				t.low[top.node] = min(t.low[top.node], t.low[u])
			}
			continue
		}
		if t.path = t.path[:len(t.path)-1]; t.low[top.node] == top.place {
			members := t.open[top.place-1:]
			lowest := slices.Min(members)
			for _, v := range members {
				t.component[v] = lowest
			}
			t.open = t.open[:top.place-1]
		}
	}
}

package analytics

import (
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo"
)

// A pathSearch is Dijkstra's. It reads the weights of only the edges that it meets.
type pathSearch struct {
	*Graph
	Tree
	queue    queue
	reached  int
	meetings func(*worker) *meetings
}

func (g *Graph) newPathSearch(source graph.NodeID) *pathSearch {
	s := &pathSearch{Graph: g, Tree: g.newTree(), meetings: perWorker(g, func() *meetings { return &allocate[meetings](g, 1)[0] })}
	s.accept([]proposal{{node: source}})
	return s
}

// A proposal is a step that may improve the tree.
type proposal struct {
	Step
	node graph.NodeID
}

func (s *pathSearch) accept(proposals []proposal) {
	for _, p := range proposals {
		v := uint32(p.node)
		known := s.cost(v)
		if p.Cost >= known {
			continue
		} else if known > math.MaxFloat64 {
			s.reached++
		}
		s.set(s.Graph, v, p.Step)
		s.queue.add(s.Graph, arrival{p.Cost, p.node})
	}
}

// meetings are edges that wait to be weighed. Each costs two cache misses, and in a short loop over many those overlap.
type meetings struct {
	count                  int
	previous, nodes, edges [meetingsAtOnce]uint64
	costs, weights, known  [meetingsAtOnce]float64
}

const meetingsAtOnce = 256

// propose appends the steps from some nodes that improve on the tree, and counts the edges that it meets.
// It passes over a node to which a cheaper way has been found since.
func (s *pathSearch) propose(w *worker, from []arrival, proposals []proposal, met func(v uint32, edges int)) []proposal {
	m := s.meetings(w)
	for _, a := range from {
		if a.cost > s.cost(uint32(a.node)) {
			continue
		}
		for _, side := range s.forward {
			nodes, edges := w.row(uint32(a.node), side)
			for met(uint32(a.node), len(nodes)); len(nodes) > 0; {
				n := copy(m.nodes[m.count:], nodes)
				copy(m.edges[m.count:], edges)
				for i := m.count; i < m.count+n; i++ {
					m.previous[i], m.costs[i] = uint64(a.node), a.cost
				}
				if nodes, edges, m.count = nodes[n:], edges[n:], m.count+n; m.count == meetingsAtOnce {
					proposals = s.weigh(w, m, proposals)
				}
			}
		}
	}
	return s.weigh(w, m, proposals)
}

func (s *pathSearch) weigh(w *worker, m *meetings, proposals []proposal) []proposal {
	w.readWeights(m.edges[:m.count], m.weights[:m.count])
	for i, u := range m.nodes[:m.count] {
		m.known[i] = s.cost(uint32(u))
	}
	for i, known := range m.known[:m.count] {
		if cost := m.costs[i] + m.weights[i]; cost < known {
			step := Step{cost, graph.NodeID(m.previous[i]), s.topology.Edge(m.edges[i])}
			proposals = push(s.Graph, proposals, proposal{step, graph.NodeID(m.nodes[i])})
		}
	}
	m.count = 0
	return proposals
}

// ShortestPath returns a path of the least weight, if there is any.
func (g *Graph) ShortestPath(source, target graph.NodeID) (path algo.Path, found bool, err error) {
	defer catch(&err)
	s, total := g.newPathSearch(source), g.reader.Unrecorded().NodeCount()
	var proposals []proposal
	for taken := 0; ; taken++ {
		if s.queue.len() == 0 {
			return path, false, nil
		} else if taken%nodesPerChunk == 0 {
			g.report("searching", s.reached, total)
		}
		g.workers[0].spend(1)
		nearest := [1]arrival{s.queue.take(g)}
		if nearest[0].node == target {
			break
		}
		proposals = s.propose(g.workers[0], nearest[:], proposals[:0], func(uint32, int) {})
		s.accept(proposals)
	}
	step, _ := s.To(target)
	path.Cost, path.Nodes = step.Cost, push(g, path.Nodes, target)
	for ; step.Previous != 0; step, _ = s.To(step.Previous) {
		path.Nodes, path.Edges = push(g, path.Nodes, step.Previous), push(g, path.Edges, step.Edge)
	}
	slices.Reverse(path.Nodes)
	slices.Reverse(path.Edges)
	return path, true, nil
}

// ShortestPaths returns the cheapest way to every node that a source reaches.
//
// It expands the nearest part of the queue in parallel. One of those nodes may then turn
// out to have a cheaper way, and is expanded again. Should that come to double the work,
// it takes one node at a time, which wastes none.
func (g *Graph) ShortestPaths(source graph.NodeID) (_ Tree, err error) {
	defer catch(&err)
	const shareOfQueue, perChunk, maxChunks = 32, 64, 64
	g.listNodes()
	s, expanded, total := g.newPathSearch(source), g.newBitset(), effort{}
	var batch []arrival
	var proposals [maxChunks][]proposal
	var efforts [maxChunks]effort
	for s.queue.len() > 0 {
		size := 1
		if total.all <= 2*total.new {
			size = min(1+s.queue.len()/shareOfQueue, perChunk*maxChunks)
		}
		for batch = batch[:0]; len(batch) < size; {
			batch = push(g, batch, s.queue.take(g))
		}
		g.parallel(len(batch), perChunk, func(w *worker, c chunk) {
			var met effort
			proposals[c.number] = s.propose(w, batch[c.start:c.end], proposals[c.number][:0], func(v uint32, edges int) {
				if met.all += edges; !expanded.has(v) {
					met.new += edges
				}
			})
			efforts[c.number] = met
		})
		for _, a := range batch {
			expanded.add(uint32(a.node))
		}
		for i := range chunksOf(len(batch), perChunk) {
			s.accept(proposals[i])
			total = effort{total.all + efforts[i].all, total.new + efforts[i].new}
		}
		g.report("searching", s.reached, g.count)
	}
	return s.Tree, nil
}

// An effort counts the edges that a search has met, and those that it met for the first time.
type effort struct{ all, new int }

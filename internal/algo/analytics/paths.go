package analytics

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo"
)

// A Step is the end of the cheapest known way to a node.
type Step struct {
	Cost     float64      // from the source
	Previous graph.NodeID // 0 at the source
	Edge     graph.EdgeID
	node     graph.NodeID // 0 if it has not been reached
}

const stepsPerPage = 64

// A Tree holds the cheapest ways from one source. It takes room only near the slots that it has reached.
type Tree struct{ pages []*[stepsPerPage]Step }

// To returns the last step to a node, if that has been reached.
func (t Tree) To(id graph.NodeID) (Step, bool) {
	step := t.at(uint32(id))
	if step == nil {
		return Step{}, false
	}
	return *step, true
}

func (t Tree) at(v uint32) *Step {
	if page := t.pages[v/stepsPerPage]; page != nil && page[v%stepsPerPage].node != 0 {
		return &page[v%stepsPerPage]
	}
	return nil
}

func (t Tree) improvedBy(step Step) bool {
	known := t.at(uint32(step.node))
	return known == nil || step.Cost < known.Cost
}

// A pathSearch is Dijkstra's. It reads the weights of only the edges that it meets.
type pathSearch struct {
	*Graph
	Tree
	queue   queue
	reached int
}

func (g *Graph) newPathSearch(source graph.NodeID) *pathSearch {
	s := &pathSearch{Graph: g, Tree: Tree{allocate[*[stepsPerPage]Step](g, chunksOf(g.slots, stepsPerPage))}}
	s.accept([]Step{{node: source}})
	return s
}

func (s *pathSearch) accept(steps []Step) {
	for _, step := range steps {
		if !s.improvedBy(step) {
			continue
		}
		v := uint32(step.node)
		page := &s.pages[v/stepsPerPage]
		if *page == nil {
			*page = &allocate[[stepsPerPage]Step](s.Graph, 1)[0]
		}
		if (*page)[v%stepsPerPage].node == 0 {
			s.reached++
		}
		(*page)[v%stepsPerPage] = step
		s.queue.add(s.Graph, arrival{step.Cost, v})
	}
}

// nearest takes the next node from the queue, or returns 0.
func (s *pathSearch) nearest() uint32 {
	for len(s.queue) > 0 {
		s.workers[0].spend(1)
		if a := s.queue.take(); a.cost == s.at(a.node).Cost {
			return a.node
		}
	}
	return 0
}

// propose appends the steps from v that improve on the tree, and counts the edges that it has met.
func (s *pathSearch) propose(w *worker, v uint32, steps []Step) (_ []Step, met int) {
	from := s.at(v)
	for _, side := range s.forward {
		nodes, edges := w.row(v, side)
		met += len(nodes)
		for i, u := range nodes {
			step := Step{from.Cost + s.readWeight(edges[i]), from.node, s.topology.Edge(edges[i]), graph.NodeID(u)}
			if s.improvedBy(step) {
				steps = push(s.Graph, steps, step)
			}
		}
	}
	return steps, met
}

// ShortestPath returns a path of the least weight, if there is any.
func (g *Graph) ShortestPath(source, target graph.NodeID) (path algo.Path, found bool, err error) {
	defer catch(&err)
	s, total := g.newPathSearch(source), g.reader.Unrecorded().NodeCount()
	var steps []Step
	for v, settled := s.nearest(), 0; v != uint32(target); v, settled = s.nearest(), settled+1 {
		if v == 0 {
			return path, false, nil
		} else if settled%nodesPerChunk == 0 {
			g.report("searching", settled, total)
		}
		steps, _ = s.propose(g.workers[0], v, steps[:0])
		s.accept(steps)
	}
	step := s.at(uint32(target))
	path.Cost, path.Nodes = step.Cost, push(g, path.Nodes, target)
	for ; step.Previous != 0; step = s.at(uint32(step.Previous)) {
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
	var batch []uint32
	var proposals [maxChunks][]Step
	var efforts [maxChunks]effort
	for len(s.queue) > 0 {
		size := 1
		if total.all <= 2*total.new {
			size = min(1+len(s.queue)/shareOfQueue, perChunk*maxChunks)
		}
		for batch = batch[:0]; len(batch) < size; {
			v := s.nearest()
			if v == 0 {
				break
			}
			batch = push(g, batch, v)
		}
		g.parallel(len(batch), perChunk, func(w *worker, c chunk) {
			steps, met := proposals[c.number][:0], effort{}
			for _, v := range batch[c.start:c.end] {
				var count int
				steps, count = s.propose(w, v, steps)
				if met.all += count; !expanded.has(v) {
					met.new += count
				}
			}
			proposals[c.number], efforts[c.number] = steps, met
		})
		for _, v := range batch {
			expanded.add(v)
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

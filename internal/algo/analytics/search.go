package analytics

import (
	"math/bits"
	"sync/atomic"

	"github.com/graftdb/graft/graph"
)

// Search goes breadth first from a source, for at most maxDepth hops. It returns one more
// than each node's distance, and 0 for those that it has not reached.
func (g *Graph) Search(source graph.NodeID, maxDepth int) (levels []uint32, err error) {
	defer catch(&err)
	g.listNodes()
	levels = allocate[uint32](g, g.slots)
	level := uint32(0)
	g.newSearch().run(uint32(source), g.forward, g.backward, func(frontier []uint32) bool {
		level++
		for _, v := range frontier {
			levels[v] = level
		}
		return int64(level) <= int64(maxDepth)
	})
	return levels, nil
}

// A search is direction-optimising: while the frontier is large, the nodes not yet
// reached look for a neighbour that is, and stop at the first.
type search struct {
	*Graph
	reached bitset
	queue   []uint32 // level after level, each in no particular order
	length  atomic.Int64
	found   func(*worker) *[]uint32 // on their way to the queue
}

func (g *Graph) newSearch() *search {
	return &search{Graph: g, reached: g.newBitset(), queue: allocate[uint32](g, g.count), found: perWorker(g, func() *[]uint32 {
		return new(allocate[uint32](g, min(g.count, nodesPerChunk)))
	})}
}

// run visits each level, until visit returns false.
func (s *search) run(source uint32, forward, backward []graph.Direction, visit func(frontier []uint32) bool) {
	clear(s.reached)
	s.reached.add(source)
	s.queue[0] = source
	s.length.Store(1)
	for start, end := 0, 1; start < end && visit(s.queue[start:end]); start, end = end, int(s.length.Load()) {
		s.report("searching", end, s.count)
		if frontier := s.queue[start:end]; s.isLarge(frontier, forward) {
			s.pull(backward)
		} else {
			s.push(frontier, forward)
		}
	}
}

// isLarge holds for a bounded number of levels, since each takes its share of the nodes or edges.
func (s *search) isLarge(frontier []uint32, forward []graph.Direction) bool {
	const shareOfNodes, shareOfEdges = 24, 16
	if len(frontier) > s.count/shareOfNodes {
		return true
	}
	_, edges := s.topology.Slots()
	work := 0
	for _, v := range frontier {
		work += s.roughDegree(v, forward)
	}
	return work > (edges*len(forward)+s.slots)/shareOfEdges
}

func (s *search) enqueue(found []uint32) {
	end := int(s.length.Add(int64(len(found))))
	copy(s.queue[end-len(found):end], found)
}

func (s *search) push(frontier []uint32, forward []graph.Direction) {
	s.parallel(len(frontier), 256, func(w *worker, c chunk) {
		found := (*s.found(w))[:0]
		for _, v := range frontier[c.start:c.end] {
			for _, side := range forward {
				nodes, _ := w.row(v, side)
				for _, u := range nodes {
					word, bit := &s.reached[uint32(u)/64], uint64(1)<<(u%64)
					if atomic.LoadUint64(word)&bit != 0 || atomic.OrUint64(word, bit)&bit != 0 {
						continue
					}
					if found = append(found, uint32(u)); len(found) == cap(found) {
						s.enqueue(found)
						found = found[:0]
					}
				}
			}
		}
		s.enqueue(found)
	})
}

// pull needs no set of the frontier: a reached neighbour of a node not yet reached can only be in it.
func (s *search) pull(backward []graph.Direction) {
	start, reached := s.length.Load(), s.reached
	s.sweep("", func(w *worker, c chunk) {
		found := (*s.found(w))[:0]
		for i := c.start / 64; i*64 < c.end; i++ {
		nextNode:
			for word := s.members[i] &^ reached[i]; word != 0; word &= word - 1 {
				v := uint32(i*64 + bits.TrailingZeros64(word))
				for _, side := range backward {
					nodes, _ := w.row(v, side)
					for _, u := range nodes {
						if reached.has(uint32(u)) {
							found = append(found, v)
							continue nextNode
						}
					}
				}
			}
		}
		s.enqueue(found)
	})
	for _, v := range s.queue[start:s.length.Load()] {
		reached.add(v)
	}
}

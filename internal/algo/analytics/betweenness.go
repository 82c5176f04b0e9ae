package analytics

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/graftdb/graft/graph"
)

// Betweenness returns for each node the sum, over the pairs of other nodes, of the share of their
// shortest paths that pass it. Paths differ by their nodes, so parallel edges add none. With
// graph.Both a pair counts once, not once each way. Weights must be above 0.
//
// If samples is above 0, only so many nodes, drawn by the seed, start paths, and the sums are scaled up.
func (g *Graph) Betweenness(samples int, seed uint64) (scores []float64, err error) {
	defer catch(&err)
	if g.loadWeights(); g.weights != nil {
		g.eachEdge("", func(edge uint64) {
			if g.weight(edge) == 0 {
				g.refuseWeight(edge, "0; betweenness needs weights above 0")
			}
		})
	}
	scores = allocate[float64](g, g.slots)
	sources := g.sample(samples, seed)
	scale := float64(g.count) / float64(len(sources)*len(g.forward))
	lanes := make([]brandes, min(len(g.workers), len(sources)))
	for i := range lanes {
		lanes[i] = brandes{nodes: allocate[pathCounts](g, g.slots), order: allocate[uint32](g, g.count)}
	}
	for done := 0; done < len(sources); done += len(lanes) {
		g.report("following paths", done, len(sources))
		batch := sources[done:min(len(sources), done+len(lanes))]
		g.parallel(len(batch), 1, func(w *worker, c chunk) {
			lanes[c.number].countPaths(w, batch[c.number])
			lanes[c.number].shareOut(w)
		})
		for _, lane := range lanes[:len(batch)] { // in the order of the sources, however many lanes there are
			for _, v := range lane.order[1:] {
				scores[v] += float64(scale * lane.nodes[v].dependency)
			}
		}
	}
	return scores, nil
}

func (g *Graph) sample(size int, seed uint64) []uint32 {
	nodes := allocate[uint32](g, g.count)[:0]
	for v := range g.members.all() {
		nodes = append(nodes, v)
	}
	if size <= 0 || size >= len(nodes) {
		return nodes
	}
	random := rand.NewPCG(seed, 0) // Its output is specified, unlike that of Shuffle.
	for i := range size {
		j := i + int(random.Uint64()%uint64(len(nodes)-i))
		nodes[i], nodes[j] = nodes[j], nodes[i]
	}
	return nodes[:size]
}

// A brandes holds the shortest paths from one source.
type brandes struct {
	nodes []pathCounts
	order []uint32 // nearest first
	queue queue
	_     [64]byte // keeps lanes out of each other's cache lines
}

type pathCounts struct {
	cost, paths, dependency float64
	via                     uint32 // the neighbour last counted, which a parallel edge must not count again
	settled, shared         bool
}

func (b *brandes) countPaths(w *worker, source uint32) {
	for _, v := range b.order {
		b.nodes[v] = pathCounts{}
	}
	b.order, b.nodes[source].paths = append(b.order[:0], source), 1
	for i := 0; i < len(b.order); i++ {
		v := b.order[i]
		from := &b.nodes[v]
		if from.settled = true; math.IsInf(from.paths, 1) {
			check(fmt.Errorf("%w: over 1e308 shortest paths join two nodes, too many to count; select a smaller part of the graph", graph.ErrLimit))
		}
		for _, side := range w.forward {
			nodes, edges := w.row(v, side)
			for j, id := range nodes {
				u := uint32(id)
				switch to, cost := &b.nodes[u], from.cost+w.weight(edges[j]); {
				case to.settled:
				case to.paths == 0 || cost < to.cost:
					if to.cost, to.paths, to.via = cost, from.paths, v; w.weights == nil {
						b.order = append(b.order, u)
					} else {
						b.queue.add(w.Graph, arrival{cost, graph.NodeID(id)})
					}
				case cost == to.cost && to.via != v:
					to.paths, to.via = to.paths+from.paths, v
				}
			}
		}
		for b.queue.len() > 0 && len(b.order) == i+1 {
			if next := uint32(b.queue.take(w.Graph).node); !b.nodes[next].settled {
				b.order = append(b.order, next)
			}
		}
	}
}

// shareOut gives each node its share of the paths to those beyond it, farthest first.
func (b *brandes) shareOut(w *worker) {
	for i := len(b.order) - 1; i > 0; i-- {
		v := b.order[i]
		from := &b.nodes[v]
		for _, side := range w.forward {
			nodes, edges := w.row(v, side)
			for j, u := range nodes {
				if to := &b.nodes[uint32(u)]; to.shared && to.via != v && to.cost == from.cost+w.weight(edges[j]) {
					from.dependency += float64(from.paths / to.paths * (1 + to.dependency))
					to.via = v
				}
			}
		}
		from.shared, from.via = true, 0
	}
}

package analytics

import (
	"math"

	"github.com/graftdb/graft/graph"
)

// Ranking configures PageRank.
type Ranking struct {
	Damping    float64
	Iterations int
	// Tolerance ends the iterations early, once the scores together change by less.
	Tolerance float64
	// Sources, if there are any, are where the walk starts and starts again. Otherwise all nodes are.
	Sources []graph.NodeID
}

// PageRank returns scores that add up to 1. A walk that cannot go on starts again.
func (g *Graph) PageRank(options Ranking) (_ []float64, err error) {
	defer catch(&err)
	g.loadWeights()
	r := &ranking{
		Graph: g, damping: options.Damping, sources: g.members,
		scores: allocate[float64](g, g.slots), strengths: allocate[float64](g, g.slots),
		shares: allocate[float64](g, g.slots), nextShares: allocate[float64](g, g.slots),
		sums: allocate[rankSums](g, chunksOf(g.slots, nodesPerChunk)),
	}
	if len(options.Sources) > 0 {
		r.sources = g.newBitset()
		for _, id := range options.Sources {
			r.sources.add(uint32(id))
		}
	}
	sources := float64(r.sources.count())
	sums := r.step(func(w *worker, c chunk) (sums rankSums) {
		for v := range g.members.within(c) {
			if r.strengths[v] = w.strength(v, g.forward); r.sources.has(v) {
				r.set(v, 1/sources, &sums)
			}
		}
		return sums
	})
	for i := 0; i < options.Iterations && g.count > 0 && (i == 0 || sums.change >= options.Tolerance); i++ {
		g.report("iterating", i, options.Iterations)
		restart := (1 - r.damping + float64(r.damping*sums.stranded)) / sources
		sums = r.step(func(w *worker, c chunk) rankSums { return r.gather(w, c, restart) })
	}
	return r.scores, nil
}

type ranking struct {
	*Graph
	damping            float64
	sources            bitset
	scores, strengths  []float64
	shares, nextShares []float64 // what a node gives for each unit of an edge's weight
	sums               []rankSums
}

type rankSums struct {
	change   float64
	stranded float64 // the scores of nodes with no way on
}

func (r *ranking) step(do func(*worker, chunk) rankSums) (total rankSums) {
	r.sweep("", func(w *worker, c chunk) { r.sums[c.number] = do(w, c) })
	for _, part := range r.sums {
		total.change, total.stranded = total.change+part.change, total.stranded+part.stranded
	}
	r.shares, r.nextShares = r.nextShares, r.shares
	return total
}

func (r *ranking) set(v uint32, score float64, sums *rankSums) {
	sums.change += math.Abs(score - r.scores[v])
	r.scores[v] = score
	if strength := r.strengths[v]; strength > 0 {
		r.nextShares[v] = score / strength
	} else {
		sums.stranded += score
	}
}

func (r *ranking) gather(w *worker, c chunk, restart float64) (sums rankSums) {
	shares, weights := r.shares, r.weights
	for v := range r.members.within(c) {
		received := 0.0
		for _, side := range r.backward {
			nodes, edges := w.row(v, side)
			if weights == nil {
				for _, u := range nodes {
					received += shares[uint32(u)]
				}
				continue
			}
			for i, u := range nodes {
				received += float64(shares[uint32(u)] * weights[uint32(edges[i])])
			}
		}
		score := float64(r.damping * received)
		if r.sources.has(v) {
			score += restart
		}
		r.set(v, score, &sums)
	}
	return sums
}

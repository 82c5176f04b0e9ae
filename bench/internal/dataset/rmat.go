package dataset

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
)

const edgesPerNode = 10

// RMAT returns a graph with the skew of Graph500: so many nodes (at least
// 1,000) with the label Node, and ten times as many edges of type LINK, in random order.
func RMAT(cache string, nodes int, seed uint64) (*Dataset, error) {
	return cached(cache, "rmat", nodes, seed, func(w *writer) {
		random := rand.New(rand.NewPCG(seed, 1))
		w.nodes("Node", nodes, []Column{text("name"), number("age"), number("score")}, func(r *rows, id int) {
			r.text("node " + strconv.Itoa(id)).number(18 + random.IntN(70)).number(random.IntN(1000))
		})
		names, out, in := random.Perm(nodes), make([]int, nodes), make([]int, nodes)
		w.edges("Node", "LINK", "Node", []Column{number("weight")}, func(r *rows) {
			for _, edge := range rmatEdges(random, nodes) {
				from, to := names[edge>>32], names[uint32(edge)]
				out[from]++
				in[to]++
				r.edge(from, to).number(1 + random.IntN(100))
			}
		})

		sources, targets := byDegree(out), byDegree(in)
		between := func(ids []int, low, high float64) int64 {
			return int64(ids[int(float64(len(ids))*(low+(high-low)*random.Float64()))])
		}
		w.bind("any", 256, func() Parameters { return Parameters{"id": random.Int64N(int64(nodes))} })
		w.bind("low", 64, func() Parameters { return Parameters{"id": between(sources, 0, 0.5)} })
		w.bind("middle", 64, func() Parameters { return Parameters{"id": between(sources, 0.8, 0.9)} })
		w.bind("high", 64, func() Parameters { return Parameters{"id": between(sources, 0.998, 0.999)} })
		w.bind("pair", 64, func() Parameters {
			for {
				if from, to := between(sources, 0, 1), between(targets, 0, 1); from != to {
					return Parameters{"source": from, "target": to}
				}
			}
		})
	})
}

// rmatEdges returns distinct edges, each with its source in the high half of a word.
func rmatEdges(random *rand.Rand, nodes int) []uint64 {
	edges := make([]uint64, 0, edgesPerNode*nodes)
	for len(edges) < cap(edges) {
		known := edges
		for len(edges) < cap(edges) {
			from, to := rmatEdge(random, bits.Len(uint(nodes-1)))
			if from == to || max(from, to) >= uint64(nodes) {
				continue
			} else if _, found := slices.BinarySearch(known, from<<32|to); !found {
				edges = append(edges, from<<32|to)
			}
		}
		slices.Sort(edges)
		edges = slices.Compact(edges)
	}
	random.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges
}

// rmatEdge picks a quadrant at each level, with the chances 57%, 19%, 19% and 5%.
func rmatEdge(random *rand.Rand, levels int) (from, to uint64) {
	for range levels {
		p := random.Uint64N(100) + 128
		quadrant := (p-57)/128 + (p-76)/128 + (p-95)/128
		from, to = 2*from+quadrant/2, 2*to+quadrant%2
	}
	return from, to
}

// byDegree returns the nodes that have edges, those with the fewest first.
func byDegree(degrees []int) (ids []int) {
	for id, degree := range degrees {
		if degree > 0 {
			ids = append(ids, id)
		}
	}
	slices.SortFunc(ids, func(a, b int) int { return cmp.Or(degrees[a]-degrees[b], a-b) })
	return ids
}

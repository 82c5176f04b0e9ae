// Package bare has graph algorithms as plain loops over arrays, on one core: what
// they cost with no database around them.
package bare

import (
	"math"
	"slices"

	"github.com/graftdb/graft/internal/large"
)

// An Edge joins two nodes, which are numbered from 0.
type Edge struct{ From, To, Weight uint32 }

// A Graph is the forward and the reverse CSR, with sorted rows.
type Graph struct{ out, in csr }

type csr struct{ offsets, targets, weights []uint32 }

// New returns a graph of so many nodes.
func New(nodes int, edges []Edge) Graph {
	return Graph{
		out: newCSR(nodes, edges, func(e Edge) (uint32, uint32) { return e.From, e.To }),
		in:  newCSR(nodes, edges, func(e Edge) (uint32, uint32) { return e.To, e.From }),
	}
}

func newCSR(nodes int, edges []Edge, ends func(Edge) (near, far uint32)) csr {
	c := csr{large.Make[uint32](nodes + 1), large.Make[uint32](len(edges)), large.Make[uint32](len(edges))}
	for _, e := range edges {
		near, _ := ends(e)
		c.offsets[near]++
	}
	for v := range nodes {
		c.offsets[v+1] += c.offsets[v]
	}
	packed := make([]uint64, len(edges))
	for _, e := range edges {
		near, far := ends(e)
		c.offsets[near]--
		packed[c.offsets[near]] = uint64(far)<<32 | uint64(e.Weight)
	}
	for v := range nodes {
		slices.Sort(packed[c.offsets[v]:c.offsets[v+1]])
	}
	for i, word := range packed {
		c.targets[i], c.weights[i] = uint32(word>>32), uint32(word)
	}
	return c
}

func filled[T any](value T, length int) []T {
	items := large.Make[T](length)
	for i := range items {
		items[i] = value
	}
	return items
}

func (c csr) row(v uint32) []uint32 { return c.targets[c.offsets[v]:c.offsets[v+1]] }
func (g Graph) nodes() int          { return len(g.out.offsets) - 1 }

// Search returns one more than each node's distance from source, or 0 if there is no path.
func (g Graph) Search(source uint32) []uint32 {
	levels, queue := large.Make[uint32](g.nodes()), append(large.Make[uint32](g.nodes())[:0], source)
	levels[source] = 1
	for i := 0; i < len(queue); i++ {
		next := levels[queue[i]] + 1
		for _, u := range g.out.row(queue[i]) {
			if levels[u] == 0 {
				levels[u], queue = next, append(queue, u)
			}
		}
	}
	return levels
}

// Unreached is the cost of a node to which there is no path.
const Unreached = math.MaxUint32

// ShortestPaths returns each node's cost from source, by Dijkstra's algorithm.
func (g Graph) ShortestPaths(source uint32) []uint32 {
	costs, queue := filled[uint32](Unreached, g.nodes()), heap{uint64(source)}
	costs[source] = 0
	for len(queue) > 0 {
		least := queue.pop()
		v, cost := uint32(least), uint32(least>>32)
		if cost > costs[v] {
			continue
		}
		weights := g.out.weights[g.out.offsets[v]:]
		for i, u := range g.out.row(v) {
			if next := cost + weights[i]; next < costs[u] {
				costs[u] = next
				queue.push(uint64(next)<<32 | uint64(u))
			}
		}
	}
	return costs
}

// A heap is binary. container/heap would box each word.
type heap []uint64

func (h *heap) push(word uint64) {
	*h = append(*h, word)
	for i, words := len(*h)-1, *h; i > 0 && words[(i-1)/2] > word; i = (i - 1) / 2 {
		words[i], words[(i-1)/2] = words[(i-1)/2], word
	}
}

func (h *heap) pop() uint64 {
	words, n := *h, len(*h)-1
	least, last, i := words[0], words[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && words[child+1] < words[child] {
			child++
		}
		if last <= words[child] {
			break
		}
		words[i], i = words[child], child
	}
	words[i], *h = last, words[:n]
	return least
}

// Components returns the lowest node of each node's weakly connected component.
func (g Graph) Components() []uint32 {
	parents := large.Make[uint32](g.nodes())
	for v := range parents {
		parents[v] = uint32(v)
	}
	root := func(v uint32) uint32 {
		for parents[v] != v {
			parents[v] = parents[parents[v]]
			v = parents[v]
		}
		return v
	}
	for v := range uint32(len(parents)) {
		a := root(v)
		for _, u := range g.out.row(v) {
			if b := root(u); a != b {
				parents[max(a, b)], a = min(a, b), min(a, b)
			}
		}
	}
	for v, parent := range parents {
		parents[v] = parents[parent]
	}
	return parents
}

// PageRank returns scores that add up to 1.
func (g Graph) PageRank(damping float64, iterations int) []float64 {
	n := float64(g.nodes())
	scores, shares := filled(1/n, g.nodes()), large.Make[float64](g.nodes())
	for range iterations {
		stranded := 0.0
		for v, score := range scores {
			if degree := g.out.offsets[v+1] - g.out.offsets[v]; degree > 0 {
				shares[v] = score / float64(degree)
			} else {
				stranded += score
			}
		}
		restart := (1 - damping + damping*stranded) / n
		for v := range scores {
			received := 0.0
			for _, u := range g.in.row(uint32(v)) {
				received += shares[u]
			}
			scores[v] = restart + damping*received
		}
	}
	return scores
}

package analytics_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo/analytics"
	"github.com/graftdb/graft/storage"
)

var scale = flag.Int("scale", 20, "the benchmarks' graph has 2^scale nodes, and ten times as many edges")

// A bareCSR has sorted rows of 32-bit neighbours on the heap. Nodes are numbered from 1.
type bareCSR struct{ offsets, targets []uint32 }

func newBareCSR(nodes int, edges [][2]uint32, from int) bareCSR {
	c := bareCSR{make([]uint32, nodes+2), make([]uint32, len(edges))}
	for _, e := range edges {
		c.offsets[e[from]]++
	}
	for v := range nodes + 1 {
		c.offsets[v+1] += c.offsets[v]
	}
	for _, e := range edges {
		c.offsets[e[from]]--
		c.targets[c.offsets[e[from]]] = e[1-from]
	}
	for v := range nodes + 1 {
		slices.Sort(c.row(uint32(v)))
	}
	return c
}

func (c bareCSR) slots() int            { return len(c.offsets) - 1 }
func (c bareCSR) row(v uint32) []uint32 { return c.targets[c.offsets[v]:c.offsets[v+1]] }

func (c bareCSR) search(source uint32) []uint32 {
	levels, queue := make([]uint32, c.slots()), append(make([]uint32, 0, c.slots()), source)
	levels[source] = 1
	for i := 0; i < len(queue); i++ {
		next := levels[queue[i]] + 1
		for _, u := range c.row(queue[i]) {
			if levels[u] == 0 {
				levels[u], queue = next, append(queue, u)
			}
		}
	}
	return levels
}

func (c bareCSR) components() []uint32 {
	parents := make([]uint32, c.slots())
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
		for _, u := range c.row(v) {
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

func (c bareCSR) pageRank(in bareCSR, options analytics.Ranking) []float64 {
	scores, shares, n := make([]float64, c.slots()), make([]float64, c.slots()), float64(c.slots()-1)
	for v := 1; v < len(scores); v++ {
		scores[v] = 1 / n
	}
	for range options.Iterations {
		stranded := 0.0
		for v, score := range scores {
			if degree := c.offsets[v+1] - c.offsets[v]; degree > 0 {
				shares[v] = score / float64(degree)
			} else {
				stranded += score
			}
		}
		restart := (1 - options.Damping + options.Damping*stranded) / n
		for v := 1; v < len(scores); v++ {
			received := 0.0
			for _, u := range in.row(uint32(v)) {
				received += shares[u]
			}
			scores[v] = restart + options.Damping*received
		}
	}
	return scores
}

// rmat has the parameters of Graph500, and shuffles the nodes as that does.
func rmat(b *testing.B) (storage.Reader, [][2]uint32) {
	random := rand.New(rand.NewPCG(1, 1))
	names, edges := random.Perm(1<<*scale), make([][2]uint32, 10<<*scale)
	for i := range edges {
		from, to := 0, 0
		for range *scale {
			p := random.IntN(100)
			quadrant := (156+p-57)/156 + (156+p-76)/156 + (156+p-95)/156
			from, to = 2*from+quadrant/2, 2*to+quadrant%2
		}
		edges[i] = [2]uint32{uint32(1 + names[from]), uint32(1 + names[to])}
	}
	return build(b, len(names), func(add func(int, int)) {
		for _, e := range edges {
			add(int(e[0]), int(e[1]))
		}
	}), edges
}

func race[T any](b *testing.B, name string, r storage.Reader, bare func() []T, ours func(*analytics.Graph) ([]T, error), agree func(a, b T) bool) {
	for workers, cores := range []string{"all-cores", "one-core"} {
		b.Run(name+"/"+cores, func(b *testing.B) {
			var times [2][]float64
			for b.Loop() {
				var results [2][]T
				for i, run := range []func() ([]T, error){
					func() ([]T, error) { return bare(), nil },
					func() ([]T, error) { return ours(open(b, r, workers)) },
				} {
					runtime.GC()
					start := time.Now()
					result, err := run()
					times[i], results[i] = append(times[i], time.Since(start).Seconds()*1000), result
					must(b, err)
				}
				if !slices.EqualFunc(results[0], results[1], agree) {
					b.Fatal("the answers differ")
				}
			}
			median := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(times[0]), "bare-ms")
			b.ReportMetric(median(times[1]), "graft-ms")
			b.ReportMetric(median(times[1])/median(times[0]), "x-bare")
		})
	}
}

func BenchmarkAgainstBareLoops(b *testing.B) {
	r, edges := rmat(b)
	out, in, source := newBareCSR(1<<*scale, edges, 0), newBareCSR(1<<*scale, edges, 1), edges[0][0]
	equal, ranking := func(a, b uint32) bool { return a == b }, analytics.Ranking{Damping: 0.85, Iterations: 20}
	race(b, "search", r, func() []uint32 { return out.search(source) },
		func(g *analytics.Graph) ([]uint32, error) { return g.Search(graph.NodeID(source), math.MaxInt) }, equal)
	race(b, "components", r, out.components, (*analytics.Graph).WeakComponents, equal)
	race(b, "pagerank", r, func() []float64 { return out.pageRank(in, ranking) },
		func(g *analytics.Graph) ([]float64, error) { return g.PageRank(ranking) }, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*a })
}

func BenchmarkAlgorithms(b *testing.B) {
	r, edges := rmat(b)
	for name, run := range algorithms(graph.NodeID(edges[0][0]), graph.NodeID(edges[1][1])) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, err := run(open(b, r, 0))
				must(b, err)
			}
		})
	}
}

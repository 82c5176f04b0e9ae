package analytics_test

import (
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

var scale = flag.Int("scale", 20, "the benchmarks' graph has 2^scale nodes, and ten times as many edges")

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

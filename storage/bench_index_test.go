package storage_test

import (
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

var benchEntries = flag.Int("entries", 10_000_000, "entries in the larger index of BenchmarkIndexLookup; the smaller has a tenth")

// newIndexedGraph returns a store whose index is wholly mapped. Node i has
// scattered(i), so that neighbours in the index are not neighbours in the graph.
func newIndexedGraph(b *testing.B, nodes int) *largeGraph {
	g := &largeGraph{
		fixture: &fixture{t: b, dir: b.TempDir(), opts: storage.Options{Replicated: true}},
		random:  rand.New(rand.NewPCG(1, 1)), nodes: nodes,
	}
	check(b, g.open())
	b.Cleanup(func() { check(b, g.Close()) })
	check(b, g.Begin(testHistory))
	g.load(nodes, func(tx *storage.Tx, _ int) error {
		id, err := tx.CreateNode("")
		return errors.Join(err, tx.AddLabel(id, "User"), tx.SetNodeProperty(id, "n", scattered(id)))
	})
	check(b, g.define(onUsers("n", graph.Index, "n")))
	g.checkpoint()
	g.expectBuilt(true)
	return g
}

func scattered(id graph.NodeID) graph.Value { return graph.Int(int64(id * 0x9e37_79b9_7f4a_7c15)) }

// BenchmarkIndexLookup finds uniformly random nodes by value in two indexes,
// taking turns, and reports the median round of each.
func BenchmarkIndexLookup(b *testing.B) {
	const rounds, lookups = 21, 100_000
	graphs := [2]*largeGraph{newIndexedGraph(b, *benchEntries/10), newIndexedGraph(b, *benchEntries)}
	q := graph.Criteria{Scope: graph.Label("User"), Properties: []string{"n"}, Equal: make([]graph.Value, 1)}
	var times [2][]time.Duration
	for b.Loop() {
		for turn := range 2 * rounds {
			g := graphs[turn%2]
			view := g.view()
			times[turn%2] = append(times[turn%2], timed(func() {
				for range lookups {
					want, sum := g.anyNode(), uint64(0)
					q.Equal[0] = scattered(want)
					for id := range must(view.Find(context.Background(), q)) {
						sum += id
					}
					if sum != uint64(want) {
						b.Fatalf("found ids that add up to %d, want %d", sum, want)
					}
				}
			}))
			view.Release()
		}
	}
	median := func(times []time.Duration) float64 {
		slices.Sort(times)
		return float64(times[len(times)/2]) / lookups
	}
	small, large := median(times[0]), median(times[1])
	b.ReportMetric(small, "ns/small-lookup")
	b.ReportMetric(large, "ns/large-lookup")
	b.ReportMetric(large/small, "large/small")
}

package storage_test

import (
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// BenchmarkLargeGraph builds one graph for all its parts, of which those that
// write come last. Run it as
//
//	go test ./storage -run '^$' -bench LargeGraph -benchtime 3s -timeout 30m
func BenchmarkLargeGraph(b *testing.B) {
	built := newLargeGraph(b)
	run := func(name string, part func(*largeGraph, *testing.B)) {
		b.Run(name, func(sub *testing.B) {
			built.t = sub
			defer func() { built.t = b }()
			part(built, sub)
			sub.ReportMetric(0, "ns/op") // hides it: an iteration holds both sides of a comparison
		})
	}
	run("Reopen", (*largeGraph).benchReopen)
	run("Links/ascending", func(g *largeGraph, b *testing.B) { g.benchLinks(b, false) })
	run("Links/random", func(g *largeGraph, b *testing.B) { g.benchLinks(b, true) })
	run("Checkpoint", (*largeGraph).benchCheckpoint)
	run("AddEdge/hub-in-base", func(g *largeGraph, b *testing.B) { g.benchAddEdge(b, baseHub) })
	run("AddEdge/hub-in-delta", func(g *largeGraph, b *testing.B) { g.benchAddEdge(b, g.newDeltaHub()) })
}

func median(times []time.Duration) float64 {
	slices.Sort(times)
	return float64(times[len(times)/2])
}

// benchReopen reports the live heap of the whole process.
func (g *largeGraph) benchReopen(b *testing.B) {
	var times []time.Duration
	for b.Loop() {
		check(b, g.Close())
		times = append(times, timed(func() { check(b, g.open()) }))
	}
	if view := g.view(); view.NodeCount() != g.nodes || view.EdgeCount() != 10*g.nodes {
		b.Fatalf("%d nodes and %d edges", view.NodeCount(), view.EdgeCount())
	}
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.HeapAlloc)/1e6, "heap-MB")
	b.ReportMetric(median(times)/1e6, "open-ms")
}

//go:noinline
func sumLinks(view *storage.View, order []graph.NodeID) (sum uint64) {
	for _, id := range order {
		for link := range view.Links(id, graph.Outgoing, storage.AnyType) {
			sum += uint64(link.Node())
		}
	}
	return sum
}

//go:noinline
func sumCSR(offsets, targets []uint64, order []graph.NodeID) (sum uint64) {
	for _, id := range order {
		for _, target := range targets[offsets[id]:offsets[id+1]] {
			sum += target
		}
	}
	return sum
}

func (g *largeGraph) benchLinks(b *testing.B, shuffled bool) {
	view := g.view()
	order := slices.Collect(view.Nodes())
	offsets, targets := []uint64{0, 0}, make([]uint64, 0, view.EdgeCount())
	for _, id := range order {
		for link := range view.Links(id, graph.Outgoing, storage.AnyType) {
			targets = append(targets, uint64(link.Node()))
		}
		offsets = append(offsets, uint64(len(targets)))
	}
	if shuffled {
		g.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	}
	var ours, bare []time.Duration
	for b.Loop() {
		var got, want uint64
		ours = append(ours, timed(func() { got = sumLinks(view, order) }))
		bare = append(bare, timed(func() { want = sumCSR(offsets, targets, order) }))
		if got != want || len(targets) != view.EdgeCount() {
			b.Fatal("the two loops read different edges")
		}
	}
	b.ReportMetric(median(ours)/median(bare), "x-bare-CSR")
	b.ReportMetric(median(ours)/float64(len(targets)), "ns/edge")
	b.ReportMetric(testing.AllocsPerRun(1, func() { sumLinks(view, order) }), "allocs/pass")
}

func (g *largeGraph) newDeltaHub() (hub graph.NodeID) {
	g.checkpoint()
	g.write(func(tx *storage.Tx) { hub = must(tx.CreateNode("")) })
	g.load(g.nodes, func(tx *storage.Tx, i int) error {
		_, err := tx.CreateEdge(hub, benchType, graph.NodeID(1+i))
		return err
	})
	return hub
}

// benchAddEdge commits one edge at a time, to a random target, from the hub and
// from nodes that have at most one edge.
func (g *largeGraph) benchAddEdge(b *testing.B, hub graph.NodeID) {
	const batch = 200
	var leaves []graph.NodeID
	view := g.view()
	for id := range view.Nodes() {
		if len(slices.Collect(view.Links(id, graph.Outgoing, storage.AnyType))) <= 1 {
			leaves = append(leaves, id)
		}
	}
	view.Release()
	addBatch := func(from func() graph.NodeID) time.Duration {
		return timed(func() {
			for range batch {
				must(0, g.tryWrite(func(tx *storage.Tx) error {
					_, err := tx.CreateEdge(from(), benchType, g.anyNode())
					return err
				}))
			}
		})
	}
	var onHub, onLeaf []time.Duration
	for b.Loop() {
		onHub = append(onHub, addBatch(func() graph.NodeID { return hub }))
		onLeaf = append(onLeaf, addBatch(func() graph.NodeID { return oneOf(g.random, leaves) }))
	}
	b.ReportMetric(median(onHub)/median(onLeaf), "x-leaf")
	b.ReportMetric(median(onHub)/batch, "ns/hub-edge")
}

// whileWriting commits without a break for as long as job runs. Each write sets
// a property and replaces the edge that the one before added.
func (g *largeGraph) whileWriting(job func()) (slowest time.Duration, writes int) {
	var stop atomic.Bool
	finished := make(chan error)
	go func() {
		var err error
		var edge graph.EdgeID
		change := func(tx *storage.Tx) (err error) {
			if edge != 0 {
				err = tx.DeleteEdge(edge)
			}
			edge = must(tx.CreateEdge(g.anyNode(), benchType, g.anyNode()))
			return errors.Join(err, tx.SetNodeProperty(g.anyNode(), "score", graph.Int(int64(writes))))
		}
		for ; err == nil && !stop.Load(); writes++ {
			slowest = max(slowest, timed(func() { err = g.tryWrite(change) }))
		}
		finished <- err
	}()
	func() {
		defer stop.Store(true)
		job()
	}()
	check(g.t, <-finished)
	return slowest, writes
}

// benchCheckpoint compares a checkpoint with an equally long time without one.
func (g *largeGraph) benchCheckpoint(b *testing.B) {
	var times []time.Duration
	var slowestDuring, slowestWithout time.Duration
	var writesDuring, writesWithout int
	g.reopen() // forgets the pauses of the load
	for b.Loop() {
		check(b, g.tryWrite(addKilobytes(0)))
		slowest, writes := g.whileWriting(func() { times = append(times, timed(func() { g.checkpoint() })) })
		slowestDuring, writesDuring = max(slowestDuring, slowest), writesDuring+writes
		slowest, writes = g.whileWriting(func() { time.Sleep(times[len(times)-1]) })
		slowestWithout, writesWithout = max(slowestWithout, slowest), writesWithout+writes
	}
	b.ReportMetric(milliseconds(g.Stats().LongestPause), "pause-ms")
	b.ReportMetric(milliseconds(slowestDuring), "slowest-write-during-ms")
	b.ReportMetric(milliseconds(slowestWithout), "slowest-write-without-ms")
	b.ReportMetric(float64(writesDuring)/float64(writesWithout), "x-write-rate-without")
	b.ReportMetric(median(times)/1e9, "checkpoint-s")
	b.ReportMetric(float64(g.Stats().SnapshotBytes)/1e6, "snapshot-MB")
}

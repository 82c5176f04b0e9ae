//go:build unix

package e2e_test

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
)

// callsPerSecond has the callers repeat call for two seconds.
func callsPerSecond(b *testing.B, callers int, call func(caller, n int) error) float64 {
	var done atomic.Int64
	var all sync.WaitGroup
	start := time.Now()
	for caller := range callers {
		all.Go(func() {
			for n := 0; time.Since(start) < 2*time.Second; n++ {
				if err := call(caller, n); err != nil {
					b.Error(err)
					return
				}
				done.Add(1)
			}
		})
	}
	all.Wait()
	return float64(done.Load()) / time.Since(start).Seconds()
}

// smallWrites returns a call that puts 100 bytes on one of its caller's 1,000 nodes.
func smallWrites(b *testing.B, c *client.Client) func(caller, n int) error {
	props := client.Props{"value": strings.Repeat("x", 100)}
	return func(caller, n int) error {
		var batch client.Batch
		batch.PutNode(fmt.Sprint(caller, "-", n%1000), props)
		_, err := c.Write(b.Context(), &batch)
		return err
	}
}

// BenchmarkFullLoad counts the elections under 256 writers, with default settings.
func BenchmarkFullLoad(b *testing.B) {
	cluster := binaries.StartCluster(b, e2e.Settings{"election-timeout": "300ms"})
	term := func() uint64 {
		return cluster.Leader().AwaitStatus(func(s client.MemberStatus) bool { return s.Ready }).Term
	}
	write, first, rate := smallWrites(b, cluster.Client()), term(), 0.0
	for b.Loop() {
		rate += callsPerSecond(b, 256, write)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(rate/float64(b.N), "writes/s")
	b.ReportMetric(float64(strings.Count(cluster.Members[0].Stderr(), "checkpoint done")), "checkpoints")
	b.ReportMetric(float64(term()-first), "elections")
}

// BenchmarkWriters compares one writer with 256, in turns, on three processes
// with default settings.
func BenchmarkWriters(b *testing.B) {
	write := smallWrites(b, binaries.StartCluster(b, e2e.Settings{"election-timeout": "300ms"}).Client())
	var one, many float64
	for b.Loop() {
		one += callsPerSecond(b, 1, write)
		many += callsPerSecond(b, 256, write)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(one/float64(b.N), "writes/s@1")
	b.ReportMetric(many/float64(b.N), "writes/s@256")
	b.ReportMetric(many/one, "x-one-writer")
}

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

// BenchmarkWriters compares one writer with 256, in turns, on three processes
// with default settings. Each write puts 100 bytes on one of 256,000 nodes.
func BenchmarkWriters(b *testing.B) {
	c := binaries.StartCluster(b, e2e.Settings{"election-timeout": "300ms"}).Client()
	props := client.Props{"value": strings.Repeat("x", 100)}
	write := func(caller, n int) error {
		var batch client.Batch
		batch.PutNode(fmt.Sprint(caller, "-", n%1000), props)
		_, err := c.Write(b.Context(), &batch)
		return err
	}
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

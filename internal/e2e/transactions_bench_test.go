//go:build unix

package e2e_test

import (
	"crypto/rand"
	"errors"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/e2e"
)

// BenchmarkHotKey has one client and then sixteen read a counter and write it
// back, on three processes with default settings.
func BenchmarkHotKey(b *testing.B) {
	clients := connectRacers(binaries.StartCluster(b, e2e.Settings{"election-timeout": "300ms"}))
	_, err := clients[0].Write(b.Context(), batchOf(func(b *client.Batch) { b.PutNode("hot", nil) }))
	must(b, err)
	var runs, commits atomic.Int64
	increment := func(caller, _ int) error {
		commits.Add(1)
		return clients[caller].Update(b.Context(), func(tx *client.Tx) error {
			runs.Add(1)
			_, err := addOne(tx, "hot")
			return err
		})
	}
	var one, many float64
	var contendedRuns, contendedCommits int64
	for b.Loop() {
		one += callsPerSecond(b, 1, increment)
		runsBefore, commitsBefore := runs.Load(), commits.Load()
		many += callsPerSecond(b, racers, increment)
		contendedRuns += runs.Load() - runsBefore
		contendedCommits += commits.Load() - commitsBefore
	}
	wantCounter(b, clients[0], "hot", commits.Load())
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(one/float64(b.N), "commits/s@1")
	b.ReportMetric(many/float64(b.N), "commits/s@16")
	b.ReportMetric(many/one, "x-one-client")
	b.ReportMetric(float64(contendedRuns)/float64(contendedCommits), "runs/commit@16")
}

// BenchmarkLargestTransaction commits 255 values of 1 MiB at once, on three
// processes with default settings, and then tries 257.
func BenchmarkLargestTransaction(b *testing.B) {
	cluster := binaries.StartCluster(b, e2e.Settings{"election-timeout": "300ms"})
	c, value := cluster.Client(), make([]byte, 1<<20)
	var staged time.Time
	store := func(values int) error {
		return c.Update(b.Context(), func(tx *client.Tx) error {
			for range values {
				_, _ = rand.Read(value) // It never fails.
				if _, err := tx.Write(batchOf(func(b *client.Batch) { b.CreateNode("", client.Props{"value": value}, "Large") })); err != nil {
					return err
				}
			}
			staged = time.Now()
			return nil
		})
	}
	firstTerm, committing := leaderTerm(b, cluster), time.Duration(0)
	for b.Loop() {
		must(b, store(255))
		committing += time.Since(staged)
	}
	stored := uint64(255 * b.N)
	for _, m := range cluster.Members {
		m.AwaitStatus(func(status client.MemberStatus) bool { return status.Nodes == stored })
	}
	b.ReportMetric(committing.Seconds()/float64(b.N), "commit-s/op")
	b.ReportMetric(float64(leaderTerm(b, cluster)-firstTerm), "elections")

	err := store(257)
	if !errors.Is(err, graph.ErrLimit) || !errors.Is(err, client.ErrNotCommitted) || !strings.Contains(err.Error(), "256 MiB") || !strings.Contains(err.Error(), "split") {
		b.Errorf("a larger transaction gave: %v", err)
	}
	if n, err := c.Count(b.Context(), graph.Label("Large")); n != stored || err != nil {
		b.Errorf("there are %d nodes, want %d: %v", n, stored, err)
	}
}

// BenchmarkLongestTransaction commits nearly 256 MiB as small changes: 1.8 million
// nodes, each with a key, a label and 100 bytes of text.
func BenchmarkLongestTransaction(b *testing.B) {
	const nodes, perBatch = 1_800_000, 10_000
	cluster := binaries.StartCluster(b, e2e.Settings{"election-timeout": "300ms"})
	c, props := cluster.Client(), client.Props{"text": strings.Repeat("x", 100)}
	firstTerm, stored := leaderTerm(b, cluster), 0
	var committing time.Duration
	for b.Loop() {
		var staged time.Time
		must(b, c.Update(b.Context(), func(tx *client.Tx) error {
			for first := stored; first < stored+nodes; first += perBatch {
				var batch client.Batch
				for i := range perBatch {
					batch.CreateNode(strconv.Itoa(first+i), props, "Small")
				}
				if _, err := tx.Write(&batch); err != nil {
					return err
				}
			}
			staged = time.Now()
			return nil
		}))
		committing, stored = committing+time.Since(staged), stored+nodes
	}
	for _, m := range cluster.Members {
		m.AwaitStatus(func(status client.MemberStatus) bool { return status.Nodes == uint64(stored) })
	}
	b.ReportMetric(committing.Seconds()/float64(b.N), "commit-s/op")
	b.ReportMetric(float64(leaderTerm(b, cluster)-firstTerm), "elections")
}

func leaderTerm(b *testing.B, cluster *e2e.Cluster) uint64 {
	status, err := cluster.Leader().Status()
	must(b, err)
	return status.Term
}

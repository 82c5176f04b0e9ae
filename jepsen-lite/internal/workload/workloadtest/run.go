// Package workloadtest runs a workload against a real cluster, without faults.
package workloadtest

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

const (
	members   = 3
	processes = 6
	patience  = 30 * time.Second // for each call into the workload
)

// Run sets w up on a new cluster of three, shares the steps among concurrent
// processes, and returns what w's checks make of the history. As in a real run,
// a further process calls Finish.
func Run(t *testing.T, w workload.Workload, steps int) []history.Finding {
	t.Helper()
	newProcess := connect(t, testcluster.Start(t, members))
	last := newProcess(processes)

	if err := w.Setup(limited(t), last.Cluster.Client); err != nil {
		t.Fatalf("Setup: %v", err)
	}
	var begun atomic.Int64
	var running sync.WaitGroup
	for id := range processes {
		p := newProcess(id)
		running.Go(func() {
			for begun.Add(1) <= int64(steps) {
				w.Step(limited(t), p)
			}
		})
	}
	running.Wait()
	if err := w.Finish(limited(t), last); err != nil {
		t.Fatalf("Finish: %v", err)
	}
	return w.Check(limited(t), last.Recorder.Ops())
}

// RequirePass fails the test unless there are findings, and all are passes.
func RequirePass(t *testing.T, findings []history.Finding) {
	t.Helper()
	if len(findings) == 0 {
		t.Error("nothing was checked")
	}
	for _, f := range findings {
		t.Logf("%s %s: %s", f.Verdict, f.Check, f.Summary)
		if f.Verdict != history.Pass {
			t.Errorf("%s did not pass: %q", f.Check, f.Steps)
		}
	}
}

func limited(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

// connect returns a maker of processes that share their targets and a recorder.
func connect(t *testing.T, cluster *testcluster.Cluster) func(id int) *workload.Process {
	t.Helper()
	open := func(addresses []string, options client.Options) (*client.Client, error) {
		c, err := client.New(addresses, options)
		if err == nil {
			t.Cleanup(func() { _ = c.Close() })
		}
		return c, err
	}
	dial := func(member int) (*client.Client, error) {
		return open([]string{cluster.Members[member].Address}, client.Options{NoDiscovery: true})
	}
	whole, err := open(cluster.Addresses(), client.Options{})
	if err != nil {
		t.Fatal(err)
	}
	shared := workload.Process{Cluster: workload.Target{Name: "any", Client: whole}, Dial: dial, Recorder: history.NewRecorder()}
	for i, m := range cluster.Members {
		c, err := dial(i)
		if err != nil {
			t.Fatal(err)
		}
		shared.Members = append(shared.Members, workload.Target{Name: m.ID, Client: c})
	}
	return func(id int) *workload.Process {
		p := shared
		p.ID, p.Rand = id, rand.New(rand.NewPCG(1, uint64(id)))
		return &p
	}
}

// Package workload holds what clients do during a run, each with the checks of
// the history that it leaves.
package workload

import (
	"context"
	"math/rand/v2"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// A Workload serves one run, on a new cluster.
type Workload interface {
	// Setup prepares the graph, before any fault.
	Setup(ctx context.Context, c *client.Client) error
	// Step does and records one operation. Processes call it concurrently, each
	// with a context that ends after a few seconds.
	Step(ctx context.Context, p *Process)
	// Finish records the final reads, once the cluster has healed and every Step
	// has returned. After an error it is called again.
	Finish(ctx context.Context, p *Process) error
	// Check judges the history. What it cannot decide before ctx ends is inconclusive.
	Check(ctx context.Context, ops []history.Op) []history.Finding
}

// A Target is a way into the cluster.
type Target struct {
	Name string // a member's id, or "any"
	*client.Client
}

// A Process is one client thread. Its targets are shared with other processes.
type Process struct {
	ID   int
	Rand *rand.Rand
	// Cluster finds the leader, and retries on other members.
	Cluster Target
	// Members each reach one member only, even a deposed leader, and soon give up.
	Members []Target
	// Dial returns a new client like that of Members[member], which nobody shares.
	// The caller may close it; the runner closes it at the end of the run.
	Dial     func(member int) (*client.Client, error)
	Recorder *history.Recorder
}

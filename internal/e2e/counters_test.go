//go:build unix

package e2e_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

const (
	counterClients = 16
	counterCount   = 4
)

// counters is a load: clients that increment shared counters, and read each back.
type counters struct {
	t       *testing.T
	name    string
	cancel  context.CancelFunc
	enough  atomic.Bool
	clients sync.WaitGroup

	mu       sync.Mutex
	progress [counterClients]int   // acknowledged increments of each client
	returned [counterCount][]int64 // by the acknowledged increments
	unknown  [counterCount]int
	failed   int     // increments that were not committed
	errors   []error // of reads too
}

func startCounters(t *testing.T, cluster *e2e.Cluster, name string) *counters {
	ctx, cancel := context.WithCancel(t.Context())
	l := &counters{t: t, name: name, cancel: cancel}
	for i := range counterClients {
		c := cluster.Client()
		l.clients.Go(func() {
			for n := i; !l.enough.Load() && ctx.Err() == nil; n++ {
				l.increment(ctx, c, i, n%counterCount)
			}
		})
	}
	t.Cleanup(l.abort)
	l.awaitProgress()
	return l
}

func (l *counters) key(counter int) string { return fmt.Sprint(l.name, "-", counter) }

func (l *counters) increment(ctx context.Context, c *client.Client, who, counter int) {
	var b client.Batch
	sum := b.Increment(b.PutNode(l.key(counter), nil), "n", 1)
	result, err := c.Write(ctx, &b)
	value, _ := result.Value(sum).AsInt()
	var readErr error
	if err == nil {
		var seen int64
		if seen, readErr = l.read(ctx, c, counter); readErr == nil && seen < value {
			l.t.Errorf("%s was acknowledged as %d, and then read as %d", l.key(counter), value, seen)
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case err == nil:
		l.progress[who]++
		l.returned[counter] = append(l.returned[counter], value)
	case errors.Is(err, client.ErrOutcomeUnknown):
		l.unknown[counter]++
	case errors.Is(err, client.ErrNotCommitted):
		l.failed++
	default:
		l.t.Errorf("a write failed without an outcome: %v", err)
	}
	if err = errors.Join(err, readErr); err != nil {
		l.errors = append(l.errors, err)
	}
}

func (l *counters) read(ctx context.Context, c *client.Client, counter int) (int64, error) {
	node, err := c.Node(ctx, client.Key(l.key(counter)))
	value, _ := node.Properties["n"].AsInt()
	return value, err
}

// awaitProgress waits until every client has had several more increments acknowledged.
func (l *counters) awaitProgress() {
	l.t.Helper()
	progress := func() [counterClients]int {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.progress
	}
	before := progress()
	testkit.Eventually(l.t, func() error {
		for who, n := range progress() {
			if n < before[who]+counterCount+1 {
				return fmt.Errorf("client %d has gone from %d increments to %d", who, before[who], n)
			}
		}
		return nil
	})
}

// finish lets the calls in progress end, and demands that none has failed.
func (l *counters) finish() {
	l.t.Helper()
	l.enough.Store(true)
	l.clients.Wait()
	if len(l.errors) > 0 {
		l.t.Errorf("%d calls failed, the first with: %v", len(l.errors), l.errors[0])
	}
}

// abort interrupts the calls in progress.
func (l *counters) abort() {
	l.cancel()
	l.clients.Wait()
}

// check demands that each acknowledged increment counts once, each unknown one at
// most once, and no other. With none unknown, the sum must thus be exact.
func (l *counters) check(c *client.Client) {
	l.t.Helper()
	for counter, returned := range l.returned {
		value, err := l.read(l.t.Context(), c, counter)
		must(l.t, err)
		acknowledged, unknown := int64(len(returned)), int64(l.unknown[counter])
		if value < acknowledged || value > acknowledged+unknown {
			l.t.Errorf("%s is %d after %d acknowledged and %d unknown increments", l.key(counter), value, acknowledged, unknown)
		}
		distinct := slices.Compact(slices.Sorted(slices.Values(returned)))
		if len(distinct) != len(returned) || distinct[0] < 1 || slices.Max(distinct) > value {
			l.t.Errorf("%s is %d, and its %d increments returned %v", l.key(counter), value, acknowledged, distinct)
		}
	}
	l.t.Logf("%s: %d acknowledged, %d failed, %v unknown", l.name, len(slices.Concat(l.returned[:]...)), l.failed, l.unknown)
}

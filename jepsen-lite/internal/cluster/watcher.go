//go:build unix

package cluster

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/graftdb/graft/client"
)

const (
	watchEvery = 150 * time.Millisecond
	// RecoveryLimit is how long a healthy cluster may take to be whole again.
	RecoveryLimit = 30 * time.Second
)

// A watcher keeps asking who leads, so that a fault need not wait to find out.
type watcher struct {
	mu     sync.Mutex
	leader string
	term   uint64
}

func (w *watcher) start(members []*Member) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var workers sync.WaitGroup
	for _, m := range members {
		workers.Go(func() {
			for Sleep(ctx, watchEvery) {
				statuses, _ := m.Admin.Status(ctx)
				w.note(statuses)
			}
		})
	}
	return func() {
		cancel()
		workers.Wait()
	}
}

func (w *watcher) note(statuses []client.MemberStatus) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, s := range statuses {
		if s.Role == client.Leader && s.Term >= w.term {
			w.leader, w.term = s.ID, s.Term
		}
	}
}

// Leader returns the latest member that was seen to lead, and its term.
func (c *Cluster) Leader() (*Member, uint64) {
	c.watcher.mu.Lock()
	defer c.watcher.mu.Unlock()
	for _, m := range c.Members {
		if m.ID == c.watcher.leader {
			return m, c.watcher.term
		}
	}
	return c.Members[0], 0
}

// AwaitReady waits until one member leads and all are ready, and vote.
func (c *Cluster) AwaitReady(ctx context.Context) error {
	return c.Await(ctx, func(ctx context.Context) error {
		statuses, err := c.Members[0].Admin.Status(ctx)
		c.watcher.note(statuses)
		leaders := 0
		for _, s := range statuses {
			if !s.Ready || !s.Voter {
				return fmt.Errorf("%s (%s, at revision %d) is not ready", s.ID, s.Role, s.Revision)
			} else if s.Role == client.Leader {
				leaders++
			}
		}
		if err == nil && (leaders != 1 || len(statuses) != len(c.Members)) {
			return fmt.Errorf("%d of %d members lead", leaders, len(statuses))
		}
		return err
	})
}

// Await calls try until it succeeds, for at most RecoveryLimit, and not while a member is down.
func (c *Cluster) Await(ctx context.Context, try func(context.Context) error) error {
	for deadline := time.Now().Add(RecoveryLimit); ; {
		limited, cancel := context.WithTimeout(ctx, RecoveryLimit/3)
		err := try(limited)
		cancel()
		for _, m := range c.Members {
			if err != nil && !m.Running() {
				return fmt.Errorf("%w, and %s is down: %s", err, m.ID, lastWords(m.logFrom(m.latest().logStart)))
			}
		}
		if err == nil || time.Now().After(deadline) || !Sleep(ctx, 20*time.Millisecond) {
			return err
		}
	}
}

// Poll reports whether done came true before the limit passed or ctx ended.
func Poll(ctx context.Context, limit time.Duration, done func() bool) bool {
	for deadline := time.Now().Add(limit); !done(); {
		if time.Now().After(deadline) || !Sleep(ctx, 20*time.Millisecond) {
			return false
		}
	}
	return true
}

// Sleep reports false if ctx ended before d had passed.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

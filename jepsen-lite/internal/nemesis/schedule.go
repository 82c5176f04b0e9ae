//go:build unix

package nemesis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// No fault begins while writes have been out for longer than this. It might cure
// a wedged cluster, and would excuse the outage.
const patience = 3 * time.Second

// A Schedule is the faults of one run.
type Schedule struct {
	// Flags is what the members are to be started with.
	Flags []string

	faults []Fault
	seed   uint64
}

// NewSchedule lets the seed vary the settings, and leave out faults that were not
// named. The moduli are prime to each other and to the number of workloads, so
// that successive seeds give every workload every combination.
func NewSchedule(faults []Fault, seed uint64) Schedule {
	// With the long log, members catch up from it, and nothing is ever installed.
	shortLog := slices.ContainsFunc(faults, func(f Fault) bool { return f.Name == install && (f.named || seed%5 < 3) })
	shortTTL, noRestarts := seed%13 >= 9, seed%11 >= 8
	s := Schedule{seed: seed, faults: slices.DeleteFunc(slices.Clone(faults), func(f Fault) bool {
		return !f.named && (f.Name == install && !shortLog || f.restarts && noRestarts)
	})}
	if shortLog {
		s.Flags = append(s.Flags, "--raft-log-retention", "4KiB")
	}
	if shortTTL {
		s.Flags = append(s.Flags, "--request-ttl", "2s")
	}
	return s
}

// Run injects faults until ctx ends, and then undoes them. It returns those whose
// effect it saw, and the others. An error is the harness's own, not the cluster's.
func (s Schedule) Run(ctx context.Context, c *cluster.Cluster, r *history.Recorder) (hits, misses []history.Fault, err error) {
	var turns [lanes][]*turn
	var errs [lanes]error
	var workers sync.WaitGroup
	for l := range lanes {
		workers.Go(func() { turns[l], errs[l] = s.runLane(ctx, c, r, l) })
	}
	workers.Wait()
	all := slices.Concat(turns[:]...)
	slices.SortFunc(all, func(a, b *turn) int { return cmp.Compare(a.record.Start, b.record.Start) })
	for _, t := range all {
		if t.missed {
			misses = append(misses, t.record)
		} else {
			hits = append(hits, t.record)
		}
	}
	return hits, misses, errors.Join(errs[:]...)
}

func (s Schedule) runLane(ctx context.Context, c *cluster.Cluster, r *history.Recorder, l lane) (turns []*turn, err error) {
	deck := slices.DeleteFunc(slices.Clone(s.faults), func(f Fault) bool { return f.lane != l })
	dealer := rand.New(rand.NewPCG(s.seed, uint64(l)))
	for len(deck) > 0 {
		dealer.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
		for _, fault := range deck {
			// A turn has dice of its own, so what it meets cannot shift the later ones.
			t := &turn{Cluster: c, ctx: ctx, now: r.Now, rand: rand.New(rand.NewPCG(dealer.Uint64(), 0))}
			if !cluster.Sleep(ctx, t.between(500*time.Millisecond, 2*time.Second)) || !awaitWrites(ctx, r) {
				return turns, nil
			}
			if err := fault.inject(t); err != nil {
				return turns, fmt.Errorf("injecting %s: %w", fault.Name, err)
			}
			t.record.Name, t.record.End = fault.Name, r.Now()
			turns = append(turns, t)
		}
	}
	return turns, nil
}

// awaitWrites reports false if ctx ends during a long outage.
func awaitWrites(ctx context.Context, r *history.Recorder) bool {
	for {
		if _, last := r.Writes(); r.Now()-last <= patience {
			return true
		} else if !cluster.Sleep(ctx, 50*time.Millisecond) {
			return false
		}
	}
}

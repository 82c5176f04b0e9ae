//go:build unix

// Package nemesis injects faults into a cluster, on a schedule that a seed decides.
//
// Faults of the network, of the processes and of the checkpointer each have a
// lane, so that they overlap. A lane deals its faults from a shuffled deck, one
// at a time, and each undoes itself.
package nemesis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

type lane uint64

const (
	networkLane lane = iota
	processLane
	checkpointLane
	lanes
)

// A Fault is one way to hurt a cluster.
type Fault struct {
	Name, About string
	// TestBuild says that it needs the test build of graft.
	TestBuild bool

	lane   lane
	inject func(*turn) error
}

// Faults returns every fault.
func Faults() []Fault { return slices.Concat(networkFaults(), processFaults(), diskFaults()) }

// Select returns the faults in a comma-separated list of names, "all" or "none".
func Select(list string) (selected []Fault, err error) {
	for name := range strings.SplitSeq(list, ",") {
		name, before := strings.TrimSpace(name), len(selected)
		for _, f := range Faults() {
			if name == "all" || name == f.Name {
				selected = append(selected, f)
			}
		}
		if len(selected) == before && name != "none" {
			return nil, fmt.Errorf("there is no fault %q; --help lists them", name)
		}
	}
	return selected, nil
}

// A Schedule is the faults of one run.
type Schedule struct {
	Faults []Fault
	Seed   uint64
}

// Flags returns what the members are to be started with. Installs need a short
// log; two seeds in five of a mixed schedule do without, so that members also
// catch up from the log.
func (s Schedule) Flags() []string {
	if slices.ContainsFunc(s.Faults, func(f Fault) bool { return f.Name == install }) && (len(s.Faults) == 1 || s.Seed%5 < 3) {
		return []string{"--log-retention", "4KiB"}
	}
	return nil
}

// Run injects faults until ctx ends, and then undoes them. An error is the
// harness's own, not the cluster's.
func (s Schedule) Run(ctx context.Context, c *cluster.Cluster, now func() time.Duration) ([]history.Fault, error) {
	var injected [lanes][]history.Fault
	var errs [lanes]error
	var workers sync.WaitGroup
	for l := range lanes {
		workers.Go(func() { injected[l], errs[l] = s.runLane(ctx, c, now, l) })
	}
	workers.Wait()
	all := slices.Concat(injected[:]...)
	slices.SortFunc(all, func(a, b history.Fault) int { return cmp.Compare(a.Start, b.Start) })
	return all, errors.Join(errs[:]...)
}

func (s Schedule) runLane(ctx context.Context, c *cluster.Cluster, now func() time.Duration, l lane) (injected []history.Fault, err error) {
	deck := slices.DeleteFunc(slices.Clone(s.Faults), func(f Fault) bool { return f.lane != l })
	dealer := rand.New(rand.NewPCG(s.Seed, uint64(l)))
	for len(deck) > 0 {
		dealer.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
		for _, fault := range deck {
			// A turn has dice of its own, so what it meets cannot shift the later ones.
			t := &turn{Cluster: c, ctx: ctx, now: now, rand: rand.New(rand.NewPCG(dealer.Uint64(), 0))}
			if !cluster.Sleep(ctx, t.between(500*time.Millisecond, 2*time.Second)) {
				return injected, nil
			}
			if err := fault.inject(t); err != nil {
				return injected, fmt.Errorf("injecting %s: %w", fault.Name, err)
			}
			if t.detail != "" {
				injected = append(injected, history.Fault{Name: fault.Name, Detail: t.detail, Start: t.start, End: now()})
			}
		}
	}
	return injected, nil
}

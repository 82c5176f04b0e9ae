//go:build unix

// Package nemesis injects faults into a cluster, on a schedule that a seed decides.
//
// Faults of the network, of the processes and of the checkpointer each have a
// lane, so that they overlap. A lane deals its faults from a shuffled deck, one
// at a time, and each undoes itself.
package nemesis

import (
	"fmt"
	"slices"
	"strings"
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

	restarts bool // a process
	named    bool // by the user, so that no seed leaves it out
	lane     lane
	inject   func(*turn) error
}

// Faults returns every fault.
func Faults() []Fault {
	return slices.Concat(networkFaults(), processFaults(), diskFaults(), checkpointFaults())
}

// Select returns the faults in a comma-separated list of names, "all" or "none".
func Select(list string) (selected []Fault, err error) {
	for name := range strings.SplitSeq(list, ",") {
		name, before := strings.TrimSpace(name), len(selected)
		for _, f := range Faults() {
			if f.named = name == f.Name; name == "all" || f.named {
				selected = append(selected, f)
			}
		}
		if len(selected) == before && name != "none" {
			return nil, fmt.Errorf("there is no fault %q; --help lists them", name)
		}
	}
	return selected, nil
}

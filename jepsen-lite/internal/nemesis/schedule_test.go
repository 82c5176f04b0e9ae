//go:build unix

package nemesis

import (
	"slices"
	"testing"
)

func schedule(t *testing.T, list string, seed uint64) Schedule {
	faults, err := Select(list)
	if err != nil {
		t.Fatal(err)
	}
	return NewSchedule(faults, seed)
}

func TestSeedsVaryOnlyWhatWasNotNamed(t *testing.T) {
	type variety struct{ shortLog, shortTTL, restarts bool }
	seen := map[variety]bool{}
	for seed := range uint64(100) {
		all := schedule(t, "all", seed)
		v := variety{
			slices.Contains(all.Flags, "--raft-log-retention"), slices.Contains(all.Flags, "--request-ttl"),
			slices.ContainsFunc(all.faults, func(f Fault) bool { return f.restarts }),
		}
		seen[v] = true
		if installs := slices.ContainsFunc(all.faults, func(f Fault) bool { return f.Name == install }); installs != (v.shortLog && v.restarts) {
			t.Errorf("seed %d has %+v, and installs is %t", seed, v, installs)
		}
		if named := schedule(t, "install,kill-one", seed); len(named.faults) != 2 || !slices.Contains(named.Flags, "--raft-log-retention") {
			t.Errorf("seed %d has %d of two named faults, and the flags %q", seed, len(named.faults), named.Flags)
		}
	}
	if len(seen) != 8 {
		t.Errorf("the seeds gave only %v", seen)
	}
}

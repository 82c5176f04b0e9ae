package history

import (
	"slices"
	"time"
)

// An Outage is a time in which no write succeeded.
type Outage struct{ Start, End time.Duration }

// Length returns how long it lasted.
func (o Outage) Length() time.Duration { return o.End - o.Start }

// LongestOutage returns the longest time, during the load, between two acknowledged writes.
func (r *Run) LongestOutage() (longest Outage) {
	times := []time.Duration{0, r.Duration}
	for _, op := range r.Ops {
		if op.Writes && op.Outcome == OK && op.End < r.Duration {
			times = append(times, op.End)
		}
	}
	slices.Sort(times)
	for i, end := range times[1:] {
		if gap := (Outage{times[i], end}); gap.Length() > longest.Length() {
			longest = gap
		}
	}
	return longest
}

// Recoveries returns, sorted, the time from each fault of that name until a
// write that began after it was acknowledged. If none ever was, it is the time
// until the end of the load.
func (r *Run) Recoveries(name string) (times []time.Duration) {
	for _, fault := range r.Faults {
		if fault.Name != name {
			continue
		}
		first := max(r.Duration, fault.End)
		for _, op := range r.Ops {
			if op.Writes && op.Outcome == OK && op.Start >= fault.Start {
				first = min(first, op.End)
			}
		}
		times = append(times, first-fault.Start)
	}
	slices.Sort(times)
	return times
}

package history

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// An Outage is a time in which no write succeeded.
type Outage struct{ Start, End time.Duration }

// Length returns how long it lasted.
func (o Outage) Length() time.Duration { return o.End - o.Start }

// LongestOutage returns the longest time, during the load, between two acknowledged writes.
func (r *Run) LongestOutage() Outage { return r.longestOutageOutside(nil) }

// LongestUnprovokedOutage returns the longest time, during the load, with no
// acknowledged write and no fault in force or being tried.
func (r *Run) LongestUnprovokedOutage() Outage {
	return r.longestOutageOutside(slices.Concat(r.Faults, r.Misses))
}

func (r *Run) longestOutageOutside(faults []Fault) (longest Outage) {
	type span struct{ start, end time.Duration }
	excused := []span{{r.Duration, r.Duration}}
	for _, f := range faults {
		excused = append(excused, span{f.Start, f.End})
	}
	for _, op := range r.Ops {
		if op.AcknowledgedWrite() {
			excused = append(excused, span{op.End, op.End})
		}
	}
	slices.SortFunc(excused, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	var reached time.Duration
	for _, s := range excused {
		if gap := (Outage{reached, min(s.start, r.Duration)}); gap.Length() > longest.Length() {
			longest = gap
		}
		reached = max(reached, s.end)
	}
	return longest
}

// Recoveries returns, sorted, for each fault of that name, the time from the last
// write acknowledged before it to the first acknowledged one that began after it.
// The start and the end of the load stand in for a write that there never was.
func (r *Run) Recoveries(name string) (times []time.Duration) {
	for _, fault := range r.Faults {
		if fault.Name != name {
			continue
		}
		const never = time.Duration(math.MaxInt64)
		last, first := time.Duration(0), never
		for _, op := range r.Ops {
			switch {
			case !op.AcknowledgedWrite():
			case op.Start >= fault.Start:
				first = min(first, op.End)
			case op.End <= fault.Start:
				last = max(last, op.End)
			}
		}
		if first == never {
			first = max(r.Duration, fault.End)
		}
		times = append(times, first-last)
	}
	slices.Sort(times)
	return times
}

// Package history is the record of a run: what clients did, which faults were
// injected, and what the checkers made of it. Times count from the run's start.
//
// A write is Failed only if its error proves that it had no effect. After any other
// error it is Unknown, and a checker must allow for it to apply at any time after its
// start, or never.
package history

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/graftdb/graft/client"
)

// An Outcome is what a client learnt of its operation.
type Outcome string

// The outcomes.
const (
	OK      Outcome = "ok"
	Failed  Outcome = "failed"  // it had no effect, and never will
	Unknown Outcome = "unknown" // it may take effect at any time after its start, or never
)

// An Op is one call by one client.
type Op struct {
	Index   int    `json:"index"` // its place in the history, which is in order of Start
	Process int    `json:"process"`
	Member  string `json:"member"` // the one addressed, or "any"
	Kind    string `json:"kind"`   // such as "read" or "transfer"
	Writes  bool   `json:"writes"` // it needs a commit

	Start   time.Duration `json:"start_ns"`
	End     time.Duration `json:"end_ns"`
	Outcome Outcome       `json:"outcome"`

	// Input and Output are of the workload's own types, and go into JSON.
	Input  any    `json:"input,omitempty"`
	Output any    `json:"output,omitempty"`
	Error  string `json:"error,omitempty"`
}

// AcknowledgedWrite reports whether op is a write that succeeded.
func (op Op) AcknowledgedWrite() bool { return op.Writes && op.Outcome == OK }

// A Recorder collects operations. It is safe for concurrent use.
type Recorder struct {
	start time.Time

	mu        sync.Mutex
	full      [][]Op // Growing one large slice would stall the process, and so its proxies.
	filling   []Op
	writes    int
	lastWrite time.Duration
}

// NewRecorder starts the clock.
func NewRecorder() *Recorder { return &Recorder{start: time.Now()} }

// Now returns the time since the run's start.
func (r *Recorder) Now() time.Duration { return time.Since(r.start) }

// Do times call and records it as op. A write that fails is Unknown unless its
// error matches client.ErrNotCommitted. The output is kept whatever the outcome.
func (r *Recorder) Do(op Op, call func() (output any, err error)) Op {
	var err error
	op.Start = r.Now()
	op.Output, err = call()
	op.End, op.Outcome = r.Now(), OK
	if err != nil {
		if op.Error, op.Outcome = err.Error(), Failed; op.Writes && !errors.Is(err, client.ErrNotCommitted) {
			op.Outcome = Unknown
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	const chunk = 4096
	if r.filling = append(r.filling, op); len(r.filling) == chunk {
		r.full, r.filling = append(r.full, r.filling), nil
	}
	if op.AcknowledgedWrite() {
		r.writes, r.lastWrite = r.writes+1, max(r.lastWrite, op.End)
	}
	return op
}

// Writes returns how many have been acknowledged so far, and when the last was.
func (r *Recorder) Writes() (count int, last time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.writes, r.lastWrite
}

// Ops returns the history. No call of Do may be running, or follow.
func (r *Recorder) Ops() []Op {
	ops := slices.Concat(append(r.full, r.filling)...)
	slices.SortFunc(ops, func(a, b Op) int { return cmp.Compare(a.Start, b.Start) })
	for i := range ops {
		ops[i].Index = i
	}
	return ops
}

// A Fault is one that was injected.
type Fault struct {
	Name   string        `json:"name"`
	Detail string        `json:"detail"` // whom it hit, and how
	Start  time.Duration `json:"start_ns"`
	End    time.Duration `json:"end_ns"`
}

// KillLeader names the fault after which a report says how soon writes resumed.
const KillLeader = "kill-leader"

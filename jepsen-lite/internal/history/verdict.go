package history

import "time"

// A Verdict is the result of a check. A greater one outweighs a lesser.
type Verdict int

// The verdicts.
const (
	Pass Verdict = iota
	Inconclusive
	Fail
)

func (v Verdict) String() string { return [...]string{"PASS", "INCONCLUSIVE", "FAIL"}[v] }

// MarshalText returns the same text as String.
func (v Verdict) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// A Finding is what one check says of a run.
type Finding struct {
	Check   string  `json:"check"` // such as "linearizable" or "G-single"
	Verdict Verdict `json:"verdict"`
	Summary string  `json:"summary"` // a line; for a pass, how much was checked
	// A counterexample: its reasoning, a step to a line, and the operations that it names.
	Steps []string `json:"steps,omitempty"`
	Ops   []Op     `json:"ops,omitempty"`
}

// A Run is all that is known of one workload under one schedule of faults.
type Run struct {
	Workload string        `json:"workload"`
	Seed     uint64        `json:"seed"`
	Members  int           `json:"members"`
	Command  string        `json:"command"`     // repeats the schedule
	Flags    []string      `json:"flags"`       // the members' settings that are not the defaults
	Duration time.Duration `json:"duration_ns"` // of the load; final reads come later
	Terms    uint64        `json:"terms"`       // by how many the Raft term rose

	Ops      []Op      `json:"-"`
	Faults   []Fault   `json:"faults"`
	Misses   []Fault   `json:"misses"` // faults that were tried, but whose effect was not seen
	Findings []Finding `json:"findings"`
}

// Verdict returns the worst of the findings.
func (r *Run) Verdict() (v Verdict) {
	for _, f := range r.Findings {
		v = max(v, f.Verdict)
	}
	return v
}

package workload

import (
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// A Tally gathers what one check saw, and keeps its first counterexample.
type Tally struct {
	Check   string // the name of the Finding
	Unit    string // what Checked counts, in the plural
	Checked int

	anomalies int
	first     history.Finding
}

// Fail counts an anomaly. The last step is the conclusion, and ops are the
// operations that the steps name.
func (t *Tally) Fail(ops []history.Op, steps ...string) {
	if t.anomalies++; t.anomalies > 1 {
		return
	}
	ops = slices.SortedFunc(slices.Values(ops), func(a, b history.Op) int { return a.Index - b.Index })
	ops = slices.CompactFunc(ops, func(a, b history.Op) bool { return a.Index == b.Index })
	t.first = history.Finding{Check: t.Check, Verdict: history.Fail, Summary: steps[len(steps)-1], Steps: steps, Ops: ops}
}

// Finding returns the verdict. Without an anomaly, it is inconclusive if ctx has
// ended or nothing was checked.
func (t *Tally) Finding(ctx context.Context) history.Finding {
	f := history.Finding{Check: t.Check, Verdict: history.Inconclusive}
	switch {
	case t.anomalies > 0:
		if f = t.first; t.anomalies > 1 {
			f.Summary += fmt.Sprintf(" (and %d more)", t.anomalies-1)
		}
	case ctx.Err() != nil:
		f.Summary = fmt.Sprintf("out of time after %d %s", t.Checked, t.Unit)
	case t.Checked == 0:
		f.Summary = "there were no " + t.Unit + " to check"
	default:
		f.Verdict, f.Summary = history.Pass, fmt.Sprintf("%d %s", t.Checked, t.Unit)
	}
	return f
}

package listappend

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

const checkName = "strict-serializable"

// An element is a value in the list of a key.
type element struct {
	key   int
	value int64
}

// A write tells where an element came from. Transactions go by their place in analysis.ops.
type write struct {
	by           int
	aborted      bool
	intermediate bool // its transaction appended to the key again
}

// A read is a list that a committed transaction saw.
type read struct {
	by   int
	list []int64
}

// A keyHistory is what committed transactions did to one key.
type keyHistory struct {
	longest   read   // gives the order of versions
	latest    read   // that of the transaction which began last
	external  []read // each transaction's first, without its own appends
	appends   []int64
	unordered bool // the reads give no one order
}

type analysis struct {
	ops       []history.Op
	writes    map[element]write
	committed []bool
	pending   []int // committed, but not yet examined
	keys      map[int]*keyHistory
	findings  []history.Finding
	cases     map[string]int
}

// Check judges the operations whose Output is a [Transaction]. It returns a
// failure, with one counterexample, for each kind of anomaly that it meets, and
// otherwise a single finding. A transaction of unknown outcome counts only if a
// committed one read its append, and then as one that never ended.
func Check(ctx context.Context, ops []history.Op) []history.Finding {
	a := newAnalysis(ops)
	for ; len(a.pending) > 0 && ctx.Err() == nil; a.pending = a.pending[1:] {
		a.examine(a.pending[0])
	}
	err := ctx.Err()
	if err == nil {
		for _, key := range a.sortedKeys() {
			a.checkOrder(key)
			a.checkLosses(key)
		}
		err = a.checkCycles(ctx)
	}
	for i, f := range a.findings {
		if n := a.cases[f.Check]; n > 1 {
			a.findings[i].Summary += fmt.Sprintf(" (one of %d cases)", n)
		}
	}
	if len(a.findings) > 0 {
		return a.findings
	}
	return []history.Finding{a.conclude(err)}
}

func newAnalysis(ops []history.Op) *analysis {
	a := &analysis{ops: ops, writes: map[element]write{}, committed: make([]bool, len(ops)), keys: map[int]*keyHistory{}, cases: map[string]int{}}
	for id, op := range ops {
		t, ok := op.Output.(Transaction)
		for _, w := range t.Aborted {
			a.writes[element{w.Key, w.Append}] = write{by: id, aborted: true}
		}
		for i, w := range t.Accesses {
			if !w.isRead() {
				again := slices.ContainsFunc(t.Accesses[i+1:], func(x Access) bool { return x.Key == w.Key && !x.isRead() })
				a.writes[element{w.Key, w.Append}] = write{by: id, aborted: op.Outcome == history.Failed, intermediate: again}
			}
		}
		if ok && op.Outcome == history.OK {
			a.commit(id)
		}
	}
	return a
}

func (a *analysis) commit(id int) {
	if !a.committed[id] {
		a.committed[id], a.pending = true, append(a.pending, id)
	}
}

func (a *analysis) sortedKeys() []int { return slices.Sorted(maps.Keys(a.keys)) }

func (a *analysis) name(id int) string { return fmt.Sprintf("T%d", a.ops[id].Index) }

// conclude judges a history in which no anomaly was found.
func (a *analysis) conclude(err error) history.Finding {
	var transactions, seen int
	for _, committed := range a.committed {
		if committed {
			transactions++
		}
	}
	for _, k := range a.keys {
		if slices.ContainsFunc(k.external, func(r read) bool { return len(r.list) > 0 }) {
			seen += len(k.longest.list)
		}
	}
	f := history.Finding{Check: checkName, Verdict: history.Inconclusive}
	switch {
	case err != nil:
		f.Summary = "the check did not finish: " + err.Error()
	case seen == 0:
		f.Summary = "no transaction read what another appended"
	default:
		f.Verdict = history.Pass
		f.Summary = fmt.Sprintf("%d committed transactions, with %d appends read back on %d keys", transactions, seen, len(a.keys))
	}
	return f
}

// report keeps the first case of each anomaly, and counts the others.
func (a *analysis) report(anomaly, summary string, ids []int, reasons ...string) {
	if a.cases[anomaly]++; a.cases[anomaly] > 1 {
		return
	}
	f := history.Finding{Check: anomaly, Verdict: history.Fail, Summary: summary}
	for _, id := range slices.Compact(ids) {
		op := a.ops[id]
		f.Ops = append(f.Ops, op)
		f.Steps = append(f.Steps, fmt.Sprintf("%s (%s, on %s): %v", a.name(id), op.Outcome, op.Member, op.Output))
	}
	if len(reasons) == 0 {
		reasons = []string{summary}
	}
	f.Steps = append(f.Steps, reasons...)
	a.findings = append(a.findings, f)
}

package counter

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

func (*counter) Check(ctx context.Context, ops []history.Op) []history.Finding {
	return []history.Finding{checkOnce(ctx, ops), checkOrder(ctx, ops)}
}

// sumTo returns what a ledger holds after its first n increments.
func sumTo(n int32) int64 { return int64(n) * int64(n+1) / 2 }

// checkOnce accounts for every increment, by its answer and by the final read.
func checkOnce(ctx context.Context, ops []history.Op) history.Finding {
	tally := workload.Tally{Check: "exactly-once", Unit: "acknowledged increments with a final read"}
	last := map[int32]*history.Op{} // by ledger
	var final *history.Op
	acknowledged := 0
	for i := range ops {
		if ctx.Err() != nil {
			return tally.Finding(ctx)
		}
		op := &ops[i]
		in, isIncrement := op.Input.(increment)
		if !isIncrement {
			if _, ok := op.Output.(snapshot); ok && op.Outcome == history.OK {
				final = op
			}
			continue
		}
		if op.Outcome == history.OK {
			acknowledged++
			// Past a ledger's first wrong sum, only a further slip is a new anomaly.
			shown, steps, want := []history.Op(nil), []string(nil), int64(in.Nth)
			before := last[in.Ledger]
			if before != nil {
				want += before.Output.(sums).Ledger
			}
			if got := op.Output.(sums).Ledger; got != want {
				if before != nil {
					shown = append(shown, *before)
					steps = append(steps, fmt.Sprintf("op %d brought ledger %d to %d", before.Index, in.Ledger, want-int64(in.Nth)))
				}
				tally.Fail(append(shown, *op), append(steps,
					fmt.Sprintf("op %d added %d to ledger %d and got %d rather than %d: %s", op.Index, in.Nth, in.Ledger, got, want, diagnose(got, want)))...)
			}
		}
		last[in.Ledger] = op
	}
	if final != nil {
		checkFinal(&tally, last, *final)
		tally.Checked = acknowledged
	}
	return tally.Finding(ctx)
}

func diagnose(got, want int64) string {
	if got < want {
		return "an acknowledged increment was lost"
	}
	return "an increment applied twice, or in place of another"
}

// checkFinal compares each ledger with its last increment, and the counter with the ledgers.
func checkFinal(tally *workload.Tally, last map[int32]*history.Op, final history.Op) {
	values := final.Output.(snapshot)
	var applied int64
	for _, ledger := range slices.Sorted(maps.Keys(last)) {
		op := last[ledger]
		nth, got := op.Input.(increment).Nth, values[ledgerKey(ledger)]
		count := nth
		if op.Outcome == history.Failed || op.Outcome == history.Unknown && got < sumTo(nth) {
			count--
		}
		applied += int64(count)
		if got == sumTo(count) {
			continue
		}
		why := diagnose(got, sumTo(count))
		if got == sumTo(nth) {
			why = "an increment that was reported as not committed applied"
		}
		tally.Fail([]history.Op{*op, final},
			fmt.Sprintf("op %d (%s) is the last on ledger %d, and adds %d to the %d acknowledged before it", op.Index, op.Outcome, ledger, nth, sumTo(nth-1)),
			fmt.Sprintf("op %d finally reads %d in ledger %d: %s", final.Index, got, ledger, why))
	}
	if got := values[counterKey]; got != applied {
		tally.Fail([]history.Op{final},
			fmt.Sprintf("op %d finally reads %d in the counter, but %d increments in the ledgers", final.Index, got, applied))
	}
}

// checkOrder requires that acknowledged increments got distinct values, which rise with real time.
func checkOrder(ctx context.Context, ops []history.Op) history.Finding {
	tally := workload.Tally{Check: "increments-ordered", Unit: "acknowledged increments"}
	type answer struct {
		value int64
		op    *history.Op
	}
	var answers []answer
	for i := range ops {
		if out, ok := ops[i].Output.(sums); ok && ops[i].Outcome == history.OK {
			answers = append(answers, answer{out.Counter, &ops[i]})
		}
	}
	slices.SortFunc(answers, func(a, b answer) int { return cmp.Compare(a.value, b.value) })

	var latest answer // of those with lower values, the last to start
	for i, a := range answers {
		if ctx.Err() != nil {
			break
		}
		switch {
		case i > 0 && answers[i-1].value == a.value:
			twin := answers[i-1].op
			tally.Fail([]history.Op{*twin, *a.op},
				fmt.Sprintf("op %d and op %d both brought the counter to %d: one was lost", twin.Index, a.op.Index, a.value))
		case i > 0 && a.op.End < latest.op.Start:
			tally.Fail([]history.Op{*a.op, *latest.op},
				fmt.Sprintf("op %d brought the counter to %d, and ended at %v", a.op.Index, a.value, a.op.End),
				fmt.Sprintf("op %d began later, at %v, but brought the counter to only %d", latest.op.Index, latest.op.Start, latest.value))
		}
		if i == 0 || a.op.Start > latest.op.Start {
			latest = a
		}
		tally.Checked++
	}
	return tally.Finding(ctx)
}

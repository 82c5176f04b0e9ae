package register

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

// lead is how many operations a counterexample shows before the one that sticks.
const lead = 3

func (*registers) Check(ctx context.Context, ops []history.Op) []history.Finding {
	byKey := map[int][]history.Op{}
	for _, op := range ops {
		if in, ok := op.Input.(input); ok {
			byKey[in.Key] = append(byKey[in.Key], op)
		}
	}
	tally := workload.Tally{Check: "linearizable", Unit: "reads and guards"}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		if ctx.Err() != nil {
			break
		}
		var timeout time.Duration
		if deadline, ok := ctx.Deadline(); ok {
			timeout = max(time.Until(deadline), 1)
		}
		all := events(byKey[key])
		switch result, info := porcupine.CheckOperationsVerbose(model(), all, timeout); result {
		case porcupine.Unknown:
			<-ctx.Done() // its deadline has passed
		case porcupine.Illegal:
			shown, steps := explain(byKey[key], all, info)
			tally.Fail(shown, steps...)
		case porcupine.Ok:
			for _, o := range all {
				if a := o.Input.(*event).action; a != writes && a != addsSpare {
					tally.Checked++
				}
			}
		}
	}
	return []history.Finding{tally.Finding(ctx)}
}

// explain shows the end of the longest legal order, and the operation that can
// neither come next nor be put off.
func explain(ops []history.Op, all []porcupine.Operation, info porcupine.LinearizationInfo) (shown []history.Op, steps []string) {
	var longest []int
	for _, order := range info.PartialLinearizations()[0] {
		if cmp.Or(len(order)-len(longest), slices.Compare(longest, order)) > 0 {
			longest = order
		}
	}
	show := func(prefix string, op history.Op) {
		shown, steps = append(shown, op), append(steps, prefix+describe(op))
	}

	var now state
	lastChange := -1
	for i, id := range longest {
		_, next := all[id].Input.(*event).apply(now)
		if next.value != now.value {
			lastChange = i
		}
		now = next
	}
	key := ops[0].Input.(input).Key
	steps = append(steps, fmt.Sprintf("the longest legal order for key %d has %d of its %d operations", key, len(longest), len(all)))
	for i, id := range longest {
		if i == lastChange || i >= len(longest)-lead {
			show(fmt.Sprintf("in place %d, ", i+1), all[id].Input.(*event).op)
		}
	}

	stuck := -1
	for id, o := range all {
		if !slices.Contains(longest, id) && (stuck < 0 || o.Return < all[stuck].Return) {
			stuck = id
		}
	}
	e := all[stuck].Input.(*event)
	show("the next to end is: ", e.op)
	needed := e.expect
	if e.action == reads {
		needed = e.value
	}
	if i := slices.IndexFunc(ops, func(op history.Op) bool { return op.Writes && op.Input.(input).Value == needed }); i >= 0 {
		show("that value's source is: ", ops[i])
	} else if needed != 0 {
		steps = append(steps, fmt.Sprintf("nobody wrote %d to this key", needed))
	}
	return shown, append(steps, fmt.Sprintf("op %d fits nowhere: key %d holds %s by then", e.op.Index, key, describeValue(now.value)))
}

func describe(op history.Op) string {
	in := op.Input.(input)
	out, _ := op.Output.(output)
	what := fmt.Sprintf("writes %d (%s)", in.Value, op.Outcome)
	switch {
	case op.Kind == kindRead:
		what = "reads " + describeValue(out.Value)
	case out.GuardFailed:
		what = "is refused, as the key does not hold " + describeValue(in.Expect)
	case op.Kind == kindCAS:
		what += " in place of " + describeValue(in.Expect)
	}
	return fmt.Sprintf("op %d on %s, from %v to %v, %s", op.Index, op.Member, op.Start, op.End, what)
}

func describeValue(value int64) string {
	switch value {
	case 0:
		return "the empty value"
	case unseen:
		return "the value of an unknown write"
	}
	return fmt.Sprint(value)
}

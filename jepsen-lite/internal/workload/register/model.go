package register

import (
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// A search over unknown writes is exponential, so the model has none. One whose
// value was seen took effect before then. One whose value was not seen can matter
// only as the reason for a failed guard: it is held spare from its start, and
// spent when a failed guard has no other reason.

type action int

const (
	reads action = iota
	writes
	swaps
	failsGuard
	addsSpare
)

// unseen is the value of a spare write.
const unseen = -2

type state struct {
	value  int64
	spares int
}

// An event is an operation as the model takes it.
type event struct {
	op            history.Op
	action        action
	expect, value int64
	spares        int // how many it adds
	// excused: an unseen compare-and-set may have replaced the value that this guard expects.
	excused bool
}

func (e *event) apply(s state) (bool, state) {
	switch e.action {
	case reads:
		return s.value == e.value, s
	case writes:
		return true, state{e.value, s.spares}
	case swaps:
		return s.value == e.expect, state{e.value, s.spares}
	case addsSpare:
		return true, state{s.value, s.spares + e.spares}
	}
	switch {
	case s.value != e.expect:
		return true, s
	case e.excused:
		return true, state{unseen, s.spares}
	}
	return s.spares > 0, state{unseen, s.spares - 1}
}

func model() porcupine.Model {
	return porcupine.Model{
		Init: func() any { return state{} },
		Step: func(s, e, _ any) (bool, any) { return e.(*event).apply(s.(state)) },
	}
}

// events translates the history of one key. The inputs are of type *event.
func events(ops []history.Op) (result []porcupine.Operation) {
	seenBy := firstSeen(ops)
	unseenSwaps := map[int64]time.Duration{} // the earliest start, by expected value
	for _, op := range ops {
		in := op.Input.(input)
		if _, seen := seenBy[in.Value]; op.Kind == kindCAS && op.Outcome == history.Unknown && !seen {
			if _, ok := unseenSwaps[in.Expect]; !ok {
				unseenSwaps[in.Expect] = op.Start
			}
		}
	}
	var lastSpare *event
	for _, op := range ops {
		in := op.Input.(input)
		out, _ := op.Output.(output)
		e, end := &event{op: op, action: writes, expect: in.Expect, value: in.Value}, op.End
		if op.Kind == kindCAS {
			e.action = swaps
		}
		seenAt, seen := seenBy[in.Value]
		switch {
		case op.Outcome == history.Failed && out.GuardFailed:
			start, ok := unseenSwaps[in.Expect]
			e.action, e.excused = failsGuard, ok && start <= op.End
		case op.Outcome == history.Failed:
			continue
		case op.Kind == kindRead:
			e.action, e.value = reads, out.Value
		case op.Outcome == history.OK:
		case seen:
			end = max(op.Start, seenAt)
		case op.Kind == kindWrite:
			// Those of one instant are one event, or the search would try all their orders.
			if lastSpare != nil && lastSpare.op.Start == op.Start {
				lastSpare.spares++
				continue
			}
			e.action, e.spares, end, lastSpare = addsSpare, 1, op.Start, e
		default:
			continue
		}
		result = append(result, porcupine.Operation{Input: e, Call: int64(op.Start), Return: int64(end)})
	}
	return result
}

// firstSeen returns, for each value of an unknown write that certainly took
// effect, the time by which it had.
func firstSeen(ops []history.Op) map[int64]time.Duration {
	unknown := map[int64]input{}
	for _, op := range ops {
		if in := op.Input.(input); op.Outcome == history.Unknown {
			unknown[in.Value] = in
		}
	}
	seenBy := map[int64]time.Duration{}
	for _, op := range ops {
		if op.Outcome != history.OK {
			continue
		}
		value := op.Input.(input).Expect
		if op.Kind == kindRead {
			value = op.Output.(output).Value
		}
		// To see the value of a compare-and-set is to see the one that it expected.
		for {
			write, isUnknown := unknown[value]
			if at, seen := seenBy[value]; !isUnknown || seen && at <= op.End {
				break
			}
			seenBy[value], value = op.End, write.Expect
		}
	}
	return seenBy
}

package listappend

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/workloadtest"
)

func get(key int, list ...int64) Access { return Access{Key: key, List: list} }
func add(key int, value int64) Access   { return Access{Key: key, Append: value} }

// at is a transaction that overlaps only those with the same start.
func at(start time.Duration, accesses ...Access) history.Op {
	return history.Op{Start: 10 * start, End: 10*start + 5, Outcome: history.OK, Output: Transaction{Accesses: accesses}}
}

func as(outcome history.Outcome, op history.Op) history.Op {
	op.Outcome = outcome
	return op
}

func check(t testing.TB, ops []history.Op) []history.Finding {
	for i := range ops {
		ops[i].Index = i
	}
	return Check(t.Context(), ops)
}

func TestEachAnomalyGetsItsName(t *testing.T) {
	retried := history.Op{Outcome: history.OK, Output: Transaction{Accesses: []Access{add(0, 2)}, Aborted: []Access{add(0, 1)}}}
	for name, ops := range map[string][]history.Op{
		"garbage":             {at(0, get(0, 7))},
		"garbage/other key":   {at(0, add(1, 7)), at(0, get(0, 7))},
		"duplicate":           {at(0, add(0, 1)), at(1, get(0, 1, 1))},
		"incompatible-order":  {at(0, add(0, 1)), at(0, add(0, 2)), at(1, get(0, 1, 2)), at(1, get(0, 2, 1))},
		"internal/own append": {at(0, add(0, 1), get(0))},
		"internal/reread":     {at(0, add(0, 1)), at(0, get(0), get(0, 1))},
		"internal/future":     {at(0, get(0, 1), add(0, 1))},
		"lost-append":         {at(0, add(0, 1)), at(1, add(0, 2)), at(2, get(0, 2))},
		"G1a":                 {as(history.Failed, at(0, add(0, 1))), at(1, get(0, 1))},
		"G1a/earlier attempt": {retried, at(1, get(0, 1, 2))},
		"G1b":                 {at(0, add(0, 1), add(0, 2)), at(0, get(0, 1))},
		"G0":                  {at(0, add(0, 1), add(1, 2)), at(0, add(0, 3), add(1, 4)), at(1, get(0, 1, 3), get(1, 4, 2))},
		"G1c":                 {at(0, add(0, 1), get(1, 2)), at(0, add(1, 2), get(0, 1))},
		"G-single/read skew":  {at(0, add(0, 1), add(1, 2)), at(0, get(0, 1), get(1))},
		"G-single/unknown":    {as(history.Unknown, at(0, add(0, 1), add(1, 2))), at(1, get(0, 1), get(1))},
		"G2/write skew":       {at(0, get(0), add(1, 1)), at(0, get(1), add(0, 2))},
		"G2/long fork":        {at(0, add(0, 1)), at(0, add(1, 2)), at(0, get(0, 1), get(1)), at(0, get(0), get(1, 2))},
		"G0-realtime":         {at(0, add(0, 1)), at(1, add(0, 2)), at(2, get(0, 2, 1))},
		"G1c-realtime":        {at(0, get(0, 1)), at(1, add(0, 1))},
		"G-single-realtime":   {at(0, add(0, 1)), at(1, get(0)), at(2, get(0, 1))},
		"G2-realtime":         {at(0, add(0, 1)), as(history.Unknown, at(0, get(0), add(1, 2))), at(1, get(1)), at(2, get(1, 2))},
	} {
		want, _, _ := strings.Cut(name, "/")
		if got := check(t, ops); len(got) != 1 || got[0].Check != want || got[0].Verdict != history.Fail || len(got[0].Ops) == 0 {
			t.Errorf("%s gave %+v", name, got)
		}
	}
}

func TestVerdictsWithoutAnAnomaly(t *testing.T) {
	unknown := as(history.Unknown, at(0, get(0), add(0, 1)))
	for name, c := range map[string]struct {
		want history.Verdict
		ops  []history.Op
	}{
		"unknown, late":  {history.Pass, []history.Op{unknown, at(1, get(0)), at(2, get(0, 1))}},
		"unknown, never": {history.Pass, []history.Op{unknown, at(1, get(0), add(0, 2)), at(2, get(0, 2))}},
		"failed read":    {history.Pass, []history.Op{at(0, add(0, 1)), as(history.Failed, at(1, get(0))), at(2, get(0, 1))}},
		"empty":          {history.Inconclusive, nil},
		"only absence":   {history.Inconclusive, []history.Op{unknown, at(1, get(0))}},
	} {
		if got := check(t, c.ops); len(got) != 1 || got[0].Verdict != c.want {
			t.Errorf("%s gave %+v", name, got)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := Check(ctx, simulate(1, 100)); got[0].Verdict != history.Inconclusive {
		t.Errorf("an ended context gave %+v", got)
	}
}

func TestACounterexampleLeavesOutBystanders(t *testing.T) {
	got := check(t, []history.Op{at(0, add(0, 1)), at(1, get(1)), at(2, get(1)), at(3, get(0)), at(4, get(0, 1))})[0]
	want := []string{"T3 precedes T0: T3 read key 0 without what T0 appended", "T0 precedes T3: T0 ended at 5ns, and T3 began at 30ns"}
	if len(got.Ops) != 2 || !slices.Equal(got.Steps[2:], want) {
		t.Errorf("got %+v", got)
	}
}

// simulate runs transactions one by one, and gives them times that overlap.
func simulate(seed uint64, n int) (ops []history.Op) {
	r, planner, lists := rand.New(rand.NewPCG(seed, 0)), New().(*driver), map[int][]int64{}
	for i := range n {
		var t Transaction
		written := map[int][]int64{}
		for _, in := range planner.plan(r, r.IntN(3) == 0) {
			list, own := written[in.key]
			if !own {
				list = lists[in.key]
			}
			if !in.appends || r.IntN(2) == 0 {
				t.Accesses = append(t.Accesses, get(in.key, list...))
			}
			if in.appends {
				value := planner.lastValue.Add(1)
				t.Accesses, written[in.key] = append(t.Accesses, add(in.key, value)), append(slices.Clone(list), value)
			}
		}
		now := time.Duration(10 * i)
		op := history.Op{Start: now - time.Duration(r.IntN(80)), End: now + time.Duration(r.IntN(80)), Outcome: history.OK, Output: t}
		switch r.IntN(12) {
		case 0:
			op.Outcome, written = history.Failed, nil
		case 1:
			op.Outcome, written = history.Unknown, nil
		case 2: // takes effect long after the client gave up
			op.Outcome, op.Start, op.End = history.Unknown, now-900, now-800
		}
		for key, list := range written {
			lists[key] = list
		}
		ops = append(ops, op)
	}
	return ops
}

func TestSerialHistoriesPassUntilAReadIsMovedLater(t *testing.T) {
	for seed := range uint64(50) {
		ops := simulate(seed, 600)
		if got := check(t, ops); got[0].Verdict != history.Pass {
			t.Fatalf("seed %d gave %+v", seed, got)
		}
		if got := check(t, append(ops, at(1000, get(0)))); len(got) != 1 || got[0].Verdict != history.Fail {
			t.Fatalf("seed %d with a stale read gave %+v", seed, got)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	legal := simulate(1, 300_000)
	for name, ops := range map[string][]history.Op{"legal": legal, "stale": append(slices.Clone(legal), at(400_000, get(0)))} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				check(b, ops)
			}
		})
	}
}

func TestARealClusterPasses(t *testing.T) {
	workloadtest.RequirePass(t, workloadtest.Run(t, New(), 400))
}

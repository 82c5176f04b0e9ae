package counter

import (
	"testing"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/workloadtest"
)

func TestARealClusterPasses(t *testing.T) {
	workloadtest.RequirePass(t, workloadtest.Run(t, New(), 500))
}

func acked(at time.Duration, ledger, nth int32, counter, sum int64) history.Op {
	return history.Op{Start: at, End: at + 5, Outcome: history.OK, Input: increment{ledger, nth}, Output: sums{counter, sum}}
}

func ended(outcome history.Outcome, ledger, nth int32) history.Op {
	return history.Op{Outcome: outcome, Input: increment{ledger, nth}}
}

// final gives the ledgers from 1 up.
func final(counter int64, ledgers ...int64) history.Op {
	values := snapshot{counterKey: counter}
	for i, sum := range ledgers {
		values[ledgerKey(int32(i+1))] = sum
	}
	return history.Op{Outcome: history.OK, Output: values}
}

func TestLegalHistoriesPass(t *testing.T) {
	first := acked(0, 1, 1, 1, 1)
	for name, ops := range map[string][]history.Op{
		"overlapping":     {acked(0, 1, 1, 2, 1), acked(1, 2, 1, 1, 1), acked(10, 1, 2, 3, 3), final(3, 3, 1)},
		"unknown applied": {first, ended(history.Unknown, 1, 2), acked(10, 2, 1, 2, 1), final(3, 3, 1)},
		"unknown dropped": {first, ended(history.Unknown, 1, 2), ended(history.Unknown, 2, 1), ended(history.Failed, 3, 1), final(1, 1)},
	} {
		t.Run(name, func(t *testing.T) { workloadtest.Judge(t, New(), ops, history.Pass) })
	}
}

func TestAnomaliesFail(t *testing.T) {
	const once, ordered = "exactly-once", "increments-ordered"
	first, doubt := acked(0, 1, 1, 1, 1), ended(history.Unknown, 1, 2)
	for name, c := range map[string]struct {
		ops     []history.Op
		failing []string
	}{
		"answered twice over":      {[]history.Op{first, acked(10, 1, 2, 3, 5)}, []string{once}},
		"twice amid unknowns":      {[]history.Op{first, doubt, ended(history.Unknown, 2, 1), final(3, 5)}, []string{once}},
		"lost":                     {[]history.Op{first, final(0)}, []string{once}},
		"lost but unknown applied": {[]history.Op{first, doubt, final(1, 2)}, []string{once}},
		"refused but applied":      {[]history.Op{first, ended(history.Failed, 1, 2), ended(history.Unknown, 2, 1), final(2, 3)}, []string{once}},
		"half applied":             {[]history.Op{first, doubt, final(2, 1)}, []string{once}},
		"lost update":              {[]history.Op{first, acked(1, 2, 1, 1, 1), final(1, 1, 1)}, []string{once, ordered}},
		"against real time":        {[]history.Op{acked(0, 1, 1, 2, 1), acked(10, 2, 1, 1, 1), final(2, 1, 1)}, []string{ordered}},
	} {
		t.Run(name, func(t *testing.T) { workloadtest.Judge(t, New(), c.ops, history.Fail, c.failing...) })
	}
}

func TestNothingToCheckIsInconclusive(t *testing.T) {
	workloadtest.Judge(t, New(), []history.Op{acked(0, 1, 1, 1, 1)}, history.Inconclusive)
	workloadtest.Judge(t, New(), []history.Op{final(0)}, history.Inconclusive)
}

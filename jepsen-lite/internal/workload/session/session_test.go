package session

import (
	"testing"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/workloadtest"
)

func TestARealClusterPasses(t *testing.T) {
	workloadtest.RequirePass(t, workloadtest.Run(t, New(), 500))
}

func acked(process int, value, version int64, revision uint64) history.Op {
	op := ended(history.OK, process, value)
	op.Output = output{value, version, revision}
	return op
}

func ended(outcome history.Outcome, process int, value int64) history.Op {
	return history.Op{Process: process, Kind: kindWrite, Outcome: outcome, Input: input{process, value}}
}

func saw(process, key int, value, version int64) history.Op {
	return history.Op{Process: process, Kind: kindRead, Outcome: history.OK, Input: input{Key: key}, Output: output{Value: value, Version: version}}
}

func finally(key int, value, version int64) history.Op {
	op := saw(9, key, value, version)
	op.Kind = kindFinalRead
	return op
}

func TestALegalHistoryPasses(t *testing.T) {
	workloadtest.Judge(t, New(), []history.Op{
		ended(history.Unknown, 1, 1), saw(1, 1, 0, 0), acked(1, 2, 1, 1), ended(history.Failed, 1, 3), saw(1, 1, 2, 1),
		saw(1, 1, 1, 2),                  // the unknown write applies late
		saw(2, 1, 0, 0), saw(2, 1, 2, 1), // another session may lag
		finally(1, 1, 2),
	}, history.Pass)
}

func TestAnomaliesFail(t *testing.T) {
	first, future := acked(1, 1, 1, 1), acked(1, 1, 1, 1)
	future.Start = 10
	for name, c := range map[string]struct {
		check string
		ops   []history.Op
	}{
		"own write missing":     {"read-your-writes", []history.Op{first, saw(1, 1, 0, 0)}},
		"own write stale":       {"read-your-writes", []history.Op{first, acked(1, 2, 2, 2), saw(1, 1, 1, 1)}},
		"back on one key":       {"monotonic-reads", []history.Op{first, ended(history.Unknown, 1, 2), saw(2, 1, 2, 2), saw(2, 1, 1, 1)}},
		"back across keys":      {"monotonic-reads", []history.Op{first, acked(2, 1, 1, 2), saw(3, 2, 1, 1), saw(3, 1, 0, 0)}},
		"back behind own write": {"monotonic-reads", []history.Op{first, acked(2, 1, 1, 2), saw(2, 1, 0, 0)}},
		"position refused":      {"monotonic-reads", []history.Op{{Kind: kindObserve, Outcome: history.Failed}}},
		"never written":         {"reads-were-written", []history.Op{saw(2, 1, 7, 1)}},
		"not committed":         {"reads-were-written", []history.Op{ended(history.Failed, 1, 1), saw(2, 1, 1, 1)}},
		"not yet written":       {"reads-were-written", []history.Op{saw(2, 1, 1, 1), future}},
		"applied twice":         {"reads-were-written", []history.Op{first, saw(2, 1, 1, 2)}},
		"lost":                  {"writes-kept", []history.Op{first, finally(1, 0, 0)}},
	} {
		t.Run(name, func(t *testing.T) { workloadtest.Judge(t, New(), c.ops, history.Fail, c.check) })
	}
}

func TestWritesAloneAreInconclusive(t *testing.T) {
	workloadtest.Judge(t, New(), []history.Op{acked(1, 1, 1, 1)}, history.Inconclusive)
}

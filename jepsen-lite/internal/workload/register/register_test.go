package register

import (
	"testing"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/workloadtest"
)

func TestARealClusterPasses(t *testing.T) {
	workloadtest.RequirePass(t, workloadtest.Run(t, New(), 500))
}

const ok, failed, unknown = history.OK, history.Failed, history.Unknown

func read(at time.Duration, value int64) history.Op {
	return history.Op{Kind: kindRead, Start: at, End: at + 5, Outcome: ok, Input: input{}, Output: output{Value: value}}
}

func write(at time.Duration, value int64, outcome history.Outcome) history.Op {
	return history.Op{Kind: kindWrite, Writes: true, Start: at, End: at + 5, Outcome: outcome, Input: input{Value: value}}
}

func swap(at time.Duration, expect, value int64, outcome history.Outcome) history.Op {
	op := write(at, value, outcome)
	op.Kind, op.Input = kindCAS, input{Expect: expect, Value: value}
	return op
}

func refused(at time.Duration, expect int64) history.Op {
	op := swap(at, expect, 1000+int64(at), failed)
	op.Output = output{GuardFailed: true}
	return op
}

func TestLegalHistoriesPass(t *testing.T) {
	crowd := []history.Op{write(0, 1, ok)}
	for i := range int64(opsPerKey) {
		crowd = append(crowd, write(10, 2+i, unknown))
	}
	for name, ops := range map[string][]history.Op{
		"overlapping":            {write(0, 1, ok), read(1, 1), read(2, 0), swap(10, 1, 2, ok), refused(20, 1)},
		"late unknown":           {write(0, 1, unknown), write(10, 2, ok), read(20, 2), read(30, 1)},
		"chain of unknowns":      {write(0, 1, unknown), swap(10, 1, 2, unknown), read(20, 0), read(30, 2)},
		"unseen write and guard": {write(0, 1, unknown), write(10, 2, ok), refused(20, 2), refused(30, 2)},
		"unseen swap and guard":  {write(0, 1, ok), swap(10, 1, 2, unknown), refused(20, 1)},
		"failure of other cause": {write(0, 1, ok), swap(10, 1, 2, failed), read(20, 1)},
		"many unknowns":          append(crowd, read(20, 1), read(30, 50), refused(40, 50), read(50, 7)),
	} {
		t.Run(name, func(t *testing.T) { workloadtest.Judge(t, New(), ops, history.Pass) })
	}
}

func TestAnomaliesFail(t *testing.T) {
	for name, ops := range map[string][]history.Op{
		"stale read":             {write(0, 1, ok), write(10, 2, ok), read(20, 1)},
		"lost write":             {write(0, 1, ok), read(10, 0)},
		"never written":          {read(0, 7)},
		"failed write read":      {write(0, 1, failed), read(10, 1)},
		"two swaps win":          {write(0, 1, ok), swap(10, 1, 2, ok), swap(11, 1, 3, ok)},
		"guard fails wrongly":    {write(0, 1, ok), refused(10, 1), write(20, 2, unknown), swap(30, 1, 3, unknown)},
		"value returns":          {write(0, 1, ok), write(10, 2, unknown), refused(20, 1), read(30, 1)},
		"unknown applies twice":  {write(0, 1, unknown), read(10, 1), write(20, 2, ok), read(30, 1)},
		"unseen applies twice":   {write(0, 1, unknown), write(10, 2, ok), refused(20, 2), write(30, 3, ok), refused(40, 3)},
		"read before its write":  {read(0, 1), write(10, 1, unknown)},
		"unknown swap unguarded": {write(0, 1, ok), swap(10, 0, 2, unknown), read(20, 2)},
	} {
		t.Run(name, func(t *testing.T) { workloadtest.Judge(t, New(), ops, history.Fail, "linearizable") })
	}
}

func TestWritesAloneAreInconclusive(t *testing.T) {
	workloadtest.Judge(t, New(), []history.Op{write(0, 1, ok)}, history.Inconclusive)
}

func TestACounterexampleIsCutToWhereItSticks(t *testing.T) {
	var ops []history.Op
	for i := range 80 {
		op := write(time.Duration(10*i), int64(i+1), ok)
		if i == 50 {
			op = read(op.Start, 10)
		}
		op.Index = i
		ops = append(ops, op)
	}
	f := New().Check(t.Context(), ops)[0]
	if len(f.Ops) != lead+2 || f.Ops[0].Index != 9 || f.Ops[lead].Index != 49 || f.Ops[lead+1].Index != 50 {
		t.Errorf("got %q", f.Steps)
	}
}

//go:build unix

package run

import (
	"slices"
	"testing"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

func TestThinRunsAreInconclusive(t *testing.T) {
	ops := func(n int, writes bool, outcome history.Outcome) []history.Op {
		return slices.Repeat([]history.Op{{Writes: writes, Outcome: outcome}}, n)
	}
	oneFault := []history.Fault{{Name: "pause"}}
	for name, c := range map[string]struct {
		run  history.Run
		want history.Verdict
	}{
		"enough":         {history.Run{Ops: ops(50, true, history.OK), Faults: oneFault}, history.Pass},
		"too few":        {history.Run{Ops: ops(49, true, history.OK), Faults: oneFault}, history.Inconclusive},
		"too slow":       {history.Run{Ops: ops(50, true, history.OK), Faults: oneFault, Duration: time.Minute}, history.Inconclusive},
		"only reads":     {history.Run{Ops: ops(50, false, history.OK), Faults: oneFault}, history.Inconclusive},
		"only unknown":   {history.Run{Ops: ops(50, true, history.Unknown), Faults: oneFault}, history.Inconclusive},
		"nothing broken": {history.Run{Ops: ops(50, true, history.OK)}, history.Inconclusive},
	} {
		if got := checkCoverage(&c.run, true); got.Verdict != c.want {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestAnElectionWithNoFaultFails(t *testing.T) {
	result := history.Run{Terms: 1}
	if result.Findings = new(runner).judge(&result); result.Verdict() != history.Fail {
		t.Errorf("%+v", result.Findings)
	}
}

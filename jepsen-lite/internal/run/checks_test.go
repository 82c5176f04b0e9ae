//go:build unix

package run

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/nemesis"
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
		"only misses":    {history.Run{Ops: ops(50, true, history.OK), Misses: oneFault}, history.Inconclusive},
		"nothing broken": {history.Run{Ops: ops(50, true, history.OK)}, history.Inconclusive},
	} {
		if got := (Config{Faults: nemesis.Faults(), Duration: c.run.Duration}).checkCoverage(&c.run); got.Verdict != c.want {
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

func TestALongOutageFailsUnlessAFaultExplainsIt(t *testing.T) {
	for faultEnd, want := range map[time.Duration]history.Verdict{9 * time.Second: history.Fail, 10 * time.Second: history.Pass} {
		if got := checkAvailability(&history.Run{Duration: 20 * time.Second, Faults: []history.Fault{{End: faultEnd}}}); got.Verdict != want {
			t.Errorf("with a fault until %v: %+v", faultEnd, got)
		}
	}
}

func TestAThinLoadIsExtended(t *testing.T) {
	for writesAt, want := range map[time.Duration]time.Duration{time.Second: 10 * time.Second, 17 * time.Second: 17 * time.Second, time.Hour: 30 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			r := &runner{Config: Config{Duration: 10 * time.Second}, recorder: history.NewRecorder()}
			defer time.AfterFunc(writesAt, func() {
				for range leastWrites {
					r.recorder.Do(history.Op{Writes: true}, func() (any, error) { return nil, nil })
				}
			}).Stop()
			if got := r.awaitEnoughLoad(t.Context()); got.Round(time.Second) != want {
				t.Errorf("with writes at %v, the load lasted %v", writesAt, got)
			}
		})
	}
}

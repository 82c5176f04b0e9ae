package history_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

func TestOnlyARefusedWriteHasFailed(t *testing.T) {
	for _, c := range []struct {
		writes bool
		err    error
		want   history.Outcome
	}{
		{true, nil, history.OK},
		{true, client.ErrNotCommitted, history.Failed},
		{true, client.ErrOutcomeUnknown, history.Unknown},
		{true, context.DeadlineExceeded, history.Unknown},
		{false, errors.New("any"), history.Failed},
	} {
		if op := history.NewRecorder().Do(history.Op{Writes: c.writes}, func() (any, error) { return nil, c.err }); op.Outcome != c.want {
			t.Errorf("%+v gave %s", c, op.Outcome)
		}
	}
}

func TestOutagesCountOnlyAcknowledgedWrites(t *testing.T) {
	run := history.Run{
		Duration: 100,
		Faults:   []history.Fault{{Name: "kill", Start: 9}, {Name: "pause", Start: 20}, {Name: "kill", Start: 95}},
		Ops: []history.Op{
			{Writes: true, Outcome: history.OK, Start: 1, End: 4},
			{Writes: true, Outcome: history.OK, Start: 5, End: 10},
			{Writes: true, Outcome: history.Unknown, Start: 20, End: 30},
			{Outcome: history.OK, Start: 30, End: 40},
			{Writes: true, Outcome: history.OK, Start: 35, End: 70},
		},
	}
	if got := run.LongestOutage(); got != (history.Outage{Start: 10, End: 70}) {
		t.Errorf("the longest outage is %v", got)
	}
	if got := run.Recoveries("kill"); !slices.Equal(got, []time.Duration{100 - 70, 70 - 4}) {
		t.Errorf("the recoveries are %v", got)
	}
}

func TestFaultsExcuseOnlyTheirPartOfAnOutage(t *testing.T) {
	run := history.Run{
		Duration: 100,
		Faults:   []history.Fault{{Start: 5, End: 40}, {Start: 10, End: 20}, {Start: 150, End: 160}},
		Misses:   []history.Fault{{Start: 35, End: 50}},
		Ops:      []history.Op{{Writes: true, Outcome: history.OK, End: 80}},
	}
	if got := run.LongestUnprovokedOutage(); got != (history.Outage{Start: 50, End: 80}) {
		t.Errorf("the longest unprovoked outage is %v", got)
	}
}

func TestRecoveryMayOutlastTheLoad(t *testing.T) {
	run := history.Run{Duration: 100, Faults: []history.Fault{{Name: "kill", Start: 95, End: 100}}, Ops: []history.Op{
		{Writes: true, Outcome: history.OK, Start: 85, End: 90},
		{Writes: true, Outcome: history.OK, Start: 96, End: 150},
	}}
	if got := run.Recoveries("kill"); !slices.Equal(got, []time.Duration{60}) {
		t.Errorf("the recoveries are %v", got)
	}
}

package workloadtest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

// Judge checks a history made by hand, given in order of Start. It requires the
// verdict to be want and the checks that fail to be those named, each with steps
// that name all its operations. It also requires that nothing passes without time.
func Judge(t *testing.T, w workload.Workload, ops []history.Op, want history.Verdict, failing ...string) {
	t.Helper()
	for i := range ops {
		ops[i].Index = i
	}
	run := history.Run{Findings: w.Check(t.Context(), ops)}
	var failed []string
	for _, f := range run.Findings {
		if f.Verdict != history.Fail {
			continue
		}
		failed = append(failed, f.Check)
		t.Logf("%s: %q", f.Check, f.Steps)
		if len(f.Ops) == 0 {
			t.Errorf("%s shows no operation", f.Check)
		}
		for _, op := range f.Ops {
			if !strings.Contains(strings.Join(f.Steps, "\n"), fmt.Sprintf("op %d ", op.Index)) {
				t.Errorf("%s shows op %d, which no step names", f.Check, op.Index)
			}
		}
	}
	if run.Verdict() != want || !slices.Equal(failed, failing) {
		t.Errorf("want %s with %q failing, got %+v", want, failing, run.Findings)
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, f := range w.Check(ended, ops) {
		if f.Verdict == history.Pass || f.Verdict == history.Fail && want != history.Fail {
			t.Errorf("without time, %s gave %s", f.Check, f.Verdict)
		}
	}
}

package report_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/report"
)

func TestFolderExplainsAFailure(t *testing.T) {
	const markup = "<script>x</script>"
	ops := []history.Op{
		{Kind: "write", Writes: true, Outcome: history.OK, End: time.Second},
		{Index: 1, Kind: "write", Writes: true, Outcome: history.Unknown, Start: time.Second, End: 3 * time.Second, Error: markup},
	}
	run := &history.Run{
		Workload: "bank", Command: "again --seed 7", Duration: 10 * time.Second, Ops: ops,
		Faults:   []history.Fault{{Name: "pause", Detail: markup, Start: time.Second, End: 3 * time.Second}},
		Findings: []history.Finding{{Check: "total", Verdict: history.Fail, Steps: []string{"1 lost money"}, Ops: ops[1:]}},
	}
	dir := t.TempDir()
	if err := report.Save(dir, run); err != nil {
		t.Fatal(err)
	}
	for name, parts := range map[string][]string{
		"command.txt":   {"again --seed 7"},
		"history.jsonl": {`"outcome":"unknown"`},
		"results.json":  {`"verdict": "FAIL"`},
		report.PageFile: {"Counterexample: total", "1 lost money", `class="fault" x="100" width="200"`, "9s, from 1s", "&lt;script&gt;"},
	} {
		text, err := os.ReadFile(filepath.Join(dir, name))
		for _, part := range parts {
			if err != nil || !strings.Contains(string(text), part) || strings.Contains(string(text), markup) {
				t.Errorf("%s lacks %q, or has markup: %v", name, part, err)
			}
		}
	}
}

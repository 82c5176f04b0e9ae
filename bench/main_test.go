package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
)

func TestAFailedSuiteIsReportedAndTheRestRun(t *testing.T) {
	t.Chdir(t.TempDir())
	all := []suite.Suite{
		{Name: "wrong", Run: func(context.Context, suite.Env) ([]report.Row, error) { return nil, errors.New("answers differ") }},
		{Name: "right", Run: func(_ context.Context, env suite.Env) ([]report.Row, error) {
			row := report.Row{Work: "lookup", Unit: report.Seconds, Graft: report.Measure{Samples: []float64{2}}}
			return []report.Row{row}, os.WriteFile(filepath.Join(env.Work, "scratch"), nil, 0o600)
		}},
	}
	for args, want := range map[string]int{"--only right": 0, "--only right,wrong": 1, "--only other": 2, "right": 2, "--list": 0} {
		if got := run(t.Context(), all, strings.Fields(args), io.Discard, io.Discard); got != want {
			t.Errorf("%s: status %d, want %d", args, got, want)
		}
	}
	run(t.Context(), all, []string{"--out", "out", "--work", "work"}, io.Discard, io.Discard)
	if page, _ := os.ReadFile("out/results.md"); !strings.Contains(string(page), "answers differ") || !strings.Contains(string(page), "| lookup | Graft | 2 s |") {
		t.Errorf("the results are\n%s", page)
	}
	if left, err := os.ReadDir("work"); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

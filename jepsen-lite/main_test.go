//go:build unix

package main

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/jepsen-lite/internal/run"
)

func executeArgs(t *testing.T, args string) (status int, output string) {
	var out strings.Builder
	status = execute(t.Context(), append(strings.Fields(args), "--out", t.TempDir()), &out, &out)
	return status, out.String()
}

func TestWrongUsage(t *testing.T) {
	for args, want := range map[string]string{
		"--workload regster": `no workload "regster"`,
		"--faults pause,x":   `no fault "x"`,
		"--bug x":            `no bug "x"`,
		"--members 4":        "3 or 5",
		"--duration 0":       "at least 1s",
		"bank":               "unexpected argument",
	} {
		if status, output := executeArgs(t, args); status != exitUsage || !strings.Contains(output, want) {
			t.Errorf("%s: exit %d, %s", args, status, output)
		}
	}
}

func TestReleaseHasNoPlantedBug(t *testing.T) {
	testkit.Long(t)
	for _, testBuild := range []bool{false, true} {
		program, err := run.Build(t.Context(), t.TempDir(), testBuild)
		if err != nil {
			t.Fatal(err)
		}
		contents, err := os.ReadFile(program)
		if err != nil {
			t.Fatal(err)
		}
		for _, sign := range []string{chaos.BugVariable, chaos.ControlVariable} {
			if bytes.Contains(contents, []byte(sign)) != testBuild {
				t.Errorf("whether %s knows %s should be %t", program, sign, testBuild)
			}
		}
		if err := run.CheckProgram(program, true); (err == nil) != testBuild {
			t.Errorf("%s: %v", program, err)
		}
	}
}

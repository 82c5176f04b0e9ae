//go:build unix

package main

import (
	"fmt"
	"regexp"
	"testing"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/jepsen-lite/internal/run"
)

func TestPlantedBugsAreCaught(t *testing.T) {
	testkit.Long(t)
	program, err := run.Build(t.Context(), t.TempDir(), true)
	if err != nil {
		t.Fatal(err)
	}
	traps := map[chaos.Bug]struct{ workload, faults, check string }{
		chaos.LocalRead:       {"register", "isolate-leader", "linearizable"},
		chaos.NoDeduplication: {"counter", "cut", "exactly-once"},
		chaos.NoValidation:    {"bank", "none", "constant-total"},
		chaos.NoParentCheck:   {"counter", "stale-entry", `survival .*\n.*does not follow`},
		chaos.EarlyAck:        {"counter", "isolate-leader", "exactly-once"},
		chaos.MissingSync:     {"counter", "power-all", "exactly-once"},
	}
	for _, bug := range chaos.Bugs() {
		t.Run(string(bug), func(t *testing.T) {
			trap := traps[bug]
			caught := regexp.MustCompile(`FAIL +(` + trap.check + `)`)
			// A fault shows a bug only if it meets the right operation.
			for seed := 1; seed <= 4; seed++ {
				status, output := executeArgs(t, fmt.Sprintf("--graft %s --bug %s --workload %s --faults %s --duration 5s --seed %d",
					program, bug, trap.workload, trap.faults, seed))
				if t.Log(output); status == exitFail && caught.MatchString(output) {
					return
				}
			}
			t.Errorf("no run failed the check %s", trap.check)
		})
	}
}

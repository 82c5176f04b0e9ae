//go:build drivers && unix

package drivers_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

// A language's writer creates (:Write {n}) for n = 1, 2, … through one driver
// object. After each it prints "acknowledged N" or "unknown N", and on any other
// outcome it exits.
func TestWritesSurviveFailover(t *testing.T) {
	t.Parallel()
	forEachLanguage(t, func(t *testing.T, l language) {
		cluster := binaries.StartCluster(t, e2e.Settings{"election-timeout": "2s"})
		successor := cluster.Followers()[0]
		// The driver is given only the member that is going to die. So the writers name
		// the database: a driver that has to ask for the default one asks that member alone.
		l.writer.Env = append(l.writer.Env, "GRAFT_URL=neo4j://"+successor.Address)
		writer := l.writer.Start(t)
		writer.ShowOnFailure()

		awaitMoreWrites(t, writer)
		testkit.Eventually(t, func() error {
			if result := cluster.Graft("member", "transfer", successor.ID); result.Status != 0 {
				return errors.New(result.Stderr)
			}
			return nil
		})
		awaitMoreWrites(t, writer)
		cluster.Leader().Kill()
		awaitMoreWrites(t, writer)
		writer.Kill()

		outcomes, stored := outcomesOf(t, writer), storedWrites(t, cluster)
		var unknown, repeated int
		for i, outcome := range outcomes {
			switch copies := stored[i+1]; {
			case outcome == "unknown" && copies <= 1:
				unknown++
			case copies == 2 && l.repeatsLostCommit && repeated == 0:
				repeated++
			case copies != 1:
				t.Errorf("write %d is %s, and is stored %d times", i+1, outcome, copies)
			}
		}
		t.Logf("%d writes, %d of unknown outcome, %d repeated", len(outcomes), unknown, repeated)
	})
}

func awaitMoreWrites(t *testing.T, writer *e2e.Process) {
	t.Helper()
	acknowledged := func() int { return strings.Count(writer.Stdout(), "acknowledged") }
	want := acknowledged() + 50
	testkit.Eventually(t, func() error {
		if !writer.Running() {
			t.Fatal("the writer gave up")
		}
		if got := acknowledged(); got < want {
			return fmt.Errorf("%d writes are acknowledged, want %d", got, want)
		}
		return nil
	})
}

// outcomesOf returns what the writer said of writes 1, 2, and so on.
func outcomesOf(t *testing.T, writer *e2e.Process) (outcomes []string) {
	t.Helper()
	for line := range strings.Lines(writer.Stdout()) {
		if !strings.HasSuffix(line, "\n") {
			break // The kill cut it short.
		}
		outcome, ok := strings.CutSuffix(line, fmt.Sprintf(" %d\n", len(outcomes)+1))
		if !ok {
			t.Fatalf("after %d writes the writer said %q", len(outcomes), line)
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes
}

// storedWrites returns the number of nodes for each n.
func storedWrites(t *testing.T, cluster *e2e.Cluster) map[int]int {
	t.Helper()
	rows, err := cluster.Client().Query(t.Context(), "MATCH (w:Write) RETURN w.n", nil)
	must(t, err)
	defer rows.Close()
	stored := map[int]int{}
	for rows.Next() {
		var n int
		must(t, rows.Scan(&n))
		stored[n]++
	}
	must(t, rows.Err())
	return stored
}

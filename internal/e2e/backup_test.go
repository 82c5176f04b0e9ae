//go:build unix

package e2e_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/backup"
	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

type watchedLine struct {
	Revision uint64
	Position string
	Changes  []struct {
		Kind, Property string
		Node           struct{ Key string }
		Value          any
	}
}

// awaitLine returns what a watch has printed, up to the first line that is wanted.
func awaitLine(t *testing.T, watch *e2e.Process, wanted func(watchedLine) bool) (lines []watchedLine) {
	t.Helper()
	testkit.Eventually(t, func() error {
		lines = nil
		for text := range strings.Lines(watch.Stdout()) {
			var line watchedLine
			if err := json.Unmarshal([]byte(text), &line); err != nil {
				return err
			}
			if lines = append(lines, line); wanted(line) {
				return nil
			}
		}
		return fmt.Errorf("it is not among %d lines: %s", len(lines), watch.Stderr())
	})
	return lines
}

func startAgainst(t *testing.T, cluster *e2e.Cluster, args ...string) *e2e.Process {
	var addresses []string
	for _, m := range cluster.Members {
		addresses = append(addresses, m.Address)
	}
	return graft(append(args, "--addr", strings.Join(addresses, ","))...).Start(t)
}

func TestRestoreToJustBeforeABadDelete(t *testing.T) {
	t.Parallel()
	cluster, dir := binaries.StartCluster(t, nil), filepath.Join(t.TempDir(), "backup")
	load, c := startCounters(t, cluster, "load"), cluster.Client()
	watch, follow := startAgainst(t, cluster, "watch", "--from-revision", "1"), startAgainst(t, cluster, "backup", dir, "--follow")
	follow.Await("Archiving")
	cluster.Graft("node", "put", "ada", "--label", "Person", "born=1815").Want(0)
	cluster.Graft("edge", "add", "ada", "COUNTS", load.key(0)).Want(0)
	must(t, c.Define(t.Context(), graph.Definition{Name: "born", Kind: graph.Unique, Scope: graph.Label("Person"), Properties: []string{"born"}}))
	ada, err := c.Node(t.Context(), client.Key("ada"))
	must(t, err)

	follow.Kill()
	load.awaitProgress()
	follow = startAgainst(t, cluster, "backup", dir, "--follow")
	follow.Await("Archiving")
	for _, m := range cluster.Members { // One of them is the leader, and one serves each stream.
		m.Kill()
		load.awaitProgress()
		m.Start()
		cluster.Leader()
	}
	var mistake client.Batch
	mistake.DeleteNode(client.Key("ada"), client.Detach)
	_, err = c.Write(t.Context(), &mistake)
	must(t, err)
	load.awaitProgress()
	load.finish()

	lines := awaitLine(t, watch, func(l watchedLine) bool { return len(l.Changes) == 2 && l.Changes[1].Kind == "node_deleted" })
	bad, counts := lines[len(lines)-1], map[string]any{}
	for i, line := range lines {
		if line.Revision != uint64(i+1) {
			t.Fatalf("line %d of the watch has revision %d", i+1, line.Revision)
		}
		for _, change := range line.Changes {
			if change.Property == "n" {
				counts[change.Node.Key] = change.Value
			}
		}
	}
	testkit.Eventually(t, func() error {
		span, err := backup.Survey(t.Context(), dir)
		if err == nil && span.Last.Revision <= bad.Revision {
			err = fmt.Errorf("the backup holds %v", span)
		}
		return err
	})
	for _, p := range []*e2e.Process{watch, follow} {
		p.Signal(syscall.SIGINT)
		p.Wait().Want(0)
	}
	for _, m := range cluster.Members {
		m.Kill()
	}

	restored := binaries.NewCluster(t, nil)
	for range 3 {
		restored.Add()
	}
	graft("restore", dir, "--data", restored.Members[0].Dir, "--to-revision", fmt.Sprint(bad.Revision-1)).Run(t).Want(0)
	restored.Found()
	c = restored.Client()
	if position, err := c.Sync(t.Context()); err != nil || position.Revision != bad.Revision-1 {
		t.Errorf("the delete was revision %d, and the new cluster is at %v, %v", bad.Revision, position, err)
	}
	if back, err := c.Node(t.Context(), client.Key("ada")); err != nil || fmt.Sprint(back) != fmt.Sprint(ada) {
		t.Errorf("%v came back as %v, %v", ada, back, err)
	}
	for counter := range counterCount {
		if n, err := load.read(t.Context(), c, counter); err != nil || float64(n) != counts[load.key(counter)] {
			t.Errorf("counter %d is %d, %v; before the delete it was %v", counter, n, err, counts[load.key(counter)])
		}
	}
	if neighbours := restored.Graft("neighbors", "ada").Want(0); !strings.Contains(neighbours, load.key(0)) {
		t.Errorf("ada's neighbours are:\n%s", neighbours)
	}
	restored.Graft("node", "put", "twin", "--label", "Person", "born=1815").Want(1, "unique")
	restored.Graft("watch", "--after", bad.Position).Want(1, "another history")
	restored.Graft("backup", dir, "--follow").Want(1, "cannot follow this cluster")
	finishAndVerify(restored, startCounters(t, restored, "after"))
}

// The steps are those of "After losing the quorum" in docs/operation.md.
func TestTheWayBackFromALostQuorum(t *testing.T) {
	t.Parallel()
	cluster, rescue := binaries.StartCluster(t, nil), filepath.Join(t.TempDir(), "rescue")
	load, survivor := startCounters(t, cluster, "before"), cluster.Followers()[0]
	load.finish()
	old, err := cluster.Client().Sync(t.Context())
	must(t, err)
	survivor.AwaitStatus(func(s client.MemberStatus) bool { return s.Revision == old.Revision })
	for _, m := range slices.DeleteFunc(slices.Clone(cluster.Members), func(m *e2e.Member) bool { return m == survivor }) {
		m.Kill()
		must(t, os.RemoveAll(m.Dir))
	}
	survivor.Graft("status").Want(0)
	survivor.Graft("backup", rescue).Want(1, "no quorum", "--read stale")

	founded := binaries.NewCluster(t, nil)
	first := founded.Add()
	survivor.Graft("backup", rescue, "--read", "stale").Want(0)
	graft("restore", rescue, "--data", survivor.Dir).Run(t).Want(1, "overwrites nothing")
	if advice := graft("restore", rescue, "--data", first.Dir).Run(t).Want(0); !strings.Contains(advice, "graft serve --id n1 --data "+first.Dir) {
		t.Errorf("restore printed:\n%s", advice)
	}
	survivor.Signal(syscall.SIGTERM)
	survivor.Wait().Want(0)
	first.Start()
	for range 2 {
		founded.Add().Join(first)
	}

	load.check(founded.Client())
	founded.Graft("watch", "--after", old.String()).Want(1, "another history")
	finishAndVerify(founded, startCounters(t, founded, "after"))
}

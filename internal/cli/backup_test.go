package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/backup"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// followUntil runs backup --follow until dir holds the revision, and calls meanwhile before stopping it.
func followUntil(t *testing.T, addr, dir string, revision uint64, meanwhile func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	status := make(chan int, 1)
	go func() {
		status <- Run(ctx, []string{"backup", dir, "--follow", "--addr", addr}, nil, io.Discard, t.Output())
	}()
	testkit.Eventually(t, func() error {
		span, err := backup.Survey(ctx, dir)
		if err == nil && span.Last.Revision < revision {
			err = fmt.Errorf("the backup holds %v", span)
		}
		return err
	})
	meanwhile()
	if cancel(); <-status != exitDone {
		t.Fatal("the interrupted command failed")
	}
}

func TestRestoreTargetsAndDamage(t *testing.T) {
	addr, dir := startMember(t), filepath.Join(t.TempDir(), "backup")
	restore := func(flags ...string) outcome {
		return run(t, append([]string{"restore", dir, "--data", filepath.Join(t.TempDir(), "new")}, flags...)...)
	}
	wantRevision := func(o outcome, revision int) (committed string) {
		t.Helper()
		match := regexp.MustCompile(fmt.Sprintf(`Restored revision %d, committed at (\S+),`, revision)).FindStringSubmatch(o.stdout)
		if match == nil {
			t.Fatalf("want revision %d, got %+v", revision, o)
		}
		return match[1]
	}
	runAt(t, addr, "node", "put", "first").wantDone(t)
	runAt(t, addr, "backup", dir).wantOutput(t, "Backed up revision 1, with 1 node and 0 edges, to "+dir+"\n")
	for _, key := range []string{"second", "third", "fourth"} {
		runAt(t, addr, "node", "put", key).wantDone(t)
	}
	followUntil(t, addr, dir, 4, func() {
		runAt(t, addr, "backup", dir, "--follow", "--timeout", "1m").wantError(t, exitFailed, "another process")
	})

	wantRevision(restore(), 4)
	wantRevision(restore("--to-revision", "1"), 1)
	wantRevision(restore("--to-time", wantRevision(restore("--to-revision", "3"), 3)), 3)
	restore("--to-revision", "0").wantError(t, exitFailed, "before the snapshot", "revisions 1 (", " to 4 (")
	restore("--to-revision", "5").wantError(t, exitFailed, "beyond the end", " to 4 (")
	restore("--to-time", "2001-01-01").wantError(t, exitFailed, "before the snapshot")
	restore("--to-time", "2999-01-01").wantError(t, exitFailed, "beyond the end")
	restore("--to-time", "2999-01-01", "--to-revision", "1").wantError(t, exitUsage, "not both")
	run(t, "inspect", dir).wantError(t, exitDone, "without the later changes")
	runAt(t, addr, "backup", dir).wantError(t, exitFailed, "archived changes")

	segments, err := filepath.Glob(filepath.Join(dir, "changes", "*.wal"))
	check(t, err)
	whole, err := os.ReadFile(segments[0])
	check(t, err)
	check(t, os.WriteFile(segments[0], whole[:len(whole)-3], 0o600))
	torn := restore()
	torn.wantError(t, exitDone, "warning: the archive ends in part of a record")
	wantRevision(torn, 3)
	followUntil(t, addr, dir, 4, func() {})

	check(t, os.WriteFile(segments[0], []byte(strings.Replace(string(whole), "third", "THIRD", 1)), 0o600))
	restore().wantError(t, exitFailed, "damaged", "--to-revision 2")
	wantRevision(restore("--to-revision", "2"), 2)
	runAt(t, addr, "backup", dir, "--follow", "--timeout", "1m").wantError(t, exitFailed, "cannot be carried on")
}

func TestBackupAndRestoreOverwriteNothingElse(t *testing.T) {
	addr, other := startMember(t), startMember(t)
	t.Chdir(t.TempDir())
	check(t, errors.Join(os.Mkdir("papers", 0o700), os.WriteFile("papers/thesis", nil, 0o600)))
	runAt(t, addr, "backup", "papers").wantError(t, exitFailed, "thesis")
	for range 2 {
		runAt(t, addr, "backup", "daily").wantDone(t)
	}
	runAt(t, other, "backup", "daily").wantError(t, exitFailed, "another cluster")
	run(t, "restore", "daily", "--data", "papers").wantError(t, exitFailed, "thesis")
	run(t, "restore", "papers", "--data", "new").wantError(t, exitFailed, "graft convert")
	wantFiles(t, ".", "daily", "papers")
	wantFiles(t, "papers", "thesis")

	check(t, os.MkdirAll("new/seed.tmp/graft", 0o700))
	run(t, "restore", "daily", "--data", "new").wantDone(t)
	run(t, "restore", "daily", "--data", "new").wantError(t, exitFailed, "overwrites nothing")
}

func TestRestoreLoadsAnExport(t *testing.T) {
	addr, dir := awkwardGraph(t, standardValues()), filepath.Join(t.TempDir(), "export")
	runAt(t, addr, "export", dir).wantDone(t)
	runAt(t, addr, "backup", dir, "--follow", "--timeout", "1m").wantError(t, exitFailed, "is an export")
	restored := testcluster.Start(t, 1, func(c *server.Config) { run(t, "restore", dir, "--data", c.DataDir).wantDone(t) })
	wantGraph(t, restored.Members[0].Address, dump(t, addr))
}

func TestOfflineImportFoundsACluster(t *testing.T) {
	inFolder(t, "n.csv", "~id,~label,age:int\na,L,1\nb,L,2\n", "e.csv", "~from,~to,w\na,b,x\na,b,y\n", "bad.csv", "~from,~to\na,z\n")
	live := startMember(t)
	runAt(t, live, "import", "n.csv", "e.csv").wantDone(t)
	run(t, "import", "n.csv", "--data", ".").wantError(t, exitFailed, "is not empty")
	run(t, "import", "n.csv", "--data", "new", "--addr", live).wantError(t, exitUsage, "--addr is for a running cluster")
	run(t, "import", "n.csv", "bad.csv", "--data", "new").wantError(t, exitFailed, "bad.csv: line 2", "Nothing was written")
	run(t, "import", "n.csv", "--data", "new", "--dry-run").wantDone(t)
	wantFiles(t, ".", "bad.csv", "e.csv", "n.csv")

	run(t, "import", "n.csv", "--data", "above").wantDone(t)
	run(t, "cluster", "up", "--data", "above").wantError(t, exitFailed, "mv above/seed above/n1")

	seeded := false
	cluster := testcluster.Start(t, 3, func(c *server.Config) {
		if !seeded {
			run(t, "import", "n.csv", "e.csv", "--data", c.DataDir).wantDone(t)
		}
		seeded = true
	})
	for _, m := range cluster.Members {
		wantGraph(t, m.Address, dump(t, live))
	}
}

func TestOnlyABackupHoldsTheUsers(t *testing.T) {
	addr, dir, exported := startMember(t), filepath.Join(t.TempDir(), "backup"), filepath.Join(t.TempDir(), "export")
	c := connect(t, addr)
	check(t, c.AddUser(t.Context(), "in-snapshot", "a long password", client.Admin))
	runAt(t, addr, "backup", dir).wantDone(t)
	runAt(t, addr, "export", exported).wantDone(t)
	for _, name := range []string{"in-archive", "too-late"} {
		check(t, c.AddUser(t.Context(), name, "a long password", client.Reader))
	}
	followUntil(t, addr, dir, 3, func() {})
	for want, args := range map[string][]string{"[{in-archive reader} {in-snapshot admin}]": {dir, "--to-revision", "2"}, "[]": {exported}} {
		restored := testcluster.Start(t, 1, func(c *server.Config) {
			run(t, append([]string{"restore", "--data", c.DataDir}, args...)...).wantDone(t)
		})
		if users, err := connect(t, restored.Members[0].Address).Users(t.Context()); err != nil || fmt.Sprint(users) != want {
			t.Errorf("%v has the users %v, %v", args, users, err)
		}
	}
	for commit, err := range c.Watch(t.Context(), client.WatchOptions{After: &client.Position{}}) {
		if err != nil || commit.Position.Revision != 1 || len(commit.Changes) > 0 {
			t.Errorf("the feed shows a new user as %+v, %v", commit, err)
		}
		break
	}
}

func TestFollowAndWatchReportAGap(t *testing.T) {
	t.Parallel()
	addr, dir := startMember(t), filepath.Join(t.TempDir(), "backup")
	runAt(t, addr, "backup", dir).wantDone(t)
	for range 3 { // A segment goes once it is full, and two checkpoints cover it.
		var b client.Batch
		b.PutNode("large", client.Props{"text": strings.Repeat("x", 5<<20)})
		b.CreateNode("", client.Props{"text": strings.Repeat("x", 4<<20)})
		_, err := connect(t, addr).Write(t.Context(), &b)
		check(t, err)
		runAt(t, addr, "checkpoint").wantDone(t)
	}
	runAt(t, addr, "backup", dir, "--follow", "--timeout", "1m").wantError(t, exitFailed, "there is a gap", "--feed-retention")
	runAt(t, addr, "watch", "--from-revision", "1", "--timeout", "1m").wantError(t, exitFailed, "too old", "--feed-retention")
}

// firstLines ends a command once it has printed so many lines.
type firstLines struct {
	strings.Builder
	count int
	end   context.CancelFunc
}

func (w *firstLines) Write(line []byte) (int, error) {
	if w.count--; w.count == 0 {
		w.end()
	}
	return w.Builder.Write(line)
}

func TestWatchPrintsJSONLines(t *testing.T) {
	addr := startMember(t)
	for _, command := range []string{"node put a --label P", "node put a n=1", "node put b", "edge add a T b w=0.5", "node put a n=null"} {
		runAt(t, addr, strings.Fields(command)...).wantDone(t)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	out := &firstLines{count: 3, end: cancel}
	status := Run(ctx, strings.Fields("watch --from-revision 2 --label P --type T --timeout 1m --addr "+addr), nil, out, t.Output())
	const node, edge = `"node":{"id":1,"key":"a","labels":["P"]}`, `"edge":{"id":1,"from":1,"to":2,"type":"T"}`
	got := regexp.MustCompile(`"position":"[0-9a-f]{16}-\d","time":"[^"]+Z",`).ReplaceAllString(out.String(), "")
	outcome{status: status, stdout: got}.wantOutput(t, `{"revision":2,"changes":[{"kind":"node_property_set",`+node+`,"property":"n","value":1}]}
{"revision":4,"changes":[{"kind":"edge_created",`+edge+`},{"kind":"edge_property_set",`+edge+`,"property":"w","value":0.5}]}
{"revision":5,"changes":[{"kind":"node_property_set",`+node+`,"property":"n","value":null}]}
`)
}

package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
)

// inFolder goes to a new folder that has the files, given as names and contents in turn.
func inFolder(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for i := 0; i < len(files); i += 2 {
		check(t, os.WriteFile(files[i], []byte(files[i+1]), 0o600))
	}
}

func wantCounts(t *testing.T, nodes, edges int, args ...string) {
	t.Helper()
	o := run(t, append([]string{"inspect", "--json"}, args...)...)
	o.wantDone(t)
	var got reportJSON
	if check(t, json.Unmarshal([]byte(o.stdout), &got)); got.Nodes != nodes || got.Edges != edges {
		t.Errorf("%q has %d nodes and %d edges, want %d and %d", args, got.Nodes, got.Edges, nodes, edges)
	}
}

func TestDataSetsImport(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	for path, want := range map[string]string{
		"air-routes": "3,749 nodes and 57,645 edges", "air-routes/air-routes-small-latest.graphml": "47 nodes and 1,390 edges",
		"ldbc-snb": "34,735 nodes and 70,842 edges", "neo4j-admin-import": "9,637 nodes and 11,121 edges", "snap": "6,474 nodes and 26,467 edges",
	} {
		if o := runAt(t, startMember(t), "import", testkit.Shared(t, "data", path)); !strings.HasPrefix(o.stdout, "Imported "+want+" in ") {
			t.Errorf("%s gave %+v, want %s", path, o, want)
		}
	}
	wantCounts(t, 6474, 12572+1323, "--undirected", testkit.Shared(t, "data", "snap"))

	dir := testkit.Shared(t, "data", "graphalytics")
	for name, want := range map[string][2]int{
		"bfs/dir": {10, 17}, "bfs/undir": {10, 14}, "wcc/dir": {8, 10}, "wcc/undir": {8, 7}, "pr/dir": {50, 246}, "pr/undir": {50, 113},
		"cdlp/dir": {8, 18}, "cdlp/undir": {8, 13}, "lcc/dir": {10, 17}, "lcc/undir": {9, 12},
		"example/example-directed": {10, 17}, "example/example-undirected": {9, 12},
	} {
		wantCounts(t, want[0], want[1], "--format", "adjlist", fmt.Sprint("--undirected=", strings.Contains(name, "undir")), filepath.Join(dir, name+"-input"))
	}
	for name, want := range map[string][2]int{
		"sssp/dir-input": {10, 13}, "sssp/undir-input": {12, 14}, "example/example-directed": {10, 17}, "example/example-undirected": {9, 12},
	} {
		wantCounts(t, want[0], want[1], filepath.Join(dir, name+".v"), filepath.Join(dir, name+".e"))
	}
}

func TestBadRowsAreCountedAndListed(t *testing.T) {
	inFolder(t, "n.csv", "~id,age:int\na,1\nb,old\na,3\nc,4\n", "e.csv", "~from,~to\na,c\na,b\nb,=x\n", "rejected.jsonl", "mine")
	addr := startMember(t)
	runAt(t, addr, "import", "n.csv", "e.csv").wantError(t, exitFailed, `n.csv: line 3, column 2`, `"old"`, `n.csv: line 4: the node id "a"`,
		`e.csv: line 3: the edge names the node "b"`, "rows that cannot be read: 1", "an earlier one has: 1", "(2 such in all): 2", "--skip-bad-rows")
	wantGraph(t, addr, graphDump{})
	runAt(t, addr, "import", "n.csv", "--skip-bad-rows", "--rejects", "rejected.jsonl").wantError(t, exitFailed, "rejected.jsonl exists")

	o := runAt(t, addr, "import", "n.csv", "e.csv", "--skip-bad-rows")
	if o.wantError(t, exitDone, "skipped rows that cannot be read: 1", "rejected-2.jsonl"); !strings.Contains(o.stdout, "2 nodes and 1 edge ") {
		t.Errorf("got %+v", o)
	}
	listed, err := os.ReadFile("rejected-2.jsonl")
	check(t, err)
	var got []string
	for line := range strings.Lines(string(listed)) {
		var r struct {
			File, Reason, Row string
			Line              int
		}
		check(t, json.Unmarshal([]byte(line), &r))
		got = append(got, fmt.Sprint(r.File, " ", r.Line, " ", r.Row, " ", strings.HasPrefix(r.Reason, fmt.Sprint("line ", r.Line))))
	}
	if want := "[n.csv 3 b,old true n.csv 4 a,3 true e.csv 3 a,b true e.csv 4 b,=x true]"; fmt.Sprint(got) != want {
		t.Errorf("the rejects are %s, want %s", got, want)
	}
}

func TestACommandWithRejectsCanBeRunAgain(t *testing.T) {
	inFolder(t, "n.csv", "~id,age:int\na,1\nb,old\n")
	for range 2 {
		run(t, "convert", "n.csv", "out.jsonl", "--skip-bad-rows", "--rejects", "bad.jsonl").wantDone(t)
	}
	if listed, err := os.ReadFile("bad.jsonl"); err != nil || strings.Count(string(listed), `"row":"b,old"}`) != 1 {
		t.Errorf("got %s, %v", listed, err)
	}
}

func TestBipartiteIDsStayApart(t *testing.T) {
	inFolder(t, "out.stars", "% bip unweighted\n1 1\n")
	run(t, "convert", "out.stars", "-", "--to", "edgelist").wantError(t, exitDone, "bipartite", "2 nodes")
	if o := run(t, "convert", "out.stars", "-", "--to", "edgelist", "--from-space", "User", "--to-space", "Film"); o.stdout != "User:1 Film:1\n" {
		t.Errorf("got %+v", o)
	}
}

func TestDryRunNeedsNoClusterAndWritesNothing(t *testing.T) {
	inFolder(t, "n.csv", "ID;Zip;Height\n1;007;1,8\n1;008;1,7\n")
	for _, args := range [][]string{{"import", "n.csv", "--addr", "none"}, {"convert", "n.csv", "out"}} {
		o := run(t, append(args, "--dry-run", "--skip-bad-rows")...)
		for _, want := range []string{"n.csv: csv", "UTF-8", `";"`, `key column "ID"`, `"Height" (float)`, "an earlier one has: 1", "nothing was written"} {
			if o.status != exitDone || !strings.Contains(o.stdout, want) {
				t.Errorf("%q gave %+v, want %s", args, o, want)
			}
		}
	}
	wantFiles(t, ".", "n.csv")
}

func TestEndpointsWithNoNode(t *testing.T) {
	inFolder(t, "n.csv", "id\na\n", "plain.csv", "source,target\na,b\n", "gremlin.csv", "~from,~to\na,b\n")
	wantCounts(t, 2, 1, "plain.csv")
	wantCounts(t, 0, 1, "gremlin.csv")
	wantCounts(t, 2, 1, "n.csv", "plain.csv", "--create-missing")
	run(t, "convert", "n.csv", "plain.csv", "out").wantError(t, exitFailed, `plain.csv: line 2: the edge names the node "b"`, "--create-missing")
	run(t, "convert", "gremlin.csv", "out").wantError(t, exitFailed, `the node "a"`)
}

func TestUndirectedFoldsOnlyMirrorImages(t *testing.T) {
	inFolder(t, "e.csv", "source,target,w\na,b,1\nb,a,1\n"+"a,b,1\na,b,1\nb,a,1\n"+"a,c,1\nc,a,2\n"+"a,a,1\na,a,1\n")
	wantCounts(t, 3, 1+2+2+2, "e.csv", "--undirected")
}

func TestAClosedPipeLeavesNoTemporaryFiles(t *testing.T) {
	const inputVariable = "GRAFT_TEST_CONVERT"
	if input := os.Getenv(inputVariable); input != "" {
		os.Exit(Run(t.Context(), []string{"convert", input, "-", "--to", "jsonl"}, nil, os.Stdout, os.Stderr))
	}
	program, err := os.Executable()
	check(t, err)
	inFolder(t, "e.txt", "1 2\n")
	unread, stdout, err := os.Pipe()
	check(t, err)
	check(t, unread.Close())
	defer stdout.Close()
	scratch, child := t.TempDir(), exec.CommandContext(t.Context(), program, "-test.run=^"+t.Name()+"$")
	child.Env, child.Stdout = append(os.Environ(), inputVariable+"=e.txt", "TMPDIR="+scratch), stdout
	if err := child.Run(); child.ProcessState.ExitCode() != exitFailed {
		t.Errorf("got %v, want the status %d", err, exitFailed)
	}
	wantFiles(t, scratch)
}

package cli

import (
	"encoding/json"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
)

type outcome struct {
	status         int
	stdout, stderr string
}

// runAt runs a command against the given addresses, and never the default ones.
func runAt(t *testing.T, addr string, args ...string) outcome {
	return run(t, append(args, "--addr", addr)...)
}

func run(t *testing.T, args ...string) outcome {
	var stdout, stderr strings.Builder
	if len(args) > 0 && args[0] == "import" {
		args = append(slices.Clone(args), "--journal", t.TempDir())
	}
	status := Run(t.Context(), args, strings.NewReader(""), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func (o outcome) wantOutput(t *testing.T, stdout string) {
	t.Helper()
	if diff := cmp.Diff(stdout, o.stdout); diff != "" || o.status != exitDone {
		t.Errorf("exit %d, %q:\n%s", o.status, o.stderr, diff)
	}
}

func (o outcome) wantError(t *testing.T, status int, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if o.status != status || !strings.Contains(o.stderr, part) {
			t.Errorf("got exit %d and %q, want %d and %q", o.status, o.stderr, status, part)
		}
	}
}

func startMember(t *testing.T) string { return testcluster.Start(t, 1).Members[0].Address }

func TestSession(t *testing.T) {
	addr := startMember(t)
	const (
		odd       = "a\x1b[2J\tb"
		first     = `{"id":1,"key":"a\u001b[2J\tb","labels":["X,Y"],"properties":{"n":1152921504606846976}}`
		second    = `{"id":2,"key":"b","labels":[],"properties":{}}`
		edge      = `{"id":1,"from":1,"to":2,"type":"A,B","properties":{"s":"x=y","w":7}}`
		neighbors = "neighbors c --depth 2 --direction in --type A,B --type C"
	)
	for _, step := range []struct{ command, output string }{
		{"node put " + odd + " --label X,Y n=1 gone=1", `Created node a\x1b[2J\tb (id 1)` + "\n"},
		{"node put " + odd + " n=1152921504606846976 gone=null", `Updated node a\x1b[2J\tb (id 1)` + "\n"},
		{"node put b", "Created node b (id 2)\n"},
		{"node put c x=1 y=two", "Created node c (id 3)\n"},
		{"edge add --id 1 A,B 2 s=x=y w=7 --json", `{"id":1}` + "\n"},
		{"edge add b C c w=0.5", "Added edge 2: b -[C]-> c\n"},
		{"node get --id 2 --json", second + "\n"},
		{"node get c --read stale", "id          3\nkey         c\nlabels      -\nproperties  x = 1\n            y = \"two\"\n"},
		{"neighbors c --json", "[]\n"},
		{neighbors + " --json", "[\n" + second + ",\n" + first + "\n]\n"},
		{neighbors, "ID  KEY          LABELS  PROPERTIES\n" +
			"2   b            -       -\n" +
			`1   a\x1b[2J\tb  X,Y     n=1152921504606846976` + "\n"},
		{"edge list b", "ID  FROM ID  TYPE  TO ID  PROPERTIES\n2   2        C     3      w=0.5\n"},
		{"edge list b --direction in --json", "[\n" + edge + "\n]\n"},
		{"path --id 2 1 --direction both --weight w", `b  <-[A,B w=7]-  a\x1b[2J\tb` + "\n1 hop, total w 7\n"},
		{"path --id 1 2 --json", `{"cost":1,"nodes":[` + first + "," + second + `],"edges":[` + edge + "]}\n"},
		{"path b b", "0 hops\n"},
		{"edge delete 2", "Deleted edge 2\n"},
		{"node delete c", "Deleted node c\n"},
		{"node delete --id 1 --detach", "Deleted node 1\n"},
		{"checkpoint", "Member n1 has a checkpoint at revision 9\n"},
		{"status --json", `{"members":[{"id":"n1","addr":"` + addr + `","role":"leader","ready":true,"revision":9,"nodes":1,"edges":0}]}` + "\n"},
	} {
		runAt(t, addr, strings.Split(step.command, " ")...).wantOutput(t, step.output)
	}
}

func TestStatusTable(t *testing.T) {
	var text strings.Builder
	err := printStatus(&text, []client.MemberStatus{
		{ID: "n1", Address: "one:1", Role: client.Leader, Ready: true, Revision: 5, Nodes: 2, Edges: 1}, {ID: "n2", Role: client.Unreachable},
	})
	want := "ID  ADDRESS  ROLE         READY  REVISION  NODES  EDGES\n" +
		"n1  one:1    leader       yes    5         2      1\n" +
		"n2  -        unreachable  no     -         -      -\n"
	if diff := cmp.Diff(want, text.String()); diff != "" || err != nil {
		t.Error(err, diff)
	}
}

func TestDifferentHashesFailVerify(t *testing.T) {
	err := printVerification(io.Discard, client.Verification{Revision: 4, Members: []client.MemberHash{{ID: "n1", Hash: "01"}, {ID: "n2", Hash: "02"}}})
	if err == nil || !strings.Contains(err.Error(), "differ at revision 4") {
		t.Errorf("got %v", err)
	}
}

// A command that asked the cluster would fail with another status, as there is none.
func TestWrongUsage(t *testing.T) {
	addr := testcluster.Address(t)
	for command, want := range map[string]string{
		"stauts":                  "did you mean status?",
		"node":                    "a command is missing",
		"node frob":               `unknown command "frob"`,
		"get a":                   "did you mean node get?",
		"delete a":                "did you mean edge delete or node delete?",
		"status --adr x":          "did you mean --addr?",
		"status -json":            "did you mean --json?",
		"node put -5":             "put -- before",
		"status --timeout 5":      `--timeout is "5"; give a time with its unit`,
		"neighbors a --depth x":   "give a whole number",
		"neighbors a --type=":     "the edge type is empty",
		"status --frob":           "unknown flag",
		"status now":              `unexpected argument "now"`,
		"edge add a T":            "TO is missing",
		"import":                  "the input is missing",
		"edge delete x":           "not the id of an edge",
		"node put a born":         "not NAME=VALUE",
		"node put a n=1 n=2":      "given twice",
		"node put a n=\"\xff\"":   "not UTF-8",
		"node get a --read fresh": "use one of linearizable, session, stale",
		"neighbors a --depth 0":   "at least 1",
		"status --timeout -1s":    "negative",
	} {
		t.Run(command, func(t *testing.T) { runAt(t, addr, strings.Fields(command)...).wantError(t, exitUsage, want) })
	}
	runAt(t, "localhost", "status").wantError(t, exitUsage, "not HOST:PORT")
}

func TestHelpAndVersion(t *testing.T) {
	run(t, "help", "node", "put").wantOutput(t, run(t, "node", "put", "--help").stdout)
	run(t, "help", "nod").wantError(t, exitUsage, "did you mean node?")
	run(t, "--version").wantOutput(t, "graft version "+version()+"\n")
}

func TestFailuresSayWhatToDo(t *testing.T) {
	addr := startMember(t)
	for _, command := range []string{"node put a", "node put b", "edge add a T b"} {
		runAt(t, addr, strings.Fields(command)...).wantError(t, exitDone, "")
	}
	runAt(t, addr, "node", "put", "born=1815").wantError(t, exitDone, "is the node's key and not a property")
	for command, want := range map[string]string{
		"node get c":          `node with key "c": not found`,
		"node get 1":          "add --id",
		"node delete a":       "--detach deletes the edges too",
		"edge add a T c":      `node with key "c": not found (the write was not committed)`,
		"path b a":            "no path",
		"path a b --weight w": `edges without the property "w" are not followed`,
	} {
		runAt(t, addr, strings.Fields(command)...).wantError(t, exitFailed, want)
	}
}

func TestTimeout(t *testing.T) {
	silent, err := net.Listen("tcp", testcluster.Address(t)) // The kernel accepts; nobody reads.
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	runAt(t, silent.Addr().String(), "status", "--timeout", "50ms").wantError(t, exitFailed, "--timeout 50ms ran out")
}

func TestAddressFlagBeatsTheEnvironment(t *testing.T) {
	t.Setenv("GRAFT_ADDR", startMember(t))
	run(t, "node", "put", "a").wantOutput(t, "Created node a (id 1)\n")
	runAt(t, startMember(t), "node", "get", "a").wantError(t, exitFailed, "not found")
}

func TestLocateKeepsToOneCluster(t *testing.T) {
	t.Parallel()
	members := testcluster.Start(t, 2).Members
	dead, live := members[0], members[1]
	if err := dead.Stop(); err != nil {
		t.Fatal(err)
	}
	got := locate(t.Context(), client.Options{}, []string{dead.Address, live.Address, startMember(t)})
	if want := []string{live.Address, dead.Address}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestImport(t *testing.T) {
	addr, dir := startMember(t), t.TempDir()
	nodes, edges := filepath.Join(dir, "nodes.csv"), filepath.Join(dir, "edges.csv")
	for path, text := range map[string]string{nodes: "~id,~label\na,L\nb,L\n", edges: "~id,~from,~to,~label\n1,a,b,\n"} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	got := runAt(t, addr, "import", edges, nodes)
	got.wantError(t, exitDone, "note: "+edges+": an edge with no type", nodes+": csv\n", `key column "~id"`)
	if !strings.HasPrefix(got.stdout, "Imported 2 nodes and 1 edge in ") || strings.Contains(got.stderr, "\r") || strings.Count(got.stderr, "note:") != 1 {
		t.Errorf("got %+v", got)
	}
	runAt(t, addr, "import", nodes+".missing").wantError(t, exitFailed, "check the path", "Nothing was written")
}

func TestParseValue(t *testing.T) {
	for text, want := range map[string]string{
		`9223372036854775807`:  `9223372036854775807`,
		`9223372036854775808`:  `"9223372036854775808"`,
		`007`:                  `"007"`,
		`1.0`:                  `1.0`,
		`1e3`:                  `1000.0`,
		`1e999`:                `"1e999"`,
		`"42"`:                 `"42"`,
		`1 2`:                  `"1 2"`,
		``:                     `""`,
		`null`:                 `null`,
		`[true,{"a":[1,2.5]}]`: `[true,{"a":[1,2.5]}]`,
		`[9007199254740993]`:   `[9007199254740993]`,
	} {
		value, err := graph.ValueOf(parseValue(text))
		if got, _ := json.Marshal(value); err != nil || string(got) != want {
			t.Errorf("%s gives %s, %v; want %s", text, got, err, want)
		}
	}
}

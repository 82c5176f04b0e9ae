package cli

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/testing/protocmp"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/fakemember"
	"github.com/graftdb/graft/internal/wire"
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

// A tinyGraph answers the calls that are not multiplexed.
type tinyGraph struct {
	graftv1.UnimplementedGraftServer
}

func tinyNodes() []*graftv1.Node {
	return []*graftv1.Node{
		wire.FromNode(graph.Node{ID: 1, Key: "a\x1b[2J\tb", Labels: []string{"L"}, Properties: graph.Properties{"n": graph.Int(1 << 60)}}),
		{Id: 2},
	}
}

func (tinyGraph) Neighbors(request *graftv1.NeighborsRequest, stream graftv1.Graft_NeighborsServer) error {
	response := &graftv1.NeighborsResponse{}
	if request.GetDepth() == 2 && request.GetFilter().GetDirection() == graftv1.Direction_DIRECTION_INCOMING &&
		slices.Equal(request.GetFilter().GetTypes(), []string{"A,B", "C"}) {
		response.Nodes = tinyNodes()
	}
	return stream.Send(response)
}

func (tinyGraph) ShortestPath(context.Context, *graftv1.ShortestPathRequest) (*graftv1.ShortestPathResponse, error) {
	edge := graph.Edge{ID: 9, From: 2, To: 1, Type: "T", Properties: graph.Properties{"w": graph.Int(7)}}
	return &graftv1.ShortestPathResponse{Cost: 7, Nodes: tinyNodes(), Edges: []*graftv1.Edge{wire.FromEdge(edge)}}, nil
}

func (tinyGraph) Verify(context.Context, *graftv1.VerifyRequest) (*graftv1.VerifyResponse, error) {
	return &graftv1.VerifyResponse{Revision: 4, Members: []*graftv1.MemberHash{{Id: "n1", Hash: []byte{1}}, {Id: "n2", Hash: []byte{2}}}}, nil
}

func TestOutput(t *testing.T) {
	m := fakemember.Start(t, tinyGraph{})
	m.SetStatus("n1",
		&graftv1.MemberStatus{Id: "n1", Address: "one:1", Role: graftv1.Role_ROLE_LEADER, Ready: true, Revision: 5, Nodes: 2, Edges: 1},
		&graftv1.MemberStatus{Id: "n2", Role: graftv1.Role_ROLE_UNREACHABLE})
	const (
		first     = `{"id":1,"key":"a\u001b[2J\tb","labels":["L"],"properties":{"n":1152921504606846976}}`
		second    = `{"id":2,"key":null,"labels":[],"properties":{}}`
		neighbors = "neighbors a --depth 2 --direction in --type A,B --type C"
	)
	for command, want := range map[string]string{
		"status": "ID  ADDRESS  ROLE         READY  REVISION  NODES  EDGES\n" +
			"n1  one:1    leader       yes    5         2      1\n" +
			"n2  -        unreachable  no     -         -      -\n",
		"status --json": `{"members":[{"id":"n1","addr":"one:1","role":"leader","ready":true,"revision":5,"nodes":2,"edges":1},` +
			`{"id":"n2","addr":"","role":"unreachable","ready":false,"revision":0,"nodes":0,"edges":0}]}` + "\n",
		"node get --id 2 --json": second + "\n",
		"node get a":             "id      1\nkey     a\nlabels  -\n",
		"neighbors a --json":     "[]\n",
		neighbors + " --json":    "[\n" + first + ",\n" + second + "\n]\n",
		neighbors: "ID  KEY          LABELS  PROPERTIES\n" +
			`1   a\x1b[2J\tb  L       n=1152921504606846976` + "\n" +
			"2   -            -       -\n",
		"path a b --weight w": `a\x1b[2J\tb  <-[T w=7]-  (id 2)` + "\n1 hop, total w 7\n",
		"path a b --json":     `{"cost":7,"nodes":[` + first + "," + second + `],"edges":[{"id":9,"from":2,"to":1,"type":"T","properties":{"w":7}}]}` + "\n",
	} {
		t.Run(command, func(t *testing.T) { runAt(t, m.Address, strings.Fields(command)...).wantOutput(t, want) })
	}
	runAt(t, m.Address, "verify").wantError(t, exitFailed, "differ at revision 4")
}

func TestWrites(t *testing.T) {
	for _, test := range []struct{ command, operation, output string }{
		{"node put a --label X,Y n=1", `put_node { key: "a" labels: "X,Y" properties { name: "n" value { int_value: 1 } } }`, "Created node a (id 100)\n"},
		{"node delete a", `delete_node { node { key: "a" } }`, "Deleted node a\n"},
		{"node delete --id 3 --detach", `delete_node { node { id: 3 } detach: true }`, "Deleted node 3\n"},
		{"edge add a T b s=x=y", `add_edge { from { key: "a" } type: "T" to { key: "b" } properties { name: "s" value { string_value: "x=y" } } }`, "Added edge 100: a -[T]-> b\n"},
		{"edge delete 7", `delete_edge { edge { id: 7 } }`, "Deleted edge 7\n"},
	} {
		m := fakemember.Start(t, nil)
		runAt(t, m.Address, strings.Fields(test.command)...).wantOutput(t, test.output)
		var want graftv1.Operation
		if err := prototext.Unmarshal([]byte(test.operation), &want); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff([]*graftv1.Operation{&want}, m.Writes()[0].GetOperations(), protocmp.Transform()); diff != "" {
			t.Errorf("%s:\n%s", test.command, diff)
		}
	}
}

func TestWrongUsage(t *testing.T) {
	m := fakemember.Start(t, nil)
	for command, want := range map[string]string{
		"stauts":                  "did you mean status?",
		"node":                    "a command is missing",
		"node frob":               `unknown command "frob"`,
		"status --frob":           "unknown flag",
		"status now":              `unexpected argument "now"`,
		"edge add a T":            "TO is missing",
		"import":                  "FILE is missing",
		"edge delete x":           "not the id of an edge",
		"node put a born":         "not NAME=VALUE",
		"node put a n=1 n=2":      "given twice",
		"node put a n=\"\xff\"":   "not UTF-8",
		"node get a --read fresh": "use one of linearizable, session, stale",
		"neighbors a --depth 0":   "at least 1",
		"status --timeout -1s":    "negative",
	} {
		t.Run(command, func(t *testing.T) { runAt(t, m.Address, strings.Fields(command)...).wantError(t, exitUsage, want) })
	}
	runAt(t, "localhost", "status").wantError(t, exitUsage, "not HOST:PORT")
	if calls, _ := m.Calls(); len(calls) > 0 {
		t.Errorf("sent %v", calls)
	}
}

func TestFailuresSayWhatToDo(t *testing.T) {
	t.Run("unreachable", func(t *testing.T) {
		t.Parallel()
		m := fakemember.Start(t, nil)
		m.Stop()
		runAt(t, m.Address, "node", "put", "a").wantError(t, exitFailed, "no member is reachable at "+m.Address, "not committed", "cluster up")
	})
	t.Run("no quorum", func(t *testing.T) {
		t.Parallel()
		m := fakemember.Start(t, nil)
		m.Follow(func(call *graftv1.Call) (*graftv1.Reply, error) {
			if call.GetGetNode().GetOptions().GetLevel() == graftv1.ReadLevel_READ_LEVEL_STALE {
				return nil, nil
			}
			return fakemember.Refuse(graftv1.Reason_REASON_NO_QUORUM, 0), nil
		})
		runAt(t, m.Address, "node", "get", "a").wantError(t, exitFailed, "no quorum", "--read stale")
		runAt(t, m.Address, "node", "get", "a", "--read", "stale").wantOutput(t, "id      1\nkey     a\nlabels  -\n")
	})
	t.Run("timeout", func(t *testing.T) {
		t.Parallel()
		m := fakemember.Start(t, nil)
		m.Freeze()
		runAt(t, m.Address, "status", "--timeout", "50ms").wantError(t, exitFailed, "--timeout 50ms ran out")
	})
}

func TestAddressFlagBeatsTheEnvironment(t *testing.T) {
	fromEnvironment, fromFlag := fakemember.Start(t, nil), fakemember.Start(t, nil)
	t.Setenv("GRAFT_ADDR", fromEnvironment.Address)
	run(t, "node", "delete", "a").wantOutput(t, "Deleted node a\n")
	runAt(t, fromFlag.Address, "node", "delete", "a").wantOutput(t, "Deleted node a\n")
	if a, b := len(fromEnvironment.Writes()), len(fromFlag.Writes()); a != 1 || b != 1 {
		t.Errorf("they got %d and %d writes", a, b)
	}
}

func TestLocateKeepsToOneCluster(t *testing.T) {
	dead, live, stranger := fakemember.Start(t, nil), fakemember.Start(t, nil), fakemember.Start(t, nil)
	live.SetStatus("n2", &graftv1.MemberStatus{Id: "n1", Address: dead.Address}, &graftv1.MemberStatus{Id: "n2", Address: live.Address})
	dead.Stop()
	got := locate(t.Context(), []string{dead.Address, live.Address, stranger.Address})
	if want := []string{live.Address, dead.Address}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestImport(t *testing.T) {
	m, dir := fakemember.Start(t, nil), t.TempDir()
	nodes, edges := filepath.Join(dir, "nodes.csv"), filepath.Join(dir, "edges.csv")
	for path, text := range map[string]string{nodes: "~id,~label\na,L\nb,L\n", edges: "~id,~from,~to,~label\n1,a,b,\n"} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	got := runAt(t, m.Address, "import", edges, nodes)
	got.wantError(t, exitDone, "note: "+edges+": an edge with no label")
	if !strings.HasPrefix(got.stdout, "Imported 2 nodes and 1 edge in ") || strings.Contains(got.stderr, "\r") {
		t.Errorf("got %+v", got)
	}
	runAt(t, m.Address, "import", nodes+".missing").wantError(t, exitFailed, "check the path", "Nothing was written")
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

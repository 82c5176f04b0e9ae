package load_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/fakemember"
	"github.com/graftdb/graft/internal/load"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A model is as much of a graph as a load needs, and can be made to refuse writes.
type model struct {
	graftv1.UnimplementedGraftServer
	mu         sync.Mutex
	ids        map[string]uint64
	edges      []*graftv1.Edge
	writesLeft int
}

func (g *model) answer(call *graftv1.Call) (*graftv1.Reply, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	reply := fakemember.Succeed(call, 1)
	if node := reply.GetGetNode().GetNode(); node != nil {
		if node.Id = g.ids[node.GetKey()]; node.GetId() == 0 {
			return fakemember.Refuse(graftv1.Reason_REASON_NOT_FOUND, 0), nil
		}
	}
	if call.GetWrite() != nil {
		if g.writesLeft--; g.writesLeft < 0 {
			return fakemember.Refuse(graftv1.Reason_REASON_NO_QUORUM, graftv1.Outcome_OUTCOME_NOT_ATTEMPTED), nil
		}
	}
	for i, op := range call.GetWrite().GetOperations() {
		g.apply(op, reply.GetWrite().GetResults()[i])
	}
	return reply, nil
}

func (g *model) apply(op *graftv1.Operation, result *graftv1.OperationResult) {
	switch kind := op.GetKind().(type) {
	case *graftv1.Operation_PutNode:
		key := kind.PutNode.GetKey()
		if result.Created = g.ids[key] == 0; result.GetCreated() {
			g.ids[key] = uint64(len(g.ids) + 1)
		}
		result.Id = g.ids[key]
	case *graftv1.Operation_AddEdge:
		e := kind.AddEdge
		g.edges = append(g.edges, &graftv1.Edge{From: e.GetFrom().GetId(), To: e.GetTo().GetId(), Properties: e.GetProperties()})
	case *graftv1.Operation_MergeEdge:
		edge := &graftv1.Edge{From: kind.MergeEdge.GetFrom().GetId(), To: kind.MergeEdge.GetTo().GetId()}
		result.Created = !slices.ContainsFunc(g.edges, func(e *graftv1.Edge) bool { return e.GetFrom() == edge.GetFrom() && e.GetTo() == edge.GetTo() })
		if result.GetCreated() {
			g.edges = append(g.edges, edge)
		}
	}
}

func (g *model) ScanEdges(request *graftv1.ScanEdgesRequest, stream graftv1.Graft_ScanEdgesServer) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return stream.Send(&graftv1.ScanEdgesResponse{
		Edges: slices.DeleteFunc(slices.Clone(g.edges), func(e *graftv1.Edge) bool { return e.GetFrom() != request.GetNode().GetId() }),
	})
}

func (g *model) allow(writes int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.writesLeft = writes
}

func (g *model) want(t *testing.T, nodes, edges int) {
	t.Helper()
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.ids) != nodes || len(g.edges) != edges {
		t.Errorf("the graph has %d nodes and %d edges, want %d and %d", len(g.ids), len(g.edges), nodes, edges)
	}
}

// start returns a model, and a function that loads texts as the files 0.csv, 1.csv and so on.
func start(t *testing.T) (*model, func(texts ...string) (load.Summary, error)) {
	g := &model{ids: map[string]uint64{}, writesLeft: 1000}
	m := fakemember.Start(t, g)
	m.Follow(g.answer)
	c, err := client.New([]string{m.Address}, client.Options{NoDiscovery: true, RetryFor: -1, MemberTimeout: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	t.Chdir(t.TempDir())
	return g, func(texts ...string) (load.Summary, error) {
		var paths []string
		for i, text := range texts {
			paths = append(paths, fmt.Sprint(i, ".csv"))
			if err := os.WriteFile(paths[i], []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		return load.Files(t.Context(), c, paths, load.Options{})
	}
}

const (
	nodeHeader = "~id,~label,text\n"
	edgeHeader = "~from,~to,~label,w:int\n"
	twoNodes   = nodeHeader + "a,L,\nb,L,\n"
)

func TestLoadingAgainDoublesNothing(t *testing.T) {
	g, loadTexts := start(t)
	const edges = edgeHeader + "a,b,T,1\na,b,T,1\na,b,T,2\nb,a,T,3\n"
	for _, step := range []struct {
		texts        []string
		nodes, edges load.Count
	}{
		{[]string{edges, twoNodes}, load.Count{Total: 2, Created: 2}, load.Count{Total: 4, Created: 4}},
		{[]string{twoNodes, edges}, load.Count{Total: 2, Existing: 2}, load.Count{Total: 4, Existing: 4}},
		{[]string{edges + "a,b,T,1\na,b,T,9\n"}, load.Count{}, load.Count{Total: 6, Created: 2, Existing: 4}},
	} {
		summary, err := loadTexts(step.texts...)
		if err != nil || summary.Nodes != step.nodes || summary.Edges != step.edges {
			t.Errorf("%q gave %+v, %v", step.texts, summary, err)
		}
		if !strings.Contains(strings.Join(summary.Notes, "\n"), "share their source, type and target") {
			t.Errorf("no note on parallel edges in %q", summary.Notes)
		}
		g.want(t, 2, step.edges.Total)
	}
}

func TestBadInputWritesNothing(t *testing.T) {
	list := strings.Repeat("1;", 800_000) + "1" // Far larger on the wire than in the file.
	for want, texts := range map[string][]string{
		`1.csv: line 3, column 4`: {twoNodes, edgeHeader + "a,b,T,1\na,b,T,many\n"},
		`1.csv: line 2: the node id "b" is given twice (first at 0.csv: line 3)`: {twoNodes, nodeHeader + "b,L,\n"},
		`0.csv: line 3: the edge names the node "x", which is neither in the files nor in the cluster (2 such`: {
			edgeHeader + "a,b,T,1\na,x,T,1\ny,x,T,1\n", twoNodes,
		},
		`1.csv: line 2, column 2`: {twoNodes, "~id,p:double[],q:double[]\nc," + list + "," + list + "\n"},
	} {
		g, loadTexts := start(t)
		if _, err := loadTexts(texts...); err == nil || !strings.Contains(err.Error(), want) || !strings.HasSuffix(err.Error(), "Nothing was written") {
			t.Errorf("got %v, want %s", err, want)
		}
		g.want(t, 0, 0)
	}
}

func TestLoadThatFailedIsFinishedByAnother(t *testing.T) {
	const rows = 2000
	var edges strings.Builder
	edges.WriteString("~from,~to,~label,text\n")
	for i := range rows {
		fmt.Fprintf(&edges, "a,b,T,%01000d\n", i%7)
	}
	g, loadTexts := start(t)
	g.allow(3)
	summary, err := loadTexts(twoNodes, edges.String())
	written := summary.Edges.Written()
	if want := fmt.Sprintf("2 of 2 nodes and %d of %d edges. Run", written, rows); !errors.Is(err, client.ErrNoQuorum) ||
		!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "not committed") || written == 0 {
		t.Fatalf("got %v, want %s", err, want)
	}
	g.want(t, 2, written)

	g.allow(1000)
	if summary, err = loadTexts(twoNodes, edges.String()); err != nil || summary.Edges.Existing != written {
		t.Errorf("got %+v, %v", summary, err)
	}
	g.want(t, 2, rows)
}

func TestFileNamedTwiceIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "edges.csv")
	if err := os.WriteFile(path, []byte(edgeHeader), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := load.Files(t.Context(), nil, []string{path, path}, load.Options{}); err == nil || !strings.Contains(err.Error(), "same file") {
		t.Errorf("got %v", err)
	}
}

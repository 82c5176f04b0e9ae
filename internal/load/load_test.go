package load_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/load"
	"github.com/graftdb/graft/internal/testcluster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A target is a real member to load into.
type target struct {
	*testcluster.Member
	t       *testing.T
	ctx     context.Context
	client  *client.Client
	options load.Options
	read    exchange.ReadOptions
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T) *target {
	m := testcluster.Start(t, 1).Members[0]
	c, err := client.New([]string{m.Address}, client.Options{RetryFor: 2 * time.Second, MemberTimeout: time.Minute})
	must(t, err)
	t.Cleanup(func() { c.Close() })
	t.Chdir(t.TempDir())
	return &target{Member: m, t: t, ctx: t.Context(), client: c, options: load.Options{JournalDir: "journal"}}
}

// load loads texts as the files 0.csv, 1.csv and so on.
func (g *target) load(texts ...string) (load.Summary, error) {
	var paths []string
	for i, text := range texts {
		paths = append(paths, fmt.Sprint(i, ".csv"))
		must(g.t, os.WriteFile(paths[i], []byte(text), 0o600))
	}
	inputs, err := exchange.Open(g.t.Context(), paths, g.read)
	must(g.t, err)
	defer inputs.Close()
	return load.Files(g.ctx, g.client, inputs, g.options)
}

func (g *target) size() (nodes, edges int) {
	_, err := g.client.Sync(g.t.Context())
	must(g.t, err)
	members, err := g.client.Status(g.t.Context())
	must(g.t, err)
	return int(members[0].Nodes), int(members[0].Edges)
}

func (g *target) want(nodes, edges int) {
	g.t.Helper()
	if gotNodes, gotEdges := g.size(); gotNodes != nodes || gotEdges != edges {
		g.t.Errorf("the graph has %d nodes and %d edges, want %d and %d", gotNodes, gotEdges, nodes, edges)
	}
}

const (
	nodeHeader = "~id,~label,text\n"
	edgeHeader = "~from,~to,~label,w:int\n"
	twoNodes   = nodeHeader + "a,L,\nb,L,\n"
)

func TestLoadingAgainDoublesNothing(t *testing.T) {
	g := start(t)
	const edges = edgeHeader + "a,b,T,1\na,b,T,1\na,b,T,2\nb,a,T,3\n"
	for _, step := range []struct {
		texts        []string
		nodes, edges load.Count
	}{
		{[]string{edges, twoNodes}, load.Count{Total: 2, Created: 2}, load.Count{Total: 4, Created: 4}},
		{[]string{twoNodes, edges}, load.Count{Total: 2, Existing: 2}, load.Count{Total: 4, Existing: 4}},
		{[]string{edges + "a,b,T,1\na,b,T,9\n"}, load.Count{}, load.Count{Total: 6, Created: 2, Existing: 4}},
	} {
		summary, err := g.load(step.texts...)
		if err != nil || summary.Nodes != step.nodes || summary.Edges != step.edges {
			t.Errorf("%q gave %+v, %v", step.texts, summary, err)
		}
		g.want(2, step.edges.Total)
	}
}

func TestBadInputWritesNothing(t *testing.T) {
	list := strings.Repeat("1;", 800_000) + "1" // Far larger on the wire than in the file.
	for want, texts := range map[string][]string{
		`1.csv: line 3, column 4`: {twoNodes, edgeHeader + "a,b,T,1\na,b,T,many\n"},
		`1.csv: line 2: the node id "b" is given twice (first at 0.csv: line 3)`:                       {twoNodes, nodeHeader + "b,L,\n"},
		`0.csv: line 3: the edge names the node "x", which is neither in the files nor in the cluster`: {edgeHeader + "a,b,T,1\na,x,T,1\n", twoNodes},
		`edges with a missing endpoint (2 such in all): 3`:                                             {edgeHeader + "a,x,T,1\ny,x,T,1\nx,a,T,1\n", twoNodes},
		`1.csv: line 2, column 2`: {twoNodes, "~id,p:double[],q:double[]\nc," + list + "," + list + "\n"},
	} {
		g := start(t)
		if _, err := g.load(texts...); err == nil || !strings.Contains(err.Error(), want) || !strings.HasSuffix(err.Error(), "Nothing was written") {
			t.Errorf("got %v, want %s", err, want)
		}
		g.want(0, 0)
	}
}

func TestLoadThatFailedIsFinishedByAnother(t *testing.T) {
	const rows = 3000
	var edges strings.Builder
	edges.WriteString("~from,~to,~label,text\n")
	for i := range rows {
		fmt.Fprintf(&edges, "a,b,T,%01000d\n", i%7)
	}
	g := start(t)
	stopped := false
	g.options.Progress = func(load.Progress) {
		if stopped {
			return
		}
		if _, edges := g.size(); edges > 0 {
			must(t, g.Stop())
			stopped = true
		}
	}
	summary, err := g.load(twoNodes, edges.String())
	written := summary.Edges.Written()
	if want := fmt.Sprintf("2 of 2 nodes and %d of %d edges", written, rows); !errors.Is(err, client.ErrUnavailable) ||
		!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "committed") {
		t.Fatalf("got %v, want %s", err, want)
	}

	must(t, g.Start())
	_, present := g.size()
	if present < max(written, 1) || present > written+summary.Edges.Unknown {
		t.Errorf("the graph has %d edges after %+v", present, summary.Edges)
	}
	if summary, err = g.load(twoNodes, edges.String()); err != nil || summary.Edges.Existing != present {
		t.Errorf("got %+v, %v", summary, err)
	}
	g.want(2, rows)
}

func TestAnEdgeIsOverwrittenOnlyWhenAsked(t *testing.T) {
	for update, want := range map[bool]string{false: "[1 2]", true: "[2]"} {
		g := start(t)
		_, err := g.load(twoNodes, edgeHeader+"a,b,T,1\n")
		must(t, err)
		g.options.Update = update
		summary, err := g.load(edgeHeader + "a,b,T,2\n")
		must(t, err)
		var weights []graph.Value
		for edge, err := range g.client.EdgesOf(t.Context(), client.Key("a"), client.Follow{}) {
			must(t, err)
			weights = append(weights, edge.Properties["w"])
		}
		if noted := strings.Contains(fmt.Sprint(summary.Notes), "--update"); fmt.Sprint(weights) != want || noted == update {
			t.Errorf("update %v gave %v and %q", update, weights, summary.Notes)
		}
	}
}

func TestIDsOfOneFileDoNotMergeWithThoseOfAnEarlierImport(t *testing.T) {
	g := start(t)
	const people = "id,name\n1,Ada\n2,Bob\n"
	g.read.Labels = []string{"Person"}
	for _, text := range []string{people, people, "id,age\n1,36\n"} {
		_, err := g.load(text)
		must(t, err)
	}
	for label, text := range map[string]string{"Person": "id,name\n3,Cy\n2,Acme\n", "Company": "id,staff\n3,7\n2,9\n"} {
		g.read.Labels = []string{label}
		if _, err := g.load(text); err == nil || !strings.Contains(err.Error(), `line 3: the cluster has a node with the key "2"`) {
			t.Errorf("%q gave %v", text, err)
		}
	}
	g.want(2, 0)
	g.options.Update = true
	if summary, err := g.load("id,name\n2,Robert\n"); err != nil || summary.Nodes.Existing != 1 {
		t.Errorf("got %+v, %v", summary, err)
	}
}

func TestNodesWithNoKeyAreNotDoubledByAResumedLoad(t *testing.T) {
	const nodes = 3000
	var lines strings.Builder
	lines.WriteString("name,text\n")
	for i := range nodes {
		fmt.Fprintf(&lines, "twin,x%01000d\n", i%2)
	}
	g := start(t)
	for _, stopAt := range []int{1800, 2400} {
		ctx, interrupt := context.WithCancel(t.Context())
		g.ctx, g.options.Progress = ctx, func(p load.Progress) {
			if p.Stage == load.Writing && p.Done > stopAt {
				interrupt()
			}
		}
		if _, err := g.load(lines.String()); !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v", err)
		}
		interrupt()
	}
	g.ctx, g.options.Progress = t.Context(), nil
	summary, err := g.load(lines.String())
	if left, _ := os.ReadDir("journal"); err != nil || summary.Nodes.Existing < 500 || len(left) > 0 {
		t.Errorf("got %+v, %v, and the journals %v", summary, err, left)
	}
	g.want(nodes, 0)
}

func TestAKilledLoadWouldLeaveNoDataBehind(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file keeps its name there")
	}
	g, scratch := start(t), t.TempDir()
	t.Setenv("TMPDIR", scratch)
	stages := map[load.Stage]bool{}
	g.options.Progress = func(p load.Progress) {
		stages[p.Stage] = true
		if left, _ := filepath.Glob(filepath.Join(scratch, "graft-*", "*")); len(left) > 0 {
			t.Errorf("%s has the files %q", p.Stage, left)
		}
	}
	_, err := g.load("name,text\n" + strings.Repeat("n,"+strings.Repeat("x", 1<<20)+"\n", 6))
	if err != nil || len(stages) != 2 {
		t.Errorf("got %v after %v", err, stages)
	}
}

package topology

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/workloadtest"
)

// link adds an edge as a correct graph would show it. A node's id is its place plus one.
func (d *dump) link(e edge) {
	d.Edges = append(d.Edges, e)
	d.Nodes[e.From-1].Out = append(d.Nodes[e.From-1].Out, e)
	d.Nodes[e.To-1].In = append(d.Nodes[e.To-1].In, e)
}

func goodDump() dump {
	d := dump{
		Nodes: []node{
			{ID: 1, Key: "a", Labels: []string{personLabel}, Email: "a@", City: "c2"},
			{ID: 2, Key: "b", Labels: []string{personLabel}, Email: "b@", City: "c1"},
			{ID: 3, Key: "c", Email: "a@", City: "c1"}, // no person, so exempt
			{ID: 4, Labels: []string{tagLabel}, Name: "x"},
			{ID: 5, Labels: []string{tagLabel}, Name: "y"},
		},
		Lookups: []lookup{{cityProperty, "c1", "c2", []graph.NodeID{2, 1}}, {emailProperty, "a@", "a@", []graph.NodeID{1}}},
		Counts:  []count{{graph.Label(""), 5}, {graph.Label(personLabel), 2}, {graph.EdgeType(addedType), 2}},
	}
	for _, e := range []edge{{1, 1, addedType, 2}, {2, 1, addedType, 2}, {3, 1, mergedType, 2}, {4, 2, checkedType, 2}} {
		d.link(e)
	}
	return d
}

func audited(d dump) []history.Op { return []history.Op{{Outcome: history.OK, Output: d}} }

func TestEachDamageBreaksOnlyItsInvariant(t *testing.T) {
	for name, damage := range map[string]func(*dump){
		"no-dangling-edge/scan":       func(d *dump) { d.Edges = append(d.Edges, edge{9, 9, mergedType, 1}) },
		"no-dangling-edge/adjacency":  func(d *dump) { d.Nodes[2].Out = []edge{{9, 3, addedType, 9}} },
		"unique-constraint":           func(d *dump) { d.Nodes[1].Email, d.Lookups[1].Found = "a@", []graph.NodeID{1, 2} },
		"no-duplicate-merge/key":      func(d *dump) { d.Nodes[2].Key = "a" },
		"no-duplicate-merge/tag":      func(d *dump) { d.Nodes[4].Name = "x" },
		"no-duplicate-merge/merged":   func(d *dump) { d.link(edge{9, 1, mergedType, 2}) },
		"no-duplicate-merge/checked":  func(d *dump) { d.link(edge{9, 2, checkedType, 2}) },
		"adjacency-agrees/no in":      func(d *dump) { d.Nodes[1].In = d.Nodes[1].In[1:] },
		"adjacency-agrees/no out":     func(d *dump) { d.Nodes[0].Out = nil },
		"adjacency-agrees/no scan":    func(d *dump) { d.Edges = d.Edges[:3] },
		"adjacency-agrees/wrong node": func(d *dump) { d.Nodes[0].Out, d.Nodes[2].Out = nil, d.Nodes[0].Out },
		"adjacency-agrees/not found":  func(d *dump) { d.Nodes[2].NotFound = true },
		"index-agrees/missing":        func(d *dump) { d.Lookups[1].Found = nil },
		"index-agrees/left behind":    func(d *dump) { d.Lookups[1].Found = []graph.NodeID{1, 3} },
		"index-agrees/order":          func(d *dump) { slices.Reverse(d.Lookups[0].Found) },
		"count-agrees/nodes":          func(d *dump) { d.Counts[1].N++ },
		"count-agrees/edges":          func(d *dump) { d.Counts[2].N-- },
	} {
		d := goodDump()
		damage(&d)
		broken, _, _ := strings.Cut(name, "/")
		var failed []string
		for _, f := range check(t.Context(), append(audited(goodDump()), audited(d)...)) {
			if f.Verdict == history.Fail {
				failed = append(failed, f.Check)
			}
		}
		if !slices.Equal(failed, []string{broken}) {
			t.Errorf("%s failed %v", name, failed)
		}
	}
}

func TestAGoodDumpPasses(t *testing.T) {
	workloadtest.RequirePass(t, check(t.Context(), audited(goodDump())))
}

func TestNothingCheckedIsInconclusive(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, f := range slices.Concat(check(t.Context(), nil), check(t.Context(), audited(dump{})), check(ended, audited(goodDump()))) {
		if f.Verdict != history.Inconclusive {
			t.Errorf("got %+v", f)
		}
	}
}

func TestFinalAuditsAccountForEveryKeptEdge(t *testing.T) {
	added := []history.Op{{Input: serial(1), Outcome: history.OK}, {Input: serial(2), Outcome: history.Failed}, {Input: serial(3), Outcome: history.Unknown}}
	final := func(kept ...serial) []history.Op { return audited(dump{Final: true, Kept: kept}) }
	for name, c := range map[string]struct {
		audits []history.Op
		want   history.Verdict
	}{
		"unknown absent":     {final(1), history.Pass},
		"unknown present":    {final(1, 3), history.Pass},
		"lost on one member": {append(final(1), final()...), history.Fail},
		"refused":            {final(1, 2), history.Fail},
		"twice":              {final(1, 3, 3), history.Fail},
		"invented":           {final(1, 4), history.Fail},
		"no final audit":     {audited(dump{}), history.Inconclusive},
	} {
		if got := checkKept(t.Context(), slices.Concat(added, c.audits)); got.Verdict != c.want {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

// spy keeps the history that it is asked to check.
type spy struct {
	workload.Workload
	ops []history.Op
}

func (s *spy) Check(ctx context.Context, ops []history.Op) []history.Finding {
	s.ops = ops
	return s.Workload.Check(ctx, ops)
}

func TestARealClusterPassesAndMostOperationsSucceed(t *testing.T) {
	w := &spy{Workload: New()}
	workloadtest.RequirePass(t, workloadtest.Run(t, w, 600))
	outcomes := map[history.Outcome]int{}
	for _, op := range w.ops {
		outcomes[op.Outcome]++
	}
	t.Log(outcomes)
	if outcomes[history.OK] < len(w.ops)*2/3 || outcomes[history.Unknown] > 0 {
		t.Error("without faults, most operations should succeed and none be unknown")
	}
}

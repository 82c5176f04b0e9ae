package feed

import (
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/workloadtest"
)

func TestARealClusterPasses(t *testing.T) {
	workloadtest.RequirePass(t, workloadtest.Run(t, New(), 400))
}

// commit is the nth transaction: it stamps a watched node, which the first creates.
func commit(n int64) client.Commit {
	kinds := []graph.Change{{Kind: graph.NodeCreated}, {Kind: graph.LabelAdded, Name: watchedLabel}}
	if n > 1 {
		kinds = nil
	}
	c := client.Commit{Position: client.Position{Revision: uint64(n)}}
	for _, change := range append(kinds, graph.Change{Kind: graph.NodePropertySet, Name: stampProperty, Value: graph.Int(n)}) {
		change.Node, change.Key, change.Labels = 1, "k", []string{watchedLabel}
		c.Changes = append(c.Changes, change)
	}
	return c
}

// run has three writes, of which the second ends as given, and what the watchers saw.
func run(second history.Outcome, all, filtered []int64) (ops []history.Op) {
	for i, outcome := range []history.Outcome{history.OK, second, history.OK} {
		ops = append(ops, history.Op{Input: stamp(i + 1), Outcome: outcome})
	}
	for i, revisions := range [][]int64{all, filtered} {
		out := watched{Reached: 3, TooOld: revisions == nil}
		for _, n := range revisions {
			out.Commits = append(out.Commits, commit(n))
		}
		ops = append(ops, history.Op{Input: watching{Filtered: i == 1}, Output: out})
	}
	node := graph.Node{ID: 1, Key: "k", Labels: []string{watchedLabel}, Properties: graph.Properties{stampProperty: graph.Int(3)}}
	return append(ops, history.Op{Output: finalGraph{Revision: 3, Nodes: map[graph.NodeID]graph.Node{1: node}}})
}

func TestVerdicts(t *testing.T) {
	const order, replay, once, filter = "feed-order", "feed-replay", "feed-exactly-once", "feed-filter"
	whole, gap, repeat, short := []int64{1, 2, 3}, []int64{1, 3}, []int64{1, 2, 2, 3}, []int64{1, 2}
	for name, c := range map[string]struct {
		ops     []history.Op
		want    history.Verdict
		failing []string
	}{
		"whole":               {run(history.Unknown, whole, whole), history.Pass, nil},
		"too old":             {run(history.OK, nil, whole), history.Inconclusive, nil},
		"gap":                 {run(history.OK, gap, gap), history.Fail, []string{order, once}},
		"repeat":              {run(history.OK, repeat, repeat), history.Fail, []string{order, once}},
		"ends early":          {run(history.OK, short, short), history.Fail, []string{replay, once}},
		"refused but shown":   {run(history.Failed, whole, whole), history.Fail, []string{once}},
		"filtered gap":        {run(history.OK, whole, gap), history.Fail, []string{filter}},
		"filtered ends early": {run(history.OK, whole, short), history.Fail, []string{filter}},
	} {
		t.Run(name, func(t *testing.T) { workloadtest.Judge(t, New(), c.ops, c.want, c.failing...) })
	}
}

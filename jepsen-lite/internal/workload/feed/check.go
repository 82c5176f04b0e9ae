package feed

import (
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

// A delivery is a commit, and the call that yielded it.
type delivery struct {
	client.Commit
	op history.Op
}

// A stream is all that one watcher was given.
type stream struct {
	deliveries []delivery
	last       history.Op
	watched    // by the last call
}

func streamOf(ops []history.Op, filtered bool) (s stream) {
	for _, op := range ops {
		if in, ok := op.Input.(watching); ok && in.Filtered == filtered {
			s.last, s.watched = op, op.Output.(watched)
			for _, commit := range s.Commits {
				s.deliveries = append(s.deliveries, delivery{commit, op})
			}
		}
	}
	return s
}

func (*feed) Check(ctx context.Context, ops []history.Op) []history.Finding {
	order := workload.Tally{Check: "feed-order", Unit: "transactions"}
	replay := workload.Tally{Check: "feed-replay", Unit: "final elements"}
	once := workload.Tally{Check: "feed-exactly-once", Unit: "writes"}
	filter := workload.Tally{Check: "feed-filter", Unit: "filtered transactions"}
	all, filtered := streamOf(ops, false), streamOf(ops, true)
	checkOrder(&order, all)
	// A watcher that fell behind every member's log leaves nothing to compare.
	for _, read := range slices.Backward(ops) {
		if final, ok := read.Output.(finalGraph); ok && !all.TooOld {
			selected := checkReplay(&replay, all, read, final)
			checkStamps(&once, all, ops)
			if !filtered.TooOld {
				checkFilter(&filter, filtered, selected, final.Revision)
			}
			break
		}
	}
	return []history.Finding{order.Finding(ctx), replay.Finding(ctx), once.Finding(ctx), filter.Finding(ctx)}
}

func checkOrder(t *workload.Tally, all stream) {
	var previous client.Commit
	for _, d := range all.deliveries {
		if t.Checked++; d.Position.Revision != previous.Position.Revision+1 || d.Time.Before(previous.Time) {
			t.Fail([]history.Op{d.op}, fmt.Sprintf("op %d was given revision %d of %v after revision %d of %v",
				d.op.Index, d.Position.Revision, d.Time, previous.Position.Revision, previous.Time))
		}
		previous = d.Commit
	}
}

// checkReplay returns what the filtered watcher should have been given up to the final read.
func checkReplay(t *workload.Tally, all stream, read history.Op, final finalGraph) (selected []client.Commit) {
	g := replica{map[graph.NodeID]graph.Node{}, map[graph.EdgeID]graph.Edge{}}
	for _, d := range all.deliveries {
		if d.Position.Revision > final.Revision {
			break
		}
		changes, err := g.apply(d.Changes)
		if err != nil {
			t.Fail([]history.Op{d.op}, fmt.Sprintf("op %d was given revision %d, in which %v", d.op.Index, d.Position.Revision, err))
			return selected
		}
		if d.Changes = changes; len(changes) > 0 {
			selected = append(selected, d.Commit)
		}
	}
	t.Checked = len(final.Nodes) + len(final.Edges)
	if got, want := fmt.Sprint(g.nodes, g.edges), fmt.Sprint(final.Nodes, final.Edges); got != want {
		t.Fail([]history.Op{read}, fmt.Sprintf("op %d read %s", read.Index, want), "the feed replays to "+got,
			fmt.Sprintf("the replay differs from the graph at revision %d", final.Revision))
	}
	return selected
}

func checkStamps(t *workload.Tally, all stream, ops []history.Op) {
	seen := map[stamp]int{}
	for _, d := range all.deliveries {
		for _, c := range d.Changes {
			if n, ok := c.Value.AsInt(); ok && c.Name == stampProperty {
				seen[stamp(n)]++
			}
		}
	}
	for _, op := range ops {
		if s, ok := op.Input.(stamp); ok {
			t.Checked++
			if n := seen[s]; n > 1 || op.Outcome == history.OK && n == 0 || op.Outcome == history.Failed && n > 0 {
				t.Fail([]history.Op{op}, fmt.Sprintf("op %d ended %s, and is in the feed %d times", op.Index, op.Outcome, n))
			}
		}
	}
}

func checkFilter(t *workload.Tally, filtered stream, want []client.Commit, final uint64) {
	for i, d := range filtered.deliveries {
		if d.Position.Revision > final {
			break
		}
		if i >= len(want) || d.Position != want[i].Position || fmt.Sprint(d.Changes) != fmt.Sprint(want[i].Changes) {
			t.Fail([]history.Op{d.op}, fmt.Sprintf("the filter next selects %v", want[min(i, len(want)):min(i+1, len(want))]),
				fmt.Sprintf("op %d was given revision %d with %v instead", d.op.Index, d.Position.Revision, d.Changes))
			return
		}
		t.Checked++
	}
	if t.Checked < len(want) {
		t.Fail([]history.Op{filtered.last}, fmt.Sprintf("op %d reached revision %d without being given revision %d",
			filtered.last.Index, filtered.Reached, want[t.Checked].Position.Revision))
	}
}

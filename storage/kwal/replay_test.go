package kwal

import (
	"errors"
	"math"
	"testing"
)

func TestReplayRules(t *testing.T) {
	a, b := NodeKey{"T", "a"}, NodeKey{"T", "b"}
	edge := EdgeKey{"R", a, b}
	upsertA, upsertEdge := UpsertNode{Key: a}, UpsertEdge{Key: edge}
	for name, c := range map[string]struct {
		ops  []Op
		want Graph
	}{
		"an upsert replaces everything, and the last name wins": {
			[]Op{UpsertNode{a, "old", []Property{{"x", true}}}, UpsertNode{a, nil, []Property{{"y", false}, {"y", true}}}},
			Graph{Nodes: []GraphNode{{Key: a, Properties: Map{{"y", true}}}}},
		},
		"edges survive a node that comes back": {
			[]Op{upsertA, upsertEdge, RemoveNode{a}, upsertA},
			Graph{Nodes: []GraphNode{{Key: a}, {Number: 1, Key: b, Stub: true}}, Edges: []GraphEdge{{"R", 0, 1, nil}}},
		},
		"a removed source drops a later edge": {[]Op{RemoveNode{a}, upsertEdge}, Graph{RemovedNodes: []NodeKey{a}}},
		"a removed target leaves no stub":     {[]Op{upsertEdge, RemoveNode{b}}, Graph{RemovedNodes: []NodeKey{b}}},
		"a removed edge leaves only its numbering": {
			[]Op{upsertEdge, RemoveEdge{edge}, UpsertNode{Key: b}},
			Graph{Nodes: []GraphNode{{Number: 1, Key: b}}, RemovedEdges: []EdgeKey{edge}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			frame, checkpointed := Frame{4, c.ops}, Frame{3, []Op{UpsertNode{Key: NodeKey{Type: "Old"}}}}
			equal(t, &c.want, must(Replay([]Frame{frame}, 0)))
			equal(t, &c.want, must(Replay([]Frame{checkpointed, frame, frame}, 3)))
		})
	}
}

func TestReplayComparesIDsWithTheirTag(t *testing.T) {
	ids := []Value{uint32(5), NodeRef(5), int64(5), "5", 5.0, math.NaN(), []Value{"5"}, nil}
	frame := Frame{LSN: 1}
	for _, id := range ids {
		frame.Ops = append(frame.Ops, UpsertNode{Key: NodeKey{"T", id}})
	}
	equal(t, len(ids), len(must(Replay([]Frame{frame, frame}, 0)).Nodes))
	for _, op := range []Op{nil, RemoveNode{NodeKey{ID: 5}}} {
		if _, err := Replay([]Frame{{1, []Op{op}}}, 0); !errors.Is(err, ErrEncode) {
			t.Errorf("%v: %v", op, err)
		}
	}
}

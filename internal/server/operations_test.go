package server_test

import (
	"errors"
	"math"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

func TestNodeOperations(t *testing.T) {
	t.Parallel()
	c := connect(t, alone(t))
	var created, put, keyless, other client.NodeRef
	result := write(t, c, func(b *client.Batch) {
		created = b.CreateNode("a", client.Props{"kept": 1, "nulled": 2, "removed": 3, "never": nil}, "Z", "Gone", "Z")
		put = b.PutNode("a", client.Props{"nulled": nil, "put": "x"}, "A")
		b.Set(created, client.Props{"set": true})
		b.Remove(put, "removed", "absent")
		b.AddLabels(client.Key("a"), "M", "A")
		b.RemoveLabels(created, "Gone", "Absent")
		keyless, other = b.CreateNode("", nil), b.CreateNode("", nil)
	})
	id := result.NodeID(created)
	wantEqual(t, getNode(t, c, "a"), graph.Node{ID: id, Key: "a", Labels: []string{"A", "M", "Z"},
		Properties: graph.Properties{"kept": graph.Int(1), "put": graph.String("x"), "set": graph.Bool(true)}})
	if !result.Created(created) || result.Created(put) || result.NodeID(put) != id || result.NodeID(keyless) == result.NodeID(other) {
		t.Errorf("wrong results: %v", result)
	}
	byID, err := c.Node(t.Context(), client.NodeID(result.NodeID(keyless)))
	must(t, err)
	wantEqual(t, byID, graph.Node{ID: result.NodeID(keyless), Properties: graph.Properties{}})
	wantEqual(t, result.NodeID(new(client.Batch).PutNode("a", nil)), graph.NodeID(0))

	write(t, c, func(b *client.Batch) {
		b.DeleteNode(client.NodeID(id))
		b.DeleteNode(client.Key("a"), client.IfExists)
		b.CreateNode("a", nil)
	})
	if again := getNode(t, c, "a"); again.ID == id || len(again.Labels)+len(again.Properties) > 0 {
		t.Errorf("the new node has something of the deleted one: %v", again)
	}
	if _, err := c.Node(t.Context(), client.NodeID(id)); !errors.Is(err, graph.ErrNotFound) {
		t.Errorf("the deleted id gives %v", err)
	}
}

func TestEdgeOperations(t *testing.T) {
	t.Parallel()
	c := connect(t, alone(t))
	var first, parallel, merged, back, loop client.EdgeRef
	result := write(t, c, func(b *client.Batch) {
		x, y := b.CreateNode("x", nil), b.CreateNode("y", nil)
		first, parallel = b.AddEdge(x, "T", y, client.Props{"a": 1, "gone": 1}), b.AddEdge(x, "T", y, nil)
		merged, back = b.MergeEdge(x, "T", client.Key("y"), client.Props{"b": 2}), b.MergeEdge(y, "T", x, nil)
		loop = b.MergeEdge(x, "U", x, nil)
		b.Set(merged, client.Props{"c": 3})
		b.Remove(first, "gone")
		b.Increment(first, "a", 4)
		b.DeleteEdge(b.AddEdge(x, "T", x, nil))
	})
	wantEqual(t, []bool{result.Created(first), result.Created(parallel), result.Created(merged), result.Created(back)}, []bool{true, true, false, true})
	edge, err := c.Edge(t.Context(), result.EdgeID(merged))
	must(t, err)
	wantEqual(t, edge, graph.Edge{ID: result.EdgeID(first), From: getNode(t, c, "x").ID, To: getNode(t, c, "y").ID, Type: "T",
		Properties: graph.Properties{"a": graph.Int(5), "b": graph.Int(2), "c": graph.Int(3)}})

	wantEdges := func(key string, follow client.Follow, refs ...client.EdgeRef) {
		t.Helper()
		got, want := map[graph.EdgeID]int{}, map[graph.EdgeID]int{}
		for _, edge := range collect(t, c.EdgesOf(t.Context(), client.Key(key), follow)) {
			got[edge.ID]++
		}
		for _, ref := range refs {
			want[result.EdgeID(ref)]++
		}
		wantEqual(t, got, want)
	}
	wantEdges("x", client.Follow{}, first, parallel, loop)
	wantEdges("x", client.Follow{Direction: graph.Both}, first, parallel, back, loop)
	wantEdges("x", client.Follow{Direction: graph.Incoming, Types: []string{"T", "Unknown"}}, back)

	write(t, c, func(b *client.Batch) {
		b.DeleteEdge(client.EdgeID(edge.ID))
		b.DeleteEdge(client.EdgeID(edge.ID), client.IfExists)
	})
	wantEdges("y", client.Follow{Direction: graph.Both}, parallel, back)
	write(t, c, func(b *client.Batch) { b.DeleteNode(client.Key("x"), client.Detach) })
	wantEdges("y", client.Follow{Direction: graph.Both})
}

func TestIncrement(t *testing.T) {
	t.Parallel()
	c := connect(t, alone(t))
	for _, test := range []struct {
		old, by any
		want    graph.Value // null if it is refused
	}{
		{nil, -2, graph.Int(-2)},
		{nil, 0.5, graph.Float(0.5)},
		{1, 1.0, graph.Float(2)},
		{1.5, 1, graph.Float(2.5)},
		{math.MaxInt64 - 1, 1, graph.Int(math.MaxInt64)},
		{math.MinInt64, 0, graph.Int(math.MinInt64)},
		{0, math.MinInt64, graph.Int(math.MinInt64)},
		{old: math.MaxInt64, by: 1},
		{old: -1, by: math.MinInt64},
		{old: "1", by: 1},
		{old: 1, by: true},
		{old: 1, by: nil},
	} {
		var b client.Batch
		sum := b.Increment(b.PutNode("n", client.Props{"p": test.old}), "p", test.by)
		result, err := c.Write(t.Context(), &b)
		if result.Value(sum) != test.want || errors.Is(err, graph.ErrInvalid) != test.want.IsNull() {
			t.Errorf("%v + %v gave %v, %v", test.old, test.by, result.Value(sum), err)
		} else if err == nil {
			wantEqual(t, getNode(t, c, "n").Properties["p"], test.want)
		}
	}
}

func TestGuards(t *testing.T) {
	t.Parallel()
	c := connect(t, alone(t))
	var added client.EdgeRef
	result := write(t, c, func(b *client.Batch) {
		a := b.CreateNode("a", client.Props{"n": 1, "nan": math.NaN(), "zero": 0.0})
		added = b.AddEdge(a, "T", a, client.Props{"list": []int{1, 2}})
	})
	a, missing, edge := client.Key("a"), client.Key("missing"), client.EdgeID(result.EdgeID(added))
	exists := func(e client.ElementRef) func(*client.Batch) { return func(b *client.Batch) { b.RequireExists(e) } }
	absent := func(e client.ElementRef) func(*client.Batch) { return func(b *client.Batch) { b.RequireAbsent(e) } }
	equal := func(e client.ElementRef, name string, value any) func(*client.Batch) {
		return func(b *client.Batch) { b.RequireEqual(e, name, value) }
	}
	for want, guards := range map[error][]func(*client.Batch){
		nil: {
			exists(a), exists(edge), exists(client.NodeID(getNode(t, c, "a").ID)), absent(missing), absent(client.EdgeID(99)), absent(client.NodeID(math.MaxUint64)),
			equal(a, "n", 1), equal(a, "nan", math.NaN()), equal(a, "other", nil), equal(edge, "list", []int{1, 2}),
		},
		client.ErrGuardFailed: {
			exists(missing), exists(client.EdgeID(math.MaxUint64)), absent(a), absent(edge), equal(missing, "n", nil),
			equal(a, "n", 2), equal(a, "n", 1.0), equal(a, "n", nil), equal(a, "zero", math.Copysign(0, -1)), equal(edge, "list", []int{2, 1}),
		},
	} {
		for i, guard := range guards {
			var b client.Batch
			b.DeleteNode(b.CreateNode("missing", nil)) // Guards look at the graph as it was before.
			b.RequireExists(a)
			guard(&b)
			_, err := c.Write(t.Context(), &b)
			if e, failed := errors.AsType[*client.Error](err); !errors.Is(err, want) || failed && (e.Guard != 1 || e.Operation != -1) {
				t.Errorf("guard %d gave %#v, want %v", i, err, want)
			}
		}
	}
}

func TestFailingBatchChangesNothing(t *testing.T) {
	t.Parallel()
	m := alone(t)
	c := connect(t, m)
	write(t, c, func(b *client.Batch) {
		b.AddEdge(b.CreateNode("a", client.Props{"n": 1}, "L"), "T", b.CreateNode("b", nil), client.Props{"w": 1})
	})
	before, err := c.Verify(t.Context())
	must(t, err)

	var b client.Batch
	b.AddEdge(b.CreateNode("new", client.Props{"fresh": 1}, "Fresh"), "FRESH", client.Key("a"), nil)
	b.Increment(client.Key("a"), "n", 1)
	b.RemoveLabels(client.Key("a"), "L")
	b.DeleteNode(client.Key("b"), client.Detach)
	b.CreateNode("new", nil)
	other := connect(t, m)
	_, err = other.Write(t.Context(), &b)
	if e, _ := errors.AsType[*client.Error](err); !errors.Is(err, graph.ErrExists) || !errors.Is(err, client.ErrNotCommitted) || e.Operation != 5 || e.Guard != -1 {
		t.Errorf("got %#v", err)
	}
	wantEqual(t, other.Position(), c.Position())
	wantEqual(t, write(t, c, func(*client.Batch) {}).Position.Revision, before.Revision)
	after, err := c.Verify(t.Context())
	must(t, err)
	wantEqual(t, after, before)
}

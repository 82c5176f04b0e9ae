package client

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/testing/protocmp"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/fakemember"
	"github.com/graftdb/graft/internal/wire"
)

func TestBatchOnTheWire(t *testing.T) {
	var b Batch
	a := b.CreateNode("a", Props{"y": nil, "x": 1}, "L")
	b.RequireExists(EdgeID(4))
	b.RequireAbsent(Key("a"))
	b.RequireEqual(NodeID(3), "v", 1.5)
	edge := b.AddEdge(a, "T", b.PutNode("b", nil), Props{"w": true})
	b.MergeEdge(Key("b"), "T", NodeID(3), nil)
	b.Set(edge, Props{"s": "text"})
	b.Remove(a, "x")
	sum := b.Increment(a, "n", 2)
	b.AddLabels(a, "M")
	b.RemoveLabels(a, "L")
	b.DeleteEdge(edge, IfExists)
	b.DeleteNode(a, Detach)

	m := fakemember.Start(t, nil)
	m.Follow(func(call *graftv1.Call) (*graftv1.Reply, error) {
		reply := fakemember.Succeed(call, 5)
		if write := reply.GetWrite(); write != nil {
			write.Results[2].Created = false
			write.Results[6].Value = wire.FromValue(graph.Int(42))
		}
		return reply, nil
	})
	result, err := connect(t, Options{}, m).Write(t.Context(), &b)
	must(t, err)

	var want graftv1.WriteRequest
	must(t, prototext.Unmarshal([]byte(`
		guards { exists { edge { id: 4 } } }
		guards { absent { node { key: "a" } } }
		guards { property_equals { element { node { id: 3 } } name: "v" value { float_value: 1.5 } } }
		operations { create_node { key: "a" labels: "L" properties { name: "x" value { int_value: 1 } } properties { name: "y" value {} } } }
		operations { put_node { key: "b" } }
		operations { add_edge { from { operation: 0 } type: "T" to { operation: 1 } properties { name: "w" value { bool_value: true } } } }
		operations { merge_edge { from { key: "b" } type: "T" to { id: 3 } } }
		operations { set_properties { element { edge { operation: 2 } } properties { name: "s" value { string_value: "text" } } } }
		operations { remove_properties { element { node { operation: 0 } } names: "x" } }
		operations { increment_property { element { node { operation: 0 } } name: "n" by { int_value: 2 } } }
		operations { add_labels { node { operation: 0 } labels: "M" } }
		operations { remove_labels { node { operation: 0 } labels: "L" } }
		operations { delete_edge { edge { operation: 2 } if_exists: true } }
		operations { delete_node { node { operation: 0 } detach: true } }`), &want))
	if diff := cmp.Diff(&want, m.Writes()[0], protocmp.Transform(), protocmp.IgnoreFields(&want, "id")); diff != "" {
		t.Error(diff)
	}
	if result.NodeID(a) != 100 || result.EdgeID(edge) != 102 || !result.Created(a) || result.Created(edge) ||
		result.Value(sum) != graph.Int(42) || result.Position.Revision != 5 {
		t.Errorf("wrong results: %v", result)
	}
	if id := result.NodeID(new(Batch).PutNode("a", nil)); id != 0 {
		t.Errorf("another batch's operation has the id %d", id)
	}
}

func TestMistakesNeverLeaveTheClient(t *testing.T) {
	m := fakemember.Start(t, nil)
	c := connect(t, Options{}, m)
	half := make([]byte, graph.MaxValueBytes)
	for name, test := range map[string]struct {
		build            func(*Batch)
		want             error
		operation, guard int
	}{
		"key":           {func(b *Batch) { b.PutNode("\xff", nil) }, graph.ErrInvalid, 1, -1},
		"no key":        {func(b *Batch) { b.PutNode("", nil) }, graph.ErrInvalid, 1, -1},
		"label":         {func(b *Batch) { b.AddLabels(Key("a"), "\xff") }, graph.ErrInvalid, 1, -1},
		"text":          {func(b *Batch) { b.Set(Key("a"), Props{"p": []string{"\xff"}}) }, graph.ErrInvalid, 1, -1},
		"Go type":       {func(b *Batch) { b.Set(Key("a"), Props{"p": struct{}{}}) }, graph.ErrInvalid, 1, -1},
		"key property":  {func(b *Batch) { b.PutNode("a", Props{"_key": "b"}) }, graph.ErrInvalid, 1, -1},
		"no element":    {func(b *Batch) { b.Remove(nil, "p") }, graph.ErrInvalid, 1, -1},
		"another batch": {func(b *Batch) { b.DeleteNode(new(Batch).PutNode("a", nil)) }, graph.ErrInvalid, 1, -1},
		"guard":         {func(b *Batch) { b.RequireExists(b.PutNode("b", nil)) }, graph.ErrInvalid, -1, 0},
		"size":          {func(b *Batch) { b.PutNode("a", Props{"p": half, "q": half}) }, graph.ErrLimit, 1, -1},
	} {
		b := putBatch()
		test.build(b)
		b.PutNode("later", nil)
		_, err := c.Write(t.Context(), b)
		wantError(t, err, test.want, ErrNotCommitted)
		wantError(t, b.Err(), test.want)
		if e, _ := errors.AsType[*Error](err); e.Operation != test.operation || e.Guard != test.guard {
			t.Errorf("%s: blames operation %d and guard %d", name, e.Operation, e.Guard)
		}
	}
	_, err := c.Node(t.Context(), Key("\xff"))
	wantError(t, err, graph.ErrInvalid)
	_, err = c.Node(t.Context(), Key("a"), Level(9))
	wantError(t, err, graph.ErrInvalid)
	if calls, _ := m.Calls(); len(calls) > 0 {
		t.Errorf("sent %v", calls)
	}
}

package client

import (
	"errors"
	"testing"

	"github.com/graftdb/graft/graph"
)

func TestMistakesNeverLeaveTheClient(t *testing.T) {
	c := connectToNobody(t)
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
}

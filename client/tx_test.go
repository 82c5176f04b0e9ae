package client

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
)

func TestEveryReadSeesOwnWrites(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	for i, m := range []*testcluster.Member{cluster.Leader(t), cluster.Followers(t)[0]} {
		c := connectTo(t, Options{NoDiscovery: true}, m.Address)
		if i > 0 {
			must(t, c.Define(t.Context(), graph.Definition{Name: "n", Kind: graph.Index, Scope: graph.Label("L"), Properties: []string{"n"}}))
			must(t, c.Define(t.Context(), graph.Definition{Name: "w", Kind: graph.Index, Scope: graph.EdgeType("T"), Properties: []string{"w"}}))
		}
		before := commit(t, c, func(b *Batch) {
			b.DeleteNode(Key("a"), Detach, IfExists)
			b.DeleteNode(Key("b"), Detach, IfExists)
			b.AddEdge(b.PutNode("a", Props{"n": 1}, "L"), "T", b.PutNode("x", Props{"n": 2}, "L"), Props{"w": 1})
		}).Position
		var id graph.NodeID
		must(t, c.Update(patiently(t), func(tx *Tx) error {
			var b Batch
			b.DeleteNode(Key("x"), Detach)
			b.Set(Key("a"), Props{"n": 5})
			made := b.CreateNode("b", Props{"n": 3}, "L")
			link := b.AddEdge(Key("a"), "T", made, Props{"w": 7})
			result, err := tx.Write(&b)
			must(t, err)
			id = result.NodeID(made)

			_, err = tx.Node(Key("x"))
			wantError(t, err, graph.ErrNotFound)
			node, err1 := tx.Node(NodeID(id))
			edge, err2 := tx.Edge(result.EdgeID(link))
			n, err3 := tx.Property(Key("a"), "n")
			w, err4 := tx.Property(EdgeID(edge.ID), "w")
			none, err5 := tx.Property(Key("a"), "none")
			edges, err6 := collect(tx.EdgesOf(Key("a"), Follow{}))
			found, err7 := collect(tx.FindEdges("T", Criteria{Properties: []string{"w"}}))
			path, err8 := tx.ShortestPath(Key("a"), Key("b"), PathOptions{Weight: "w"})
			count, err9 := tx.Count(graph.Label("L"))
			must(t, errors.Join(err1, err2, err3, err4, err5, err6, err7, err8, err9))
			scanned := keysOf(t, tx.Nodes("L"))
			got := fmt.Sprintln(node.Key, edge.To, n, w, none.IsNull(), edges, found, path.Cost, count, scanned == "ab" || scanned == "ba",
				keysOf(t, tx.Neighbors(Key("a"), Follow{}, 2)), keysOf(t, tx.FindNodes("L", Criteria{Properties: []string{"n"}})))
			if diff := cmp.Diff(fmt.Sprintln("b", id, 5, 7, true, []graph.Edge{edge}, []graph.Edge{edge}, 7, 2, true, "b", "ba"), got); diff != "" {
				t.Errorf("through %s: %s", m.ID, diff)
			}
			_, err = c.Node(t.Context(), Key("b"))
			wantError(t, err, graph.ErrNotFound)
			return nil
		}))
		if got := c.Position().Revision; got != before.Revision+1 {
			t.Errorf("the session went from %d to %d", before.Revision, got)
		}
		if node, err := c.Node(t.Context(), Key("b"), Session); err != nil || node.ID != id {
			t.Errorf("got %+v, %v; want id %d", node, err, id)
		}
	}
}

func TestRollback(t *testing.T) {
	c, own := startReal(t), errors.New("own")
	create := func(tx *Tx) { must(t, stage(tx, func(b *Batch) { b.CreateNode("a", nil) })) }
	if err := c.Update(t.Context(), func(tx *Tx) error { create(tx); return own }); !errors.Is(err, own) {
		t.Errorf("got %v", err)
	}
	func() {
		defer func() {
			if got := recover(); got != "own" {
				t.Errorf("recovered %v", got)
			}
		}()
		_ = c.Update(t.Context(), func(tx *Tx) error { create(tx); panic("own") })
	}()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	wantError(t, c.Update(ctx, func(tx *Tx) error {
		create(tx)
		cancel()
		_, err := tx.Node(Key("a"))
		wantError(t, err, context.Canceled, ErrNotCommitted)
		return nil
	}), context.Canceled, ErrNotCommitted)
	wantCount(t, c, graph.Label(""), 0)
}

func TestFailedStatementLeavesTheTransactionOpen(t *testing.T) {
	c := startReal(t)
	must(t, c.Update(t.Context(), func(tx *Tx) error {
		must(t, stage(tx, func(b *Batch) { b.CreateNode("a", nil) }))
		err := stage(tx, func(b *Batch) { b.CreateNode("b", nil); b.CreateNode("a", nil) })
		wantError(t, err, graph.ErrExists, ErrNotCommitted)
		if failed, ok := errors.AsType[*Error](err); !ok || failed.Operation != 1 {
			t.Errorf("got %#v", err)
		}
		_, err = collect(tx.EdgesOf(Key("b"), Follow{}))
		wantError(t, err, graph.ErrNotFound)
		_, err = collect(tx.Neighbors(Key("a"), Follow{}, 0))
		wantError(t, err, graph.ErrInvalid)
		return stage(tx, func(b *Batch) { b.CreateNode("c", nil) })
	}))
	if got := keysOf(t, c.Nodes(t.Context(), "")); got != "ac" && got != "ca" {
		t.Errorf("the graph has %q", got)
	}
}

func TestTxIsUselessAfterItsFunction(t *testing.T) {
	c := startReal(t)
	for _, returned := range []error{nil, errors.New("own")} {
		var kept *Tx
		if err := c.Update(t.Context(), func(tx *Tx) error { kept = tx; return returned }); !errors.Is(err, returned) {
			t.Errorf("got %v, want %v", err, returned)
		}
		_, err := kept.Node(Key("a"))
		wantError(t, err, ErrTxDone)
		_, err = collect(kept.Nodes(""))
		wantError(t, err, ErrTxDone)
		wantError(t, stage(kept, func(b *Batch) { b.CreateNode("a", nil) }), ErrTxDone, ErrNotCommitted)
	}
}

func TestStatementsInsideAndAfterALoop(t *testing.T) {
	const nodes = 200 // of 32 KiB, and so many pages
	c := startReal(t)
	commit(t, c, func(b *Batch) {
		for i := range nodes {
			b.CreateNode(fmt.Sprint(i), Props{"text": strings.Repeat("x", 32<<10)}, "L")
		}
	})
	must(t, c.Update(patiently(t), func(tx *Tx) error {
		for _, err := range tx.Nodes("L") {
			must(t, err)
			break
		}
		for node, err := range tx.Nodes("L") {
			must(t, err)
			must(t, stage(tx, func(b *Batch) { b.AddEdge(NodeID(node.ID), "COPY", b.CreateNode("copy"+node.Key, nil, "L"), nil) }))
			if got := keysOf(t, tx.Neighbors(NodeID(node.ID), Follow{}, 1)); got != "copy"+node.Key {
				t.Fatalf("%s leads to %q", node.Key, got)
			}
		}
		var readers sync.WaitGroup
		for range 3 {
			readers.Go(func() {
				if n, err := length(tx.Nodes("L")); n != 2*nodes || err != nil {
					t.Errorf("a concurrent scan got %d nodes, %v", n, err)
				}
			})
		}
		readers.Wait()
		for _, err := range tx.Nodes("L") {
			must(t, err)
			break
		}
		return nil
	}))
	wantCount(t, c, graph.EdgeType("COPY"), nodes)
}

func TestViewSeesOneRevisionAndCannotWrite(t *testing.T) {
	c := startReal(t)
	commit(t, c, func(b *Batch) { b.PutNode("a", nil, "L") })
	for i, level := range []Level{Linearizable, Session, Stale} {
		runs := 0
		must(t, c.View(t.Context(), func(tx *Tx) error {
			runs++
			before := keysOf(t, tx.Nodes("L"))
			commit(t, c, func(b *Batch) { b.PutNode(fmt.Sprint(i), nil, "L") })
			if after := keysOf(t, tx.Nodes("L")); after != before || len(before) != i+1 || runs != 1 {
				t.Errorf("run %d saw %q, then %q", runs, before, after)
			}
			wantError(t, stage(tx, func(b *Batch) { b.PutNode("b", nil) }), graph.ErrInvalid, ErrNotCommitted)
			return nil
		}, level))
	}
}

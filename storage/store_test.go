package storage_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

func TestOnlyATransactionThatWritesTakesARevision(t *testing.T) {
	f := newFixture(t, storage.Options{})
	check(t, f.Update(growRing))
	before, hash, refusal := f.Position(), f.hash(), errors.New("no")
	wantError(t, f.Update(func(tx *storage.Tx) error { return errors.Join(growRing(tx), refusal) }), refusal)
	check(t, f.Update(func(tx *storage.Tx) error {
		return errors.Join(tx.RemoveLabel(1, "absent"), tx.SetNodeProperty(1, "absent", graph.Value{}), tx.SetEdgeProperty(1, "absent", graph.Value{}))
	}))
	func() {
		defer func() { _ = recover() }()
		_ = f.Update(func(tx *storage.Tx) error { panic(growRing(tx)) })
	}()
	if f.Position() != before || before.Revision != 1 || f.hash() != hash {
		t.Errorf("moved from %+v to %+v, or changed the graph", before, f.Position())
	}
	check(t, f.Update(growRing))
	check(t, checkRing(f.view().Reader))
}

func TestApplySkipsOldIndexesAndFailures(t *testing.T) {
	f, w := populated(t)
	refusal := errors.New("no")
	fail := func(d *storage.Draft) error { d.Advance(testTime()); return refusal }
	check(t, f.Apply(w.position.Index, fail))
	wantError(t, f.Apply(w.position.Index+1, fail), refusal)
	f.reopen()
	f.expect(w.model)
}

func TestMisuseIsRefused(t *testing.T) {
	f := newFixture(t, storage.Options{Replicated: true})
	_, negative := storage.Open(t.TempDir(), storage.Options{Replicated: true, MaxDeltaBytes: -1})
	for mention, err := range map[string]error{
		"Raft": f.Update(growRing), "Raft group": f.Checkpoint(t.Context()),
		"Begin": f.tryWrite(growRing), "other than 0": f.Begin(0), "MaxDeltaBytes": negative,
	} {
		if err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("got %v, want an error that mentions %s", err, mention)
		}
	}
}

func TestClosedStoreRefusesEverything(t *testing.T) {
	f := newFixture(t, storage.Options{})
	check(t, f.Update(growRing))
	f.checkpoint()
	stream := f.stream()
	check(t, errors.Join(f.Close(), f.Close()))
	// The directory may by now be another process's.
	f.disk.onChange(func(operation, name string) error {
		t.Errorf("a closed store tried to %s %s", operation, name)
		return errors.ErrUnsupported
	})
	_, viewErr := f.View()
	_, captureErr := f.Capture()
	for _, err := range []error{
		viewErr, captureErr, f.Update(growRing), f.Checkpoint(t.Context()), f.Begin(1), f.install(stream),
		f.Apply(9, func(*storage.Draft) error { return nil }), f.Await(t.Context(), func(storage.Position) bool { return false }),
	} {
		wantError(t, err, storage.ErrClosed)
	}
}

func TestAwait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, reached := newReplica(t), make(chan error, 1)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		go func() { reached <- f.Await(ctx, func(p storage.Position) bool { return p.Revision >= 2 }) }()
		for range 2 {
			if synctest.Wait(); len(reached) > 0 {
				t.Fatalf("returned at %+v", f.Position())
			}
			check(t, f.tryWrite(growRing))
		}
		check(t, <-reached)
		wantError(t, f.Await(ctx, func(p storage.Position) bool { return p.Revision >= 3 }), context.DeadlineExceeded)
	})
}

func TestHashHonoursItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := newReplica(t).view().Hash(ctx)
	wantError(t, err, context.Canceled)
}

func TestReplayRefusesWhatDoesNotFit(t *testing.T) {
	f := newReplica(t)
	first := f.view().Draft()
	check(t, first.Transact(testTime(), growRing))
	encoded := first.Encoded()
	wantError(t, first.Replay(encoded), graph.ErrInvalid, "not free")
	skipping := f.view().Draft()
	skipping.Advance(testTime())
	for name, body := range map[string][]byte{
		"a cut step": encoded[:3], "a cut commit": encoded[:len(encoded)-1], "an unknown step": {63, 1, 0},
		"a repeated revision": slices.Concat(skipping.Encoded(), skipping.Encoded()),
		"id 0":                {1, 0, 0}, "a distant id": {1, 0xff, 0xff, 0xff, 0xff, 0x07, 0},
	} {
		if f.view().Draft().Replay(body) == nil {
			t.Errorf("%s was replayed", name)
		}
	}
}

func TestExhaustedSlotRetiresAndChurnTakesNoSpace(t *testing.T) {
	t.Parallel()
	const uses = 1 << 16
	f := newReplica(t)
	nodes, edges := map[graph.NodeID]bool{}, map[graph.EdgeID]bool{}
	var lastNode graph.NodeID
	var lastEdge graph.EdgeID
	churn := func(n int) (snapshotBytes int64) {
		f.write(func(tx *storage.Tx) {
			for range n {
				lastNode = must(tx.CreateNode("same key"))
				lastEdge = must(tx.CreateEdge(lastNode, "T", lastNode))
				if nodes[lastNode] || edges[lastEdge] || lastNode >= 1<<48 || lastEdge >= 1<<48 {
					t.Fatalf("node %#x or edge %#x is repeated or too large", lastNode, lastEdge)
				}
				nodes[lastNode], edges[lastEdge] = true, true
				if err := errors.Join(tx.SetNodeProperty(lastNode, "p", graph.String("x")), tx.DeleteEdge(lastEdge), tx.DeleteNode(lastNode)); err != nil {
					t.Fatal(err)
				}
			}
		})
		if delta := f.Stats().DeltaBytes; delta > 1<<10 {
			t.Errorf("the delta has %d bytes", delta)
		}
		f.checkpoint()
		return f.Stats().SnapshotBytes
	}
	small := churn(1)
	churn(uses - 2)
	churn(1)
	if want := uint64(uses-1)<<32 | 1; uint64(lastNode) != want || uint64(lastEdge) != want {
		t.Errorf("the last ids of slot 1 are %#x and %#x", lastNode, lastEdge)
	}
	f.reopen()
	if large := churn(1); lastNode != 2 || lastEdge != 2 || large > small+32 {
		t.Errorf("next came the ids %#x and %#x, and the snapshot grew from %d to %d bytes", lastNode, lastEdge, small, large)
	}
}

func TestLinksAllocatesNothing(t *testing.T) {
	f, w := newReplica(t), newWorkload(t, 4)
	measure := func(where string) {
		view, links := f.view(), 0
		known, _ := view.EdgeType("KNOWS")
		allocations := testing.AllocsPerRun(2, func() {
			for _, id := range w.nodeIDs {
				for direction := range graph.Both + 1 {
					for _, edgeType := range [...]storage.EdgeType{storage.AnyType, known} {
						for range view.Links(id, direction, edgeType) {
							links++
						}
					}
				}
			}
		})
		if allocations != 0 || links < 3*4*len(w.edges) || links == 0 {
			t.Errorf("%s: %v allocations for %d links", where, allocations, links)
		}
	}
	for range 5 {
		w.apply(f, 200)
	}
	measure("delta")
	f.checkpoint()
	measure("base")
	w.apply(f, 400)
	measure("both")
}

func nested(depth int) (v graph.Value) {
	for range depth {
		v = graph.List(v)
	}
	return v
}

func TestLimits(t *testing.T) {
	f := newReplica(t)
	check(t, f.tryWrite(growRing)) // node 1 and edge 1
	text := func(n int) string { return strings.Repeat("x", n) }
	large := func(n int) graph.Value { return graph.Bytes(make([]byte, n)) }
	one := graph.Int(1)
	f.write(func(tx *storage.Tx) {
		named := map[string]func(string) error{
			"label":         func(s string) error { return tx.AddLabel(1, s) },
			"edge type":     func(s string) error { _, err := tx.CreateEdge(1, s, 1); return err },
			"property name": func(s string) error { return tx.SetNodeProperty(1, s, one) },
			"name":          func(s string) error { return tx.SetEdgeProperty(1, s, one) },
		}
		for what, use := range named {
			wantError(t, use(""), graph.ErrInvalid, what)
			wantError(t, use("\xff"), graph.ErrInvalid, what, "UTF-8")
			wantError(t, use(text(graph.MaxNameBytes+1)), graph.ErrLimit, what, "1024")
			check(t, use(text(graph.MaxNameBytes)))
		}
		for _, set := range []func(string, graph.Value) error{
			func(name string, v graph.Value) error { return tx.SetNodeProperty(1, name, v) },
			func(name string, v graph.Value) error { return tx.SetEdgeProperty(1, name, v) },
		} {
			wantError(t, set("bad", large(graph.MaxValueBytes+1)), graph.ErrLimit, "bad")
			wantError(t, set("bad", nested(graph.MaxValueDepth+1)), graph.ErrLimit, "bad")
			wantError(t, set("bad", graph.String("\xff")), graph.ErrInvalid, "bad")
			wantError(t, set("bad", graph.LocalTime{Nanos: -1}.Value()), graph.ErrInvalid, "bad")
			check(t, errors.Join(set("large", large(graph.MaxValueBytes)), set("deep", nested(graph.MaxValueDepth))))
		}
		wantError(t, tx.SetNodeProperty(1, graph.KeyProperty, one), graph.ErrInvalid, "_key")
		_, err := tx.CreateNode(text(graph.MaxKeyBytes + 1))
		wantError(t, err, graph.ErrLimit, "4096")
		_, err = tx.CreateNode("\xff")
		wantError(t, err, graph.ErrInvalid, "UTF-8")
		must(tx.CreateNode(text(graph.MaxKeyBytes)))
	})
	hash := f.hash()
	f.checkpoint()
	f.reopen()
	if view := f.view(); f.hash() != hash || view.NodeCount() != 2 || view.EdgeCount() != 2 || !view.NodeProperty(1, "bad").IsNull() {
		t.Error("what is just within the limits did not survive, or what is past them did")
	}
}

func TestTransactionSizeLimit(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	value, accepted := graph.Bytes(make([]byte, graph.MaxValueBytes)), 0
	draft := newReplica(t).view().Draft()
	err := draft.Transact(testTime(), func(tx *storage.Tx) error {
		for id := must(tx.CreateNode("")); accepted < 40; accepted++ {
			if err := tx.SetNodeProperty(id, "p", value); err != nil {
				return err
			}
		}
		return nil
	})
	wantError(t, err, graph.ErrLimit, "256 MiB")
	if accepted != 31 || draft.NodeCount() != 0 {
		t.Errorf("%d values were accepted, and %d nodes kept", accepted, draft.NodeCount())
	}
}

func TestNameLimit(t *testing.T) {
	t.Parallel()
	const most = 1<<16 - 1
	f := newReplica(t)
	f.write(func(tx *storage.Tx) {
		id := must(tx.CreateNode(""))
		for i := range most {
			must(tx.CreateEdge(id, fmt.Sprint(i), id))
		}
		_, err := tx.CreateEdge(id, "one more", id)
		wantError(t, err, graph.ErrLimit, "one more", "65535")
	})
	f.checkpoint()
	view := f.view()
	last, _ := view.EdgeType(fmt.Sprint(most - 1))
	if links := slices.Collect(view.Links(1, graph.Incoming, last)); len(links) != 1 || links[0].Edge() != most || view.EdgeCount() != most {
		t.Errorf("the last type has the links %v, of %d", links, view.EdgeCount())
	}
}

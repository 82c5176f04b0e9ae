package storage_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// newKeyedPair returns a store whose base has the nodes "a" and "b", at revision 1.
func newKeyedPair(t *testing.T) (f *fixture, a, b graph.NodeID) {
	f = newRetainingReplica(t, 1<<20)
	f.write(func(tx *storage.Tx) { a, b = must(tx.CreateNode("a")), must(tx.CreateNode("b")) })
	f.checkpoint()
	return f, a, b
}

func (f *fixture) keysInFeed(revision uint64) string {
	var steps []string
	for _, c := range changesOf(must(f.commitsAfter(revision - 1))[0], nil) {
		steps = append(steps, fmt.Sprintf("%s %s>%s", c.Kind, c.OldKey, c.Key))
	}
	return strings.Join(steps, ", ")
}

func TestKeysOfTheBaseAreSwapped(t *testing.T) {
	f, a, b := newKeyedPair(t)
	f.write(func(tx *storage.Tx) {
		for key, want := range map[string]error{"a": nil, "b": graph.ErrExists, "\xff": graph.ErrInvalid, strings.Repeat("k", graph.MaxKeyBytes+1): graph.ErrLimit} {
			if err := tx.SetKey(a, key); !errors.Is(err, want) {
				t.Errorf("the key %.8q gives %v, want %v", key, err, want)
			}
		}
		check(t, errors.Join(tx.AddLabel(a, "L"), tx.SetKey(a, ""), tx.SetKey(b, "a"), tx.SetKey(a, "b"), tx.RemoveLabel(a, "L")))
	})
	if got, want := f.keysInFeed(2), "label_added >a, key_set a>, key_set b>a, key_set >b, label_removed >b"; got != want {
		t.Errorf("the feed has %s, want %s", got, want)
	}
	for i, step := range []func(){func() {}, func() { f.reopen() }, func() { f.checkpoint() }, func() { f.reopen() }} {
		step()
		view := must(f.View())
		for key, want := range map[string]graph.NodeID{"a": b, "b": a} {
			if got, _ := view.Lookup(key); got != want || view.Key(want) != key {
				t.Errorf("step %d: %q finds node %d, and node %d has the key %q", i, key, got, want, view.Key(want))
			}
		}
		view.Release()
	}
}

func TestChangeOfKeyConflictsWithItsReaders(t *testing.T) {
	for name, c := range map[string]struct {
		read      func(*storage.Tx, graph.NodeID)
		conflicts bool
	}{
		"old key":     {func(tx *storage.Tx, _ graph.NodeID) { tx.Lookup("a") }, true},
		"new key":     {func(tx *storage.Tx, _ graph.NodeID) { tx.Lookup("c") }, true},
		"node's key":  {func(tx *storage.Tx, id graph.NodeID) { tx.Key(id) }, true},
		"whole node":  {func(tx *storage.Tx, id graph.NodeID) { must(tx.Node(id)) }, true},
		"key setter":  {func(tx *storage.Tx, id graph.NodeID) { check(t, tx.SetKey(id, "d")) }, true},
		"another key": {func(tx *storage.Tx, _ graph.NodeID) { tx.Lookup("b") }, false},
		"a property":  {func(tx *storage.Tx, id graph.NodeID) { tx.NodeProperty(id, "p") }, false},
	} {
		f, a, _ := newKeyedPair(t)
		branch := must(f.Branch())
		check(t, branch.Run(func(tx *storage.Tx) error { c.read(tx, a); return nil }))
		f.write(func(tx *storage.Tx) { check(t, tx.SetKey(a, "c")) })
		if err := branch.Validate(); errors.Is(err, graph.ErrConflict) != c.conflicts {
			t.Errorf("%s: got %v", name, err)
		}
		branch.Close()
	}
}

func TestMergedDeletionLogsTheKeyThatVanished(t *testing.T) {
	f, a, _ := newKeyedPair(t)
	branch := must(f.Branch())
	defer branch.Close()
	check(t, branch.Run(func(tx *storage.Tx) error { return tx.DeleteNode(a) }))
	f.write(func(tx *storage.Tx) { check(t, tx.SetKey(a, "c")) })
	check(t, f.tryWrite(func(tx *storage.Tx) error { return tx.Merge(branch) }))
	if got, want := f.keysInFeed(3), "node_deleted >c"; got != want {
		t.Errorf("the feed has %s, want %s", got, want)
	}
}

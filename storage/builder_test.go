package storage_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

func newBuilder(t *testing.T) *storage.Builder {
	b, err := storage.NewBuilder()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = b.Close() })
	return b
}

// The hash covers keys, labels, properties and the rows of both directions.
func TestBuilderMakesWhatTransactionsDo(t *testing.T) {
	for _, size := range []struct{ nodes, types int }{{0, 1}, {1, 3}, {300, 1}, {700, 3}} {
		nodes := size.nodes
		store, err := storage.Open(t.TempDir(), storage.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer store.Close()
		scratch, seeds, founder := t.TempDir(), t.TempDir(), newReplica(t)
		t.Setenv("TMPDIR", scratch)
		b, random := newBuilder(t), rand.New(rand.NewPCG(1, uint64(nodes)))
		var errs []error
		addProperties := func(set func(string, graph.Value) error) {
			values := []graph.Value{graph.Int(7), graph.Float(0.5), graph.Bool(true), graph.String(strings.Repeat("x", 9000)), graph.List(graph.Int(1))}
			for _, name := range random.Perm(5)[:random.IntN(5)] {
				value := values[(name+random.IntN(2))%5]
				errs = append(errs, set(fmt.Sprint("p", name), value), b.AddProperty(fmt.Sprint("p", name), value))
			}
		}
		unique := graph.Definition{Name: "u", Kind: graph.Unique, Scope: graph.Label("L0"), Properties: []string{"absent"}}
		err = store.Update(func(tx *storage.Tx) error {
			for i := range nodes {
				key, label := strings.Repeat(fmt.Sprint(i, "/"), i%3), fmt.Sprint("L", random.IntN(3))
				id, err := tx.CreateNode(key)
				_, built := b.CreateNode(key, label, label)
				errs = append(errs, err, built, tx.AddLabel(id, label))
				addProperties(func(name string, v graph.Value) error { return tx.SetNodeProperty(id, name, v) })
			}
			keys := []string{"", "absent"}
			for i := range nodes {
				keys = append(keys, fmt.Sprint(i, "/"))
			}
			for i, got := range b.LookupAll(nil, keys) {
				if want, _ := tx.Lookup(keys[i]); got != want {
					t.Errorf("the key %q is node %d, want %d", keys[i], got, want)
				}
			}
			for range 5 * nodes {
				from, edgeType, to := graph.NodeID(1+random.IntN(min(nodes, 40))), fmt.Sprint("T", random.IntN(size.types)), graph.NodeID(1+random.IntN(nodes))
				id, err := tx.CreateEdge(from, edgeType, to)
				_, built := b.CreateEdge(from, edgeType, to)
				errs = append(errs, err, built)
				addProperties(func(name string, v graph.Value) error { return tx.SetEdgeProperty(id, name, v) })
			}
			return errors.Join(append(errs, tx.Define(unique))...)
		})
		built, finishErr := b.Finish(t.Context(), unique)
		view, viewErr := store.View()
		if err = errors.Join(err, finishErr, viewErr, b.Close()); err != nil {
			t.Fatal(err)
		}
		defer view.Release()
		dir := filepath.Join(t.TempDir(), "snapshot")
		if err := built.Export(t.Context(), dir, storage.ExportOptions{}); err != nil {
			t.Fatal(err)
		}
		reopened, err := storage.OpenExport(t.Context(), dir)
		if err != nil {
			t.Fatal(err)
		}
		want, _ := view.Hash(t.Context())
		seed := filepath.Join(seeds, "seed")
		check(t, built.WriteSeed(t.Context(), seed))
		wantSeedServed(t, founder, seed, string(want))
		for _, g := range []*storage.Export{built, reopened} {
			if got, err := g.Hash(t.Context()); !bytes.Equal(got, want) || errors.Join(err, g.Close()) != nil {
				t.Errorf("%d nodes: the hash is %x, want %x (%v)", nodes, got, want, err)
			}
		}
		if left, _ := os.ReadDir(scratch); len(left) > 0 {
			t.Errorf("%v is left", left)
		}
	}
}

func TestBuilderRefusesWhatATransactionWould(t *testing.T) {
	b := newBuilder(t)
	errOf := func(_ any, err error) error { return err }
	for i, step := range []struct{ got, want error }{
		{b.AddProperty("p", graph.Int(1)), graph.ErrInvalid},
		{errOf(b.CreateNode("a", "L")), nil},
		{errOf(b.CreateNode("a")), graph.ErrExists},
		{errOf(b.CreateNode("b", "")), graph.ErrInvalid},
		{errOf(b.CreateNode("\xff")), graph.ErrInvalid},
		{b.AddProperty("p", graph.Int(1)), nil},
		{b.AddProperty("p", graph.Int(2)), graph.ErrExists},
		{b.AddProperty(graph.KeyProperty, graph.Int(1)), graph.ErrInvalid},
		{b.AddProperty("q", graph.String("\xff")), graph.ErrInvalid},
		{errOf(b.CreateEdge(1, "T", 2)), graph.ErrNotFound},
		{errOf(b.CreateEdge(1, "", 1)), graph.ErrInvalid},
		{errOf(b.Finish(t.Context(), graph.Definition{Name: "r", Kind: graph.Required, Scope: graph.Label("L"), Properties: []string{"q"}})), graph.ErrConstraint},
	} {
		if !errors.Is(step.got, step.want) {
			t.Errorf("step %d gave %v, want %v", i, step.got, step.want)
		}
	}
}

package storage_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

const tooManyToIndexAtOnce = 20_001

func onUsers(name string, kind graph.DefinitionKind, properties ...string) graph.Definition {
	return graph.Definition{Name: name, Kind: kind, Scope: graph.Label("User"), Properties: properties}
}

func addUser(tx *storage.Tx, key string, n graph.Value) error {
	id, err := tx.CreateNode(key)
	return errors.Join(err, tx.AddLabel(id, "User"), tx.SetNodeProperty(id, "n", n))
}

// addUsers adds the nodes u0, u1 and so on, whose n is their number.
func (f *fixture) addUsers(count int) {
	f.write(func(tx *storage.Tx) {
		for i := range count {
			check(f.t, addUser(tx, fmt.Sprint("u", i), graph.Int(int64(i))))
		}
	})
}

func (f *fixture) define(d graph.Definition) error {
	return f.tryWrite(func(tx *storage.Tx) error { return tx.Define(d) })
}

func (f *fixture) expectBuilt(want ...bool) {
	f.t.Helper()
	view := f.view()
	defer view.Release()
	if got := view.Schema(); !slices.EqualFunc(got, want, func(s storage.DefinitionStatus, built bool) bool { return s.Built == built }) {
		f.t.Fatalf("the schema is %+v, want built to be %v", got, want)
	}
}

func (f *fixture) expectUser(n int64) {
	f.t.Helper()
	view := f.view()
	defer view.Release()
	want, _ := view.Lookup(fmt.Sprint("u", n))
	q := graph.Criteria{Scope: graph.Label("User"), Properties: []string{"n"}, Equal: []graph.Value{graph.Int(n)}}
	if got := slices.Collect(must(view.Find(context.Background(), q))); !slices.Equal(got, []uint64{uint64(want)}) {
		f.t.Fatalf("n = %d finds %v, want %d", n, got, want)
	}
}

func TestDefiningAndDropping(t *testing.T) {
	f := newReplica(t)
	f.addUsers(3)
	without := f.hash()
	check(t, f.define(onUsers("n", graph.Index, "n")))
	asIndex, revision := f.hash(), f.Position().Revision
	if check(t, f.define(onUsers("n", graph.Index, "n"))); f.Position().Revision != revision {
		t.Error("an identical definition took a revision")
	}
	for _, other := range []graph.Definition{onUsers("n", graph.Index, "m"), onUsers("n", graph.Unique, "m"), onUsers("n", graph.Required, "n")} {
		wantError(t, f.define(other), graph.ErrExists, `"n"`, "drop")
	}
	check(t, f.define(onUsers("n", graph.Unique, "n")))
	wantError(t, f.define(onUsers("n", graph.Index, "n")), graph.ErrExists)
	wantError(t, f.define(onUsers("none", graph.Index)), graph.ErrInvalid)
	if asUnique := f.hash(); without == asIndex || asIndex == asUnique {
		t.Error("the hash ignores the schema")
	}
	f.view().Schema()[0].Properties[0] = "changed"
	if got := f.view().Schema(); len(got) != 1 || !got[0].Equal(onUsers("n", graph.Unique, "n")) {
		t.Errorf("the schema is %+v", got)
	}
	f.write(func(tx *storage.Tx) {
		if !must(tx.Drop("n")) || must(tx.Drop("n")) {
			t.Error("Drop should succeed just once")
		}
	})
	if f.hash() != without {
		t.Error("a dropped definition is still in the hash")
	}
}

func TestDefinitionsAreLimited(t *testing.T) {
	t.Parallel()
	f := newReplica(t)
	f.write(func(tx *storage.Tx) {
		for i := range graph.MaxDefinitions {
			check(t, tx.Define(onUsers(fmt.Sprint(i), graph.Index, "n")))
		}
	})
	wantError(t, f.define(onUsers("more", graph.Index, "n")), graph.ErrLimit, "1024")
	check(t, f.define(onUsers("0", graph.Unique, "n")))
	if f.checkpoint(); len(indexFiles(f)) != 1 {
		t.Errorf("definitions of one index have the files %q", indexFiles(f))
	}
}

func TestConstraintErrorsNameTheOffenders(t *testing.T) {
	t.Parallel()
	for _, users := range []int{3, tooManyToIndexAtOnce} {
		f := newReplica(t)
		f.addUsers(users)
		check(t, errors.Join(f.define(onUsers("has n", graph.Required, "n")), f.define(onUsers("one n", graph.Unique, "n"))))
		f.expectBuilt(true, users == 3)
		add := func(key string, n graph.Value) error {
			return f.tryWrite(func(tx *storage.Tx) error { return addUser(tx, key, n) })
		}
		wantError(t, add("twin", graph.Float(1)), graph.ErrConstraint, `"one n"`, `"u1"`, `"twin"`, `"n" = 1.0`)
		wantError(t, add("", graph.Value{}), graph.ErrConstraint, `"has n"`, fmt.Sprint("id ", users+1), `"n"`)
		wantError(t, f.define(onUsers("has m", graph.Required, "n", "m")), graph.ErrConstraint, `"has m"`, `"u0"`, `"m"`)
		f.write(func(tx *storage.Tx) { // a swap is a duplicate only half-way
			check(t, errors.Join(tx.SetNodeProperty(1, "n", graph.Int(1)), tx.SetNodeProperty(2, "n", graph.Int(0))))
		})
		long := strings.Repeat("é", 2000)
		check(t, add(long, graph.String(long)))
		err := add(long+"2", graph.String(long))
		if wantError(t, err, graph.ErrConstraint, "é…"); len(err.Error()) > 1000 {
			t.Errorf("the error has %d bytes", len(err.Error()))
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		for _, kind := range []graph.DefinitionKind{graph.Unique, graph.Required} {
			wantError(t, f.view().Satisfies(ctx, onUsers("c", kind, "n")), context.Canceled)
		}
	}
}

func TestLargeIndexIsBuiltByACheckpointOfItsOwn(t *testing.T) {
	t.Parallel()
	f := newFixture(t, storage.Options{})
	f.addUsers(tooManyToIndexAtOnce)
	f.write(func(tx *storage.Tx) {
		if check(t, tx.Define(onUsers("n", graph.Index, "n"))); tx.Schema()[0].Built {
			t.Error("a large index was built while writers waited")
		}
	})
	check(t, f.Await(t.Context(), func(storage.Position) bool { return f.Stats().DeltaBytes == 0 }))
	f.expectBuilt(true)
	f.expectUser(12345)
}

func TestIndexOfLongValuesWaitsForACheckpoint(t *testing.T) {
	t.Parallel()
	f := newReplica(t)
	f.addUsers(2)
	f.write(func(tx *storage.Tx) {
		for _, letter := range []string{"a", "b"} {
			check(t, addUser(tx, letter, graph.String(strings.Repeat(letter, graph.MaxValueBytes))))
		}
	})
	check(t, f.define(onUsers("n", graph.Index, "n")))
	f.expectBuilt(false)
	f.checkpoint()
	f.expectBuilt(true)
	f.expectUser(1)
}

func TestIndexCountsInTheDeltaUntilDropped(t *testing.T) {
	f := newReplica(t)
	f.addUsers(100)
	f.checkpoint()
	if check(t, f.define(onUsers("n", graph.Index, "n"))); f.Stats().DeltaBytes < 100*16 {
		t.Errorf("100 entries count as %d bytes", f.Stats().DeltaBytes)
	}
	if f.write(func(tx *storage.Tx) { must(tx.Drop("n")) }); f.Stats().DeltaBytes != 0 {
		t.Errorf("a dropped index counts as %d bytes", f.Stats().DeltaBytes)
	}
}

func TestIndexFileBelongsToOneSnapshotAndDefinition(t *testing.T) {
	f := newReplica(t)
	check(t, errors.Join(f.define(onUsers("n", graph.Index, "n")), f.define(onUsers("m", graph.Index, "m"))))
	older := f.checkpoint()
	stale := filesIn(t, filepath.Join(older, "indexes"))
	f.addUsers(3)
	dir := filepath.Join(f.checkpoint(), "indexes")
	if slices.Contains(namesIn(t, older), "indexes") {
		t.Error("the older snapshot kept its indexes")
	}
	right, names := filesIn(t, dir), namesIn(t, dir)
	for _, wrong := range []map[string]string{stale, {names[0]: right[names[1]], names[1]: right[names[0]]}} {
		check(t, f.Close())
		for name, data := range wrong {
			check(t, os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600))
		}
		check(t, f.open())
		if warning := f.takeWarnings(); warning == nil || !strings.Contains(warning.Error(), `rebuilt the index "m"`) {
			t.Errorf("the warning is %v", warning)
		}
		f.expectUser(2)
	}
}

func TestFailureWhileIndexingFailsOnlyTheCheckpoint(t *testing.T) {
	f := newReplica(t)
	f.addUsers(40)
	check(t, errors.Join(f.define(onUsers("n", graph.Index, "n")), f.define(onUsers("m", graph.Index, "m"))))
	capture, errFull := must(f.Capture()), errors.New("disk full")
	defer capture.Release()
	failures := 0
	for failAt := 1; ; failAt++ {
		operations := 0
		f.disk.onChange(func(_, name string) error {
			if strings.Contains(name, ".idx") {
				if operations++; operations == failAt {
					return errFull
				}
			}
			return nil
		})
		staged, err := capture.Write(t.Context())
		if err == nil {
			staged.Discard()
		} else {
			wantError(t, err, errFull, "building the index")
			failures++
		}
		if left := namesIn(t, filepath.Join(f.dir, "snapshots")); len(left) > 0 {
			t.Fatalf("operation %d left %q", failAt, left)
		}
		if f.expectUser(7); operations < failAt {
			break
		}
	}
	if failures == 0 {
		t.Error("no checkpoint failed")
	}
}

func TestFindRefusesAMalformedQuery(t *testing.T) {
	_, err := newReplica(t).view().Find(context.Background(), graph.Criteria{Scope: graph.Label("User"), Equal: []graph.Value{graph.Int(1)}})
	wantError(t, err, graph.ErrInvalid)
}

func TestCountWithoutANameCountsAll(t *testing.T) {
	f := newReplica(t)
	f.addUsers(3)
	f.write(func(tx *storage.Tx) { must(tx.CreateEdge(1, "T", must(tx.CreateNode("")))) })
	view := f.view()
	got := []int{view.Count(graph.Label("")), view.Count(graph.EdgeType("")), view.Count(graph.Label("T")), view.Count(graph.EdgeType("User"))}
	if !slices.Equal(got, []int{4, 1, 0, 0}) {
		t.Errorf("the counts are %v", got)
	}
}

package storage_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// newBackup returns a snapshot without caches, and the workload that made it.
func newBackup(t *testing.T) (string, *workload) {
	f, w := newReplica(t), newWorkload(t, 1)
	for range 5 {
		w.apply(f, 40)
	}
	dir := f.checkpoint()
	check(t, errors.Join(f.Close(), os.RemoveAll(filepath.Join(dir, "mapped"))))
	return dir, w
}

func restore(t *testing.T, dir, backup string, history uint64) error {
	return storage.Restore(t.Context(), dir, backup, storage.RestoreOptions{FS: newDisk(t), History: history})
}

func openAt(t *testing.T, dir string) *fixture {
	f := &fixture{t: t, dir: dir, disk: newDisk(t)}
	f.opts.FS, f.opts.Warn = f.disk, func(err error) { t.Errorf("warned: %v", err) }
	check(t, f.open())
	t.Cleanup(func() { check(t, f.Close()) })
	return f
}

func TestRestoreGivesTheSameGraphUnderANewHistory(t *testing.T) {
	backup, w := newBackup(t)
	before := filesIn(t, backup)
	for dir, history := range map[string]uint64{t.TempDir(): 42, filepath.Join(t.TempDir(), "not", "there"): 0} {
		check(t, restore(t, dir, backup, history))
		f, want := openAt(t, dir), w.clone()
		want.position.History = f.Position().History
		if got := want.position.History; got == 0 || got == testHistory || history != 0 && got != history {
			t.Errorf("asked for history %d and got %d", history, got)
		}
		f.expect(want)
		copied := filesIn(t, f.SnapshotDir(want.position.Index))
		for name, contents := range before {
			if rewritten := name == "manifest.json" || name == "graft/header.json"; (copied[name] != contents) != rewritten {
				t.Errorf("%s should differ from its source: %t", name, rewritten)
			}
		}
	}
	if !maps.Equal(before, filesIn(t, backup)) {
		t.Error("the source has changed")
	}
}

func TestRestoredStoreGoesOnFromAnyIndex(t *testing.T) {
	source := newReplica(t)
	source.addUsers(3)
	check(t, source.define(onUsers("by_n", graph.Unique, "n")))
	files, at := listedFiles(t, source.checkpoint()), source.Position().Index
	for index, want := range map[uint64]uint64{0: 1, 1: 1, 900: 900, math.MaxUint64: 1} {
		header := strings.Replace(files["graft/header.json"], fmt.Sprintf(`"index":%d,`, at), fmt.Sprintf(`"index":%d,`, index), 1)
		backup, dir := t.TempDir(), t.TempDir()
		check(t, os.Mkdir(filepath.Join(backup, "graft"), 0o700))
		for name, contents := range files.with("graft/header.json", header) {
			check(t, os.WriteFile(filepath.Join(backup, name), []byte(contents), 0o400))
		}
		check(t, restore(t, dir, backup, 0))
		f := openAt(t, dir)
		if f.Position().Index != want || f.hash() != source.hash() {
			t.Fatalf("index %d was restored at %d, want %d, or with another graph", index, f.Position().Index, want)
		}
		wantError(t, f.Update(func(tx *storage.Tx) error { return addUser(tx, "twin", graph.Int(1)) }), graph.ErrConstraint)
		for n := range int64(3) {
			check(t, f.Update(func(tx *storage.Tx) error { return addUser(tx, fmt.Sprint("new", n), graph.Int(100+n)) }))
			f.reopen()
			check(t, f.Checkpoint(t.Context()))
			f.reopen()
			f.expectUser(1)
			if view := f.view(); view.NodeCount() != 4+int(n) {
				t.Fatalf("%d nodes after %d commits", view.NodeCount(), n+1)
			}
		}
	}
}

func TestRestoreOverwritesNothing(t *testing.T) {
	backup, _ := newBackup(t)
	restored, stranger := t.TempDir(), t.TempDir()
	check(t, restore(t, restored, backup, 0))
	for _, name := range []string{"restoring", "notes.txt"} {
		check(t, os.WriteFile(filepath.Join(stranger, name), nil, 0o600))
	}
	for _, dir := range []string{restored, stranger, newReplica(t).dir} {
		before := filesIn(t, dir)
		wantError(t, restore(t, dir, backup, 0), storage.ErrNotEmpty, dir)
		if !maps.Equal(before, filesIn(t, dir)) {
			t.Errorf("%s has changed", dir)
		}
	}
}

func TestRestoreRefusesBeforeItMakesAnything(t *testing.T) {
	backup, _ := newBackup(t)
	dir := filepath.Join(t.TempDir(), "new")
	for mention, err := range map[string]error{
		"manifest.json":       restore(t, dir, t.TempDir(), 0),
		"already of history":  restore(t, dir, backup, testHistory),
		"one holds the other": restore(t, filepath.Join(backup, "inside"), backup, 0),
	} {
		if err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("got %v, want an error that mentions %q", err, mention)
		}
	}
	for name, contents := range filesIn(t, backup) {
		path := filepath.Join(backup, name)
		damage(t, path)
		if name == "manifest.json" {
			check(t, os.Truncate(path, 10))
		}
		wantError(t, restore(t, dir, backup, 0), storage.ErrDamaged, path)
		check(t, os.WriteFile(path, []byte(contents), 0o600))
	}
	if names := namesIn(t, filepath.Dir(dir)); len(names) > 0 {
		t.Errorf("%q was made", names)
	}
}

func TestCancelledRestoreIsRefusedUntilRepeated(t *testing.T) {
	backup, w := newBackup(t)
	dir, disk := t.TempDir(), newDisk(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	disk.onChange(func(operation, _ string) error {
		if operation == "write" {
			wantError(t, restore(t, dir, backup, 0), storage.ErrLocked)
			cancel()
		}
		return nil
	})
	wantError(t, storage.Restore(ctx, dir, backup, storage.RestoreOptions{FS: disk}), context.Canceled)
	_, err := storage.Open(dir, storage.Options{})
	wantError(t, err, storage.ErrUnfinishedRestore, dir, "run the restore again")
	check(t, restore(t, dir, backup, 42))
	w.position.History = 42
	openAt(t, dir).expect(w.model)
}

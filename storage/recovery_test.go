package storage_test

import (
	"encoding/json"
	"errors"
	"hash/crc32"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/sealed"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/wal"
)

func writeFile(t *testing.T, path, contents string) {
	t.Helper()
	check(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(contents), 0o600)))
}

func editManifest(t *testing.T, dir string, edit func(*snapshot.Manifest)) {
	manifest := must(snapshot.ReadManifest(nil, dir))
	edit(&manifest)
	writeFile(t, filepath.Join(dir, "manifest.json"), string(must(json.Marshal(manifest))))
}

// rewriteListed changes a file of a snapshot, and its checksum to match.
func rewriteListed(t *testing.T, dir, name string, edit func(string) string) {
	contents := edit(string(must(os.ReadFile(filepath.Join(dir, name)))))
	writeFile(t, filepath.Join(dir, name), contents)
	editManifest(t, dir, func(m *snapshot.Manifest) {
		i := slices.IndexFunc(m.Files, func(f snapshot.File) bool { return f.Name == name })
		m.Files[i].Size, m.Files[i].CRC32C = int64(len(contents)), crc32.Checksum([]byte(contents), crc32.MakeTable(crc32.Castagnoli))
	})
}

func addUnknownFeature(t *testing.T, dir string) {
	rewriteListed(t, dir, "graft/header.json", func(s string) string { return strings.Replace(s, `"graft-1"`, `"graft-1","teleport"`, 1) })
}

func (f *fixture) expectRefusedUntouched(kind error, mentions ...string) {
	f.t.Helper()
	before := filesIn(f.t, f.dir)
	for range 2 { // the first must not keep the lock
		wantError(f.t, f.open(), kind, mentions...)
	}
	if after := filesIn(f.t, f.dir); !maps.Equal(before, after) {
		f.t.Errorf("files changed: from %q to %q", slices.Sorted(maps.Keys(before)), slices.Sorted(maps.Keys(after)))
	}
}

func TestSecondOpenIsRefused(t *testing.T) {
	f := newFixture(t, storage.Options{})
	f.expectRefusedUntouched(storage.ErrLocked, f.dir)
	check(t, f.Update(addKilobytes(1)))
}

func TestLaterReleaseIsRefusedUntouched(t *testing.T) {
	for name, upgrade := range map[string]func(t *testing.T, dataDir, snapshotDir string){
		"directory format": func(t *testing.T, dir, _ string) {
			writeFile(t, filepath.Join(dir, "store.json"), string(sealed.Marshal(map[string]any{"format": 2, "history": []int{1, 2}})))
		},
		"manifest version": func(t *testing.T, _, dir string) { editManifest(t, dir, func(m *snapshot.Manifest) { m.Version = 4 }) },
		"feature":          func(t *testing.T, _, dir string) { addUnknownFeature(t, dir) },
	} {
		t.Run(name, func(t *testing.T) {
			f, _ := populated(t)
			check(t, f.Close())
			writeFile(t, filepath.Join(f.dir, "snapshots", "staging-1", "theirs"), "x")
			upgrade(t, f.dir, f.SnapshotDir(f.Stats().Snapshot.Index))
			f.expectRefusedUntouched(storage.ErrUnsupported, f.dir, "upgrade")
		})
	}
}

func TestDamagedOrMissingLabelIsRefused(t *testing.T) {
	f, _ := populated(t)
	check(t, f.Close())
	path := filepath.Join(f.dir, "store.json")
	damage(t, path)
	f.expectRefusedUntouched(storage.ErrDamaged, path)
	check(t, os.Remove(path))
	f.expectRefusedUntouched(storage.ErrDamaged, path)
}

func TestFilesOfAnotherHistoryAreRefused(t *testing.T) {
	for _, snapshotted := range []bool{false, true} {
		f, other := newFixture(t, storage.Options{}), newFixture(t, storage.Options{})
		check(t, f.Update(addKilobytes(1)))
		if snapshotted {
			f.checkpoint()
		}
		wantError(t, f.Begin(other.Position().History), storage.ErrForeignHistory)
		check(t, f.Close())
		writeFile(t, filepath.Join(f.dir, "store.json"), filesIn(t, other.dir)["store.json"])
		f.expectRefusedUntouched(storage.ErrForeignHistory, f.dir)
	}
}

func commitWithAttachment(t *testing.T, f *fixture, attachment string) (dir string) {
	capture := must(f.Capture())
	defer capture.Release()
	staged := must(capture.Write(t.Context()))
	check(t, errors.Join(staged.Attach([]byte(attachment)), staged.Commit()))
	return f.SnapshotDir(capture.Position().Index)
}

// stateFiles returns the files of a snapshot that depend on its state alone.
func stateFiles(t *testing.T, dir string) map[string]string {
	files := filesIn(t, dir)
	delete(files, "manifest.json")
	return files
}

func TestDamagedSnapshotIsRebuilt(t *testing.T) {
	f, w := populated(t)
	dir := commitWithAttachment(t, f, "term 7")
	position, want := f.Position(), stateFiles(t, dir)
	w.apply(f, 30)
	expectRebuilt := func(mention string, harm func()) {
		t.Helper()
		check(t, f.Close())
		harm()
		check(t, f.open())
		if warning := f.takeWarnings(); warning == nil || !strings.Contains(warning.Error(), mention) {
			t.Errorf("the warning %q does not mention %s", warning, mention)
		}
		if f.Stats().Snapshot != position || !maps.Equal(stateFiles(t, dir), want) || string(must(f.Attachment(position.Index))) != "term 7" {
			t.Fatalf("after damage to %s the snapshot is not as it was", mention)
		}
		if names := namesIn(t, filepath.Dir(dir)); len(names) != 2 {
			t.Errorf("the snapshots are %q", names)
		}
		f.expect(w.model)
	}
	for _, file := range append(must(snapshot.ReadManifest(nil, dir)).Files, snapshot.File{Name: "manifest.json"}) {
		path := filepath.Join(dir, file.Name)
		if file.Name != "manifest.json" {
			expectRebuilt(path, func() { damage(t, path) })
		}
		expectRebuilt(path, func() { check(t, os.Remove(path)) })
	}
	// Files that disagree, though each has the right checksum.
	for _, name := range []string{"graft/nodes.bin", "graft/edges.bin", "graft/values.bin", "graft/vacancies.bin", "graft/meta.bin", "labels.bin"} {
		expectRebuilt(dir, func() {
			rewriteListed(t, dir, name, func(s string) string { return strings.Repeat("\xfe", len(s)) })
		})
	}
	expectRebuilt(dir, func() { // a crash in the middle of a rebuild
		check(t, os.Rename(dir, dir+".damaged"))
		writeFile(t, filepath.Join(filepath.Dir(dir), "staging-1", "graft", "half"), "x")
	})
}

func TestFirstSnapshotIsRebuiltFromTheLogAlone(t *testing.T) {
	f, w := populated(t)
	check(t, f.Close())
	damage(t, filepath.Join(f.SnapshotDir(f.Stats().Snapshot.Index), "csr.bin"))
	check(t, f.open())
	f.expect(w.model)
}

func TestSnapshotThatCannotBeRebuiltIsRefused(t *testing.T) {
	for name, harm := range map[string]func(t *testing.T, f *fixture, previous string){
		"no log":           func(t *testing.T, f *fixture, _ string) { check(t, os.RemoveAll(filepath.Join(f.dir, "wal"))) },
		"previous damaged": func(t *testing.T, _ *fixture, previous string) { damage(t, filepath.Join(previous, "csr.bin")) },
	} {
		t.Run(name, func(t *testing.T) {
			f, _ := populated(t)
			previous := f.SnapshotDir(f.Stats().Snapshot.Index)
			path := filepath.Join(f.checkpoint(), "properties.bin")
			check(t, f.Close())
			damage(t, path)
			harm(t, f, previous)
			f.expectRefusedUntouched(storage.ErrDamaged, path)
		})
	}
}

// Running out of memory or descriptors says nothing about the files.
func TestUnreadableSnapshotIsNotCalledDamaged(t *testing.T) {
	f, w := populated(t)
	check(t, f.Close())
	f.disk.onChange(func(operation, _ string) error { return errorIf(operation == "map", syscall.ENOMEM) })
	f.expectRefusedUntouched(syscall.ENOMEM)
	if err := f.open(); errors.Is(err, storage.ErrDamaged) {
		t.Errorf("reported as damage: %v", err)
	}
	f.disk.onChange(nil)
	check(t, f.open())
	f.expect(w.model)
}

func TestHalfWrittenSnapshotIsSwept(t *testing.T) {
	f, _ := populated(t)
	snapshots := filepath.Join(f.dir, "snapshots")
	writeFile(t, filepath.Join(snapshots, "staging-9", "csr.bin"), "half")
	f.reopen()
	if names := namesIn(t, snapshots); len(names) != 1 {
		t.Errorf("the snapshots are %q", names)
	}
}

func TestLogOfAStoreAlone(t *testing.T) {
	closedAfterThree := func(t *testing.T) (f *fixture, segment string) {
		f = newFixture(t, storage.Options{})
		check(t, errors.Join(f.Update(addKilobytes(1)), f.Update(addKilobytes(1)), f.Update(addKilobytes(1)), f.Close()))
		return f, filepath.Join(f.dir, "wal", "00000000000000000001.wal")
	}
	t.Run("a torn tail is cut", func(t *testing.T) {
		f, segment := closedAfterThree(t)
		check(t, errors.Join(os.Truncate(segment, must(os.Stat(segment)).Size()-1), f.open()))
		if n := f.view().NodeCount(); n != 2 || f.takeWarnings() == nil {
			t.Errorf("%d nodes; want 2, and a warning", n)
		}
	})
	t.Run("damage before a commit is refused", func(t *testing.T) {
		f, segment := closedAfterThree(t)
		damage(t, segment)
		f.expectRefusedUntouched(storage.ErrDamaged, segment)
	})
	t.Run("a record that makes no sense is refused", func(t *testing.T) {
		f, segment := closedAfterThree(t)
		log := must(wal.Open(filepath.Dir(segment), 0, 0, wal.Options{}, func(wal.Record) error { return nil }))
		check(t, errors.Join(log.Append(log.History(), wal.Record{Index: 4, Previous: 3, Body: []byte{2, 99, 0, 0}}), log.Close()))
		f.expectRefusedUntouched(storage.ErrDamaged, "record 4", filepath.Dir(segment))
	})
	t.Run("a commit that cannot be synced is not shown", func(t *testing.T) {
		f, _ := closedAfterThree(t)
		check(t, f.open())
		f.disk.onChange(func(operation, _ string) error { return errorIf(operation == "sync", syscall.EIO) })
		wantError(t, f.Update(addKilobytes(1)), syscall.EIO)
		if n := f.view().NodeCount(); n != 3 {
			t.Errorf("%d nodes, want 3", n)
		}
		wantError(t, f.Close(), syscall.EIO)
	})
}

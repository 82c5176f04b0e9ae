package storage_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/vfs"
)

// wantSeedServed requires the graph both from the seed's own caches and from caches built again.
func wantSeedServed(t *testing.T, f *fixture, seed, hash string) {
	t.Helper()
	given := must(os.Stat(filepath.Join(seed, "mapped", "in.csr")))
	check(t, errors.Join(must(f.Seed(t.Context(), seed)).Commit(), os.RemoveAll(seed)))
	cache := filepath.Join(f.SnapshotDir(1), "mapped")
	if !os.SameFile(given, must(os.Stat(filepath.Join(cache, "in.csr")))) {
		t.Error("the seed's cache was not kept")
	}
	for _, from := range []string{"the seed's cache", "a new cache"} {
		if f.reopen(); f.hash() != hash {
			t.Errorf("%s has another graph", from)
		}
		check(t, os.RemoveAll(cache))
	}
}

// seededDisk has a seed in /seed, whose graph has the hash.
func seededDisk(t *testing.T) (_ *crashfs.FS, hash string) {
	b, dir, disk := newBuilder(t), t.TempDir(), crashfs.New(1)
	must(b.CreateEdge(must(b.CreateNode("a", "L")), "T", must(b.CreateNode("b"))))
	check(t, b.AddProperty("p", graph.Int(1)))
	built := must(b.Finish(t.Context()))
	defer built.Close()
	check(t, built.WriteSeed(t.Context(), dir))
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return errors.Join(err, vfs.MakeDir(disk, "/seed/"+name))
		}
		return vfs.ReplaceFile(disk, "/seed/"+name, must(os.ReadFile(filepath.Join(dir, name))))
	}))
	return disk, string(must(built.Hash(t.Context())))
}

// plant does what a founder does, unless that has been done, and returns the graph's hash.
func plant(t *testing.T, disk *crashfs.FS) string {
	store := must(storage.Open("/data", storage.Options{FS: disk, Replicated: true}))
	defer store.Close()
	if check(t, store.Begin(testHistory)); store.Position().Index == 0 {
		check(t, must(store.Seed(t.Context(), "/seed")).Commit())
	}
	check(t, disk.RemoveAll("/seed"))
	view := must(store.View())
	defer view.Release()
	return string(must(view.Hash(t.Context())))
}

func TestPowerCutAtEveryOperationOfSeeding(t *testing.T) {
	t.Parallel()
	for _, canLink := range []bool{true, false} {
		disk, want := seededDisk(t)
		var cuts []*crashfs.FS
		copied := false
		disk.Intercept(func(op crashfs.Op) error {
			for _, loss := range lossesAt(len(cuts)) {
				cuts = append(cuts, disk.AfterPowerCut(loss))
			}
			if copied = copied || op.Kind == crashfs.Create && strings.HasSuffix(op.Path, "csr.bin"); op.Kind == crashfs.Link && !canLink {
				return errors.ErrUnsupported
			}
			return nil
		})
		if plant(t, disk) != want || copied == canLink {
			t.Fatalf("with links %v: another graph, or copied is %v", canLink, copied)
		}
		for n, cut := range append(cuts, disk.AfterPowerCut(crashfs.ForgetAll)) {
			if plant(t, cut) != want {
				t.Fatalf("with links %v: another graph after cut %d", canLink, n)
			}
		}
	}
}

package vfs_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/storage/vfs"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fileWith(t *testing.T, contents string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(name, []byte(contents), 0o600))
	return name
}

func wantContents(t *testing.T, name, want string) {
	t.Helper()
	if got, err := vfs.ReadFile(vfs.OS{}, name); string(got) != want || err != nil {
		t.Errorf("got %.40q (%d bytes), want %.40q (%d): %v", got, len(got), want, len(want), err)
	}
}

// spyFS is the real filesystem, except that it notes each step and fails one.
type spyFS struct {
	vfs.OS
	failing  string
	steps    []string
	written  int
	syncedAt []int
	dirs     []string // synced
}

func (s *spyFS) do(step string, action func() error) error {
	if s.steps = append(s.steps, step); step == s.failing {
		return os.ErrPermission
	}
	return action()
}

func (s *spyFS) Create(name string) (vfs.File, error) {
	f, err := s.OS.Create(name)
	return spyFile{f, s}, err
}

func (s *spyFS) Rename(from, to string) error {
	return s.do("rename", func() error { return s.OS.Rename(from, to) })
}

func (s *spyFS) SyncDir(name string) error {
	s.dirs = append(s.dirs, name)
	return s.do("syncdir", func() error { return s.OS.SyncDir(name) })
}

type spyFile struct {
	vfs.File
	fs *spyFS
}

func (f spyFile) Write(p []byte) (n int, err error) {
	err = f.fs.do("write", func() error { n, err = f.File.Write(p); return err })
	f.fs.written += n
	return n, err
}

func (f spyFile) Sync() error {
	f.fs.syncedAt = append(f.fs.syncedAt, f.fs.written)
	return f.fs.do("sync", f.File.Sync)
}

func TestReplaceFileSyncsAroundTheRename(t *testing.T) {
	disk, name := &spyFS{}, fileWith(t, "old")
	check(t, vfs.ReplaceFile(disk, name, []byte("new")))
	wantContents(t, name, "new")
	if got := strings.Join(disk.steps, " "); got != "write sync rename syncdir" {
		t.Error(got)
	}
}

func TestFailedReplaceLeavesOneWholeFile(t *testing.T) {
	for failing, want := range map[string]string{"write": "old", "sync": "old", "rename": "old", "syncdir": "new"} {
		disk, name := &spyFS{failing: failing}, fileWith(t, "old")
		if err := vfs.ReplaceFile(disk, name, []byte("new")); !errors.Is(err, os.ErrPermission) {
			t.Errorf("failing %s: %v", failing, err)
		}
		wantContents(t, name, want)
		if entries, err := disk.ReadDir(filepath.Dir(name)); len(entries) != 1 {
			t.Errorf("failing %s leaves %v: %v", failing, entries, err)
		}
	}
}

func TestMakeDirSyncsEachNewEntry(t *testing.T) {
	disk, root := &spyFS{}, t.TempDir()
	for range 2 {
		check(t, vfs.MakeDir(disk, filepath.Join(root, "a", "b")+string(filepath.Separator)))
	}
	// The first and the last are for a directory that was found empty.
	if a := filepath.Join(root, "a"); !slices.Equal(disk.dirs, []string{filepath.Dir(root), root, a, a}) {
		t.Errorf("synced %v", disk.dirs)
	}
	if vfs.MakeDir(disk, fileWith(t, "")) == nil {
		t.Error("a file passes for a directory")
	}
}

func TestPacedSyncsEveryFourMegabytes(t *testing.T) {
	disk, name := &spyFS{}, fileWith(t, "")
	f, err := disk.Create(name)
	check(t, err)
	paced := vfs.Paced(f)
	defer paced.Close()
	contents := strings.Repeat("0123456", 9<<20/7)
	for _, part := range []string{contents[:5], "", contents[5:]} {
		if n, err := paced.Write([]byte(part)); n != len(part) || err != nil {
			t.Fatalf("wrote %d of %d bytes: %v", n, len(part), err)
		}
	}
	wantContents(t, name, contents)
	if !slices.Equal(disk.syncedAt, []int{4 << 20, 8 << 20}) {
		t.Errorf("synced at %v", disk.syncedAt)
	}

	disk.failing = "sync"
	if n, err := paced.Write([]byte(contents)); n != 12<<20-len(contents) || !errors.Is(err, os.ErrPermission) {
		t.Errorf("with a failing sync it wrote %d bytes: %v", n, err)
	}
}

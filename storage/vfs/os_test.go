//go:build unix

package vfs_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/storage/vfs"
)

// openers returns each method that opens a file.
func openers() map[string]func(string) (io.Closer, error) {
	var disk vfs.OS
	return map[string]func(string) (io.Closer, error){
		"Create": func(name string) (io.Closer, error) { return disk.Create(name) },
		"Append": func(name string) (io.Closer, error) { return disk.Append(name) },
		"Open":   func(name string) (io.Closer, error) { return disk.Open(name) },
		"Map":    func(name string) (io.Closer, error) { return disk.Map(name) },
		"Lock":   disk.Lock,
	}
}

func TestRewriteWritesTheSameContents(t *testing.T) {
	contents := strings.Repeat("seven b", 20_000)
	name, past := fileWith(t, contents), time.Unix(1000, 0)
	check(t, errors.Join(os.Chtimes(name, past, past), vfs.OS{}.Rewrite(name)))
	wantContents(t, name, contents)
	if info, err := os.Stat(name); err != nil || !info.ModTime().After(past) {
		t.Errorf("the file was not written: %v", err)
	}
}

func TestCreateEmptiesAndAppendFollowsTruncate(t *testing.T) {
	disk, name := vfs.OrOS(nil), fileWith(t, "old contents")
	f, err := disk.Create(name)
	check(t, err)
	_, err = f.Write([]byte("abcd"))
	check(t, errors.Join(err, f.Close()))
	wantContents(t, name, "abcd")

	f, err = disk.Append(name)
	check(t, err)
	check(t, f.Truncate(2))
	_, err = f.Write([]byte("X"))
	check(t, errors.Join(err, f.Sync(), f.Close()))
	wantContents(t, name, "abX")
}

func TestMissingFiles(t *testing.T) {
	name := filepath.Join(t.TempDir(), "missing", "file")
	for method, open := range openers() {
		if f, err := open(name); f != nil || !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: %v, %v", method, f, err)
		}
	}
	if err := (vfs.OS{}).SyncDir(name); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("SyncDir: %v", err)
	}
	check(t, vfs.OS{}.RemoveAll(name))
}

func TestSymbolicLinksAreNotOpened(t *testing.T) {
	target := fileWith(t, "precious")
	link := target + ".link"
	check(t, os.Symlink(target, link))
	for method, open := range openers() {
		if f, err := open(link); err == nil {
			t.Errorf("%s followed the link", method)
			check(t, f.Close())
		}
	}
	wantContents(t, target, "precious")
}

func TestWhatIsCreatedIsPrivate(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	check(t, vfs.OS{}.MkdirAll(dir))
	paths := []string{dir, filepath.Dir(dir)}
	for _, method := range []string{"Create", "Lock"} {
		path := filepath.Join(dir, method)
		f, err := openers()[method](path)
		check(t, err)
		check(t, f.Close())
		paths = append(paths, path)
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		check(t, err)
		if info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has the mode %v", path, info.Mode())
		}
	}
}

func TestOpenAndMappedFilesOutliveRemoval(t *testing.T) {
	var disk vfs.OS
	for _, want := range []string{"", "contents"} {
		name := fileWith(t, want)
		f, err := disk.Open(name)
		check(t, err)
		mapping, err := disk.Map(name)
		check(t, err)
		check(t, disk.RemoveAll(name))
		if got, err := io.ReadAll(f); err != nil || string(got) != want || string(mapping.Bytes()) != want {
			t.Errorf("read %q and mapped %q: %v", got, mapping.Bytes(), err)
		}
		check(t, errors.Join(f.Close(), mapping.Close()))
	}
}

func TestLockIsExclusiveUntilClosed(t *testing.T) {
	var disk vfs.OS
	name := filepath.Join(t.TempDir(), "LOCK")
	for range 2 {
		lock, err := disk.Lock(name)
		check(t, err)
		if _, err := disk.Lock(name); !errors.Is(err, vfs.ErrLocked) {
			t.Errorf("a second lock: %v", err)
		}
		check(t, lock.Close())
	}
}

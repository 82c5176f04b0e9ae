package storage_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graftdb/graft/storage/vfs"
)

// A disk is the real filesystem without its syncs. It fails the test unless
// each mapping is closed exactly once, and lets a test intercept changes.
type disk struct {
	vfs.OS
	t         testing.TB
	intercept atomic.Pointer[func(operation, name string) error]

	mu     sync.Mutex
	mapped map[*watchedMapping]bool
}

// newDisk must be called before anything that maps files registers its cleanup.
func newDisk(t testing.TB) *disk {
	d := &disk{t: t, mapped: map[*watchedMapping]bool{}}
	t.Cleanup(func() {
		if names := d.mappedFiles(); len(names) > 0 && !t.Failed() {
			t.Errorf("never unmapped: %q", names)
		}
	})
	return d
}

// onChange has hook called before each change, which fails if hook does.
func (d *disk) onChange(hook func(operation, name string) error) { d.intercept.Store(&hook) }

func (d *disk) before(operation, name string) error {
	if hook := d.intercept.Load(); hook != nil && *hook != nil {
		return (*hook)(operation, name)
	}
	return nil
}

func (d *disk) mappedFiles() (names []string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for m := range d.mapped {
		names = append(names, m.name)
	}
	slices.Sort(names)
	return names
}

func (d *disk) Map(name string) (vfs.Mapping, error) {
	if err := d.before("map", name); err != nil {
		return nil, err
	}
	inner, err := d.OS.Map(name)
	if err != nil {
		return nil, err
	}
	m := &watchedMapping{inner, d, name}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.mapped[m] = true
	return m, nil
}

type watchedMapping struct {
	vfs.Mapping
	disk *disk
	name string
}

func (m *watchedMapping) Close() error {
	err := m.Mapping.Close()
	m.disk.mu.Lock()
	defer m.disk.mu.Unlock()
	if !m.disk.mapped[m] {
		m.disk.t.Errorf("%s was unmapped twice", m.name)
	}
	delete(m.disk.mapped, m)
	return err
}

func (d *disk) Create(name string) (vfs.File, error) {
	if err := d.before("create", name); err != nil {
		return nil, err
	}
	f, err := d.OS.Create(name)
	return watchedFile{f, d, name}, err
}

func (d *disk) Append(name string) (vfs.File, error) {
	f, err := d.OS.Append(name)
	return watchedFile{f, d, name}, err
}

func (d *disk) Rename(from, to string) error {
	if err := d.before("rename", from); err != nil {
		return err
	}
	return d.OS.Rename(from, to)
}

func (d *disk) SyncDir(name string) error { return d.before("syncdir", name) }

type watchedFile struct {
	vfs.File
	disk *disk
	name string
}

func (f watchedFile) Write(p []byte) (int, error) {
	if err := f.disk.before("write", f.name); err != nil {
		return 0, err
	}
	return f.File.Write(p)
}

func (f watchedFile) Sync() error { return f.disk.before("sync", f.name) }

// filesIn returns the contents of each file under dir, by slash-separated name.
func filesIn(t testing.TB, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var data []byte
			data, err = os.ReadFile(filepath.Join(dir, name))
			files[name] = string(data)
		}
		return err
	}))
	return files
}

func namesIn(t testing.TB, dir string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	check(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// damage flips a bit in the middle of a file, or gives an empty one a byte. It
// replaces the file, so that views which have it mapped see no change.
func damage(t testing.TB, path string) {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	if len(data) == 0 {
		data = []byte{0}
	}
	data[len(data)/2] ^= 0x80
	check(t, os.Remove(path))
	check(t, os.WriteFile(path, data, 0o600))
}

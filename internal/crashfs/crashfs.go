// Package crashfs is an in-memory vfs.FS for tests. It shows what a power cut
// could leave of its files, and fails operations on request. The same seed and
// the same calls give the same results.
//
// It has no symbolic links, and renames only within one directory.
package crashfs

import (
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/graftdb/graft/storage/vfs"
)

// FS is one disk. It is safe for concurrent use.
type FS struct {
	vfs.FS // nil: it replaces every method

	mu        sync.Mutex
	root      *node
	random    *rand.Rand
	intercept func(Op) error
}

var _ vfs.FS = (*FS)(nil)

// New returns an empty disk.
func New(seed uint64) *FS {
	return &FS{root: newDir(), random: rand.New(rand.NewPCG(seed, 0))}
}

func elements(name string) []string {
	return strings.FieldsFunc(filepath.ToSlash(filepath.Clean(name)), func(r rune) bool { return r == '/' })
}

func (d *FS) walk(path []string) (*node, error) {
	n := d.root
	for _, element := range path {
		if element == "." {
			continue
		}
		if !n.isDir() {
			return nil, syscall.ENOTDIR
		}
		if n = n.entries[element]; n == nil {
			return nil, fs.ErrNotExist
		}
	}
	return n, nil
}

func (d *FS) directory(name string) (*node, error) {
	n, err := d.walk(elements(name))
	if err == nil && !n.isDir() {
		return nil, syscall.ENOTDIR
	}
	return n, err
}

func (d *FS) regular(name string, create bool) (*node, error) {
	dir, err := d.directory(filepath.Dir(name))
	if err != nil {
		return nil, err
	}
	base := filepath.Base(name)
	if create && dir.entries[base] == nil {
		dir.change(entryChange{to: base, node: &node{}})
	}
	switch n := dir.entries[base]; {
	case n == nil:
		return nil, fs.ErrNotExist
	case n.isDir():
		return nil, syscall.EISDIR
	default:
		return n, nil
	}
}

func (d *FS) open(op Op) (vfs.File, error) {
	f := &file{disk: d, name: op.Path, writable: op.Kind != Open}
	err := d.do(op, func() (err error) {
		if f.node, err = d.regular(op.Path, op.Kind == Create); err == nil && op.Kind == Create {
			f.node.truncate(0)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Create implements vfs.FS.
func (d *FS) Create(name string) (vfs.File, error) { return d.open(Op{Create, name}) }

// Append implements vfs.FS.
func (d *FS) Append(name string) (vfs.File, error) { return d.open(Op{Append, name}) }

// Open implements vfs.FS.
func (d *FS) Open(name string) (vfs.File, error) { return d.open(Op{Open, name}) }

type mapping struct {
	vfs.Mapping // nil
	data        []byte
}

func (m mapping) Bytes() []byte { return m.data }
func (mapping) Close() error    { return nil }

// Map implements vfs.FS. The mapping does not show later writes.
func (d *FS) Map(name string) (m vfs.Mapping, err error) {
	err = d.do(Op{Map, name}, func() error {
		n, err := d.regular(name, false)
		if err == nil {
			const alignedFrom = 16 // Go packs smaller allocations together
			m = mapping{data: slices.Clip(append(make([]byte, 0, max(len(n.data), alignedFrom)), n.data...))}
		}
		return err
	})
	return m, err
}

// Rewrite implements vfs.FS.
func (d *FS) Rewrite(name string) error {
	return d.do(Op{Rewrite, name}, func() error {
		n, err := d.regular(name, false)
		if err == nil {
			n.cache.rewritten = true
		}
		return err
	})
}

// MkdirAll implements vfs.FS.
func (d *FS) MkdirAll(name string) error {
	return d.do(Op{Mkdir, name}, func() error {
		n := d.root
		for _, element := range elements(name) {
			if element == "." {
				continue
			}
			if n.entries[element] == nil {
				n.change(entryChange{to: element, node: newDir()})
			}
			if n = n.entries[element]; !n.isDir() {
				return syscall.ENOTDIR
			}
		}
		return nil
	})
}

// ReadDir implements vfs.FS.
func (d *FS) ReadDir(name string) (entries []fs.DirEntry, err error) {
	err = d.do(Op{ReadDir, name}, func() error {
		dir, err := d.directory(name)
		if err != nil {
			return err
		}
		for _, child := range dir.names() {
			entries = append(entries, fs.FileInfoToDirEntry(dir.entries[child].info(child)))
		}
		return nil
	})
	return entries, err
}

// Rename implements vfs.FS. Like os.Rename, it never replaces a directory.
func (d *FS) Rename(from, to string) error {
	return d.do(Op{Rename, from}, func() error {
		if filepath.Dir(from) != filepath.Dir(to) {
			return syscall.EXDEV
		}
		dir, err := d.directory(filepath.Dir(from))
		if err != nil {
			return err
		}
		from, to := filepath.Base(from), filepath.Base(to)
		switch moved, replaced := dir.entries[from], dir.entries[to]; {
		case moved == nil:
			return fs.ErrNotExist
		case replaced != nil && (replaced.isDir() || moved.isDir()):
			return fs.ErrExist
		default:
			dir.change(entryChange{from, to, moved})
			return nil
		}
	})
}

// Link implements vfs.FS.
func (d *FS) Link(existing, name string) error {
	return d.do(Op{Link, name}, func() error {
		n, err := d.regular(existing, false)
		if err != nil {
			return err
		}
		dir, err := d.directory(filepath.Dir(name))
		if err != nil {
			return err
		} else if dir.entries[filepath.Base(name)] != nil {
			return fs.ErrExist
		}
		dir.change(entryChange{to: filepath.Base(name), node: n})
		return nil
	})
}

// RemoveAll implements vfs.FS. A power cut may bring back any part of the tree.
func (d *FS) RemoveAll(name string) error {
	return d.do(Op{Remove, name}, func() error {
		if dir, err := d.directory(filepath.Dir(name)); err == nil {
			dir.removeTree(filepath.Base(name))
		}
		return nil
	})
}

// SyncDir implements vfs.FS.
func (d *FS) SyncDir(name string) error {
	return d.do(Op{SyncDir, name}, func() error {
		dir, err := d.directory(name)
		if err == nil {
			dir.syncedEntries, dir.pending = maps.Clone(dir.entries), nil
		}
		return err
	})
}

// Lock implements vfs.FS.
func (d *FS) Lock(name string) (io.Closer, error) {
	l := &lock{disk: d}
	err := d.do(Op{Lock, name}, func() (err error) {
		if l.node, err = d.regular(name, true); err != nil {
			return err
		}
		if l.node.holder != nil {
			return vfs.ErrLocked
		}
		l.node.holder = l
		return nil
	})
	if err != nil {
		return nil, err
	}
	return l, nil
}

type lock struct {
	disk *FS
	node *node
}

func (l *lock) Close() error {
	l.disk.mu.Lock()
	defer l.disk.mu.Unlock()
	if l.node.holder == l {
		l.node.holder = nil
	}
	return nil
}

// Contents returns every file's contents by absolute slash-separated path, and
// "" for every directory, whose path ends in a slash. It is not an operation.
func (d *FS) Contents() map[string]string {
	d.mu.Lock()
	defer d.mu.Unlock()
	contents := map[string]string{}
	d.root.collect("", contents)
	return contents
}

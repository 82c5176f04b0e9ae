package crashfs

import (
	"io/fs"
	"slices"
	"sync/atomic"
	"syscall"
)

// A Kind is a method of vfs.FS or vfs.File.
type Kind string

// The kinds of operation.
const (
	Create   Kind = "create"
	Append   Kind = "append"
	Open     Kind = "open"
	Map      Kind = "map"
	Rewrite  Kind = "rewrite"
	Mkdir    Kind = "mkdir"
	ReadDir  Kind = "readdir"
	Rename   Kind = "rename"
	Link     Kind = "link"
	Remove   Kind = "remove"
	SyncDir  Kind = "syncdir"
	Lock     Kind = "lock"
	Read     Kind = "read"
	Write    Kind = "write"
	Stat     Kind = "stat"
	Truncate Kind = "truncate"
	Sync     Kind = "sync"
	Close    Kind = "close"
)

// NeedsSpace reports whether a full disk fails operations of this kind.
func (k Kind) NeedsSpace() bool {
	return slices.Contains([]Kind{Create, Mkdir, Rename, Link, Write, Sync, SyncDir}, k)
}

// An Op is one call on a disk or on one of its files.
type Op struct {
	Kind Kind
	Path string
}

func (op Op) wrap(err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: string(op.Kind), Path: op.Path, Err: err}
}

// Intercept has hook called before each operation; nil ends that. If hook fails
// so does the operation, with no effect except that a write stores a part, and
// that a file's sync drops what was unsynced, as Linux does: it can still be read,
// but no later sync writes it. The hook may call AfterPowerCut, AfterKill and Contents.
func (d *FS) Intercept(hook func(Op) error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.intercept = hook
}

// IOErrorAt returns a hook that fails operation n, counted from 0, with EIO.
func IOErrorAt(n int) func(Op) error {
	var seen atomic.Int64
	return func(Op) error {
		if seen.Add(1)-1 == int64(n) {
			return syscall.EIO
		}
		return nil
	}
}

// FullFrom returns a hook under which, from operation n on, all that needs
// space fails with ENOSPC.
func FullFrom(n int) func(Op) error {
	var seen atomic.Int64
	return func(op Op) error {
		if seen.Add(1) > int64(n) && op.Kind.NeedsSpace() {
			return syscall.ENOSPC
		}
		return nil
	}
}

func (d *FS) announce(op Op) error {
	d.mu.Lock()
	hook := d.intercept
	d.mu.Unlock()
	if hook == nil {
		return nil
	}
	return hook(op)
}

// do runs act under the disk's lock, unless the hook fails op.
func (d *FS) do(op Op, act func() error) error {
	if err := d.announce(op); err != nil {
		return op.wrap(err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return op.wrap(act())
}

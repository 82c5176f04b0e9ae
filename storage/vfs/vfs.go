// Package vfs is the one way by which storage reaches files, so that a test can
// put a failing or forgetful disk in place of the real one.
//
// Nothing is durable until it is synced: a file's contents by File.Sync, and
// its creation, linking, renaming or removal by FS.SyncDir on the directory holding it.
//
// The interfaces may gain methods. To implement one, embed it, or OS, and replace the methods that matter.
package vfs

import (
	"errors"
	"io"
	"io/fs"
)

// ErrLocked reports that another process, or another Lock call, holds a lock.
var ErrLocked = errors.New("locked by another process")

// FS is a filesystem. Names are paths of the operating system. A missing file
// gives an error that matches fs.ErrNotExist. What FS creates is private to its
// owner, and no method opens a file whose last path element is a symbolic link.
type FS interface {
	// Create makes an empty file, replacing any of that name, for writing.
	Create(name string) (File, error)
	// Append opens an existing file for writing at its end.
	Append(name string) (File, error)
	// Open opens a file for reading. It stays readable if it is then removed.
	Open(name string) (File, error)
	// Map maps a whole file for reading. It stays mapped if it is then removed.
	Map(name string) (Mapping, error)
	// Rewrite writes a file's contents over themselves, so that the next Sync
	// stores them all. After a failed sync Linux keeps data readable that no later
	// sync would write.
	Rewrite(name string) error
	// MkdirAll makes a directory and any missing parents.
	MkdirAll(name string) error
	// ReadDir lists a directory, sorted by name.
	ReadDir(name string) ([]fs.DirEntry, error)
	// Rename moves a file or directory in one step.
	Rename(from, to string) error
	// Link gives a file a second name, which must be new. Not every filesystem can.
	Link(existing, name string) error
	// RemoveAll removes a file or a tree. A missing one is no error.
	RemoveAll(name string) error
	// SyncDir makes a directory's entries durable.
	SyncDir(name string) error
	// Lock takes an exclusive lock on a file, creating it if need be, or fails
	// at once with ErrLocked. Closing the result, or exiting, releases it.
	Lock(name string) (io.Closer, error)

	mustBeEmbedded()
}

// File is an open file. Sync may be called while another goroutine writes.
type File interface {
	io.ReadWriteCloser
	io.ReaderAt
	Stat() (fs.FileInfo, error)
	Truncate(size int64) error
	Sync() error

	mustBeEmbedded()
}

// Mapping is a file's contents in memory.
type Mapping interface {
	// Bytes returns the contents, aligned to at least 8 bytes. They must not
	// be changed, nor touched after Close.
	Bytes() []byte
	io.Closer

	mustBeEmbedded()
}

// OrOS returns fsys, or the operating system's filesystem if fsys is nil.
func OrOS(fsys FS) FS {
	if fsys == nil {
		return OS{}
	}
	return fsys
}

package vfs

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"syscall"
)

// ReadFile returns the contents of a small file.
func ReadFile(fsys FS, name string) ([]byte, error) {
	f, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(f)
	return data, errors.Join(err, f.Close())
}

// ReplaceFile durably gives name the contents data. A crash leaves the old
// contents or the new, never a mixture.
func ReplaceFile(fsys FS, name string, data []byte) error {
	temporary := name + ".tmp"
	f, err := fsys.Create(temporary)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err == nil {
		err = fsys.Rename(temporary, name)
	}
	if err != nil {
		return errors.Join(err, fsys.RemoveAll(temporary))
	}
	return fsys.SyncDir(filepath.Dir(name))
}

// syncEvery is how much a Paced file may leave unsynced.
const syncEvery = 4 << 20

// Paced returns f, synced after every few megabytes written. One sync of a
// large file would stall every other sync on that disk, the Raft log's too.
func Paced(f File) File { return &pacedFile{File: f} }

type pacedFile struct {
	File
	unsynced int
}

func (f *pacedFile) Write(p []byte) (written int, err error) {
	for len(p) > 0 && err == nil {
		var n int
		n, err = f.File.Write(p[:min(len(p), syncEvery-f.unsynced)])
		p, written, f.unsynced = p[n:], written+n, f.unsynced+n
		if err == nil && f.unsynced == syncEvery {
			f.unsynced, err = 0, f.Sync()
		}
	}
	return written, err
}

// MakeDir is FS.MkdirAll, made durable.
func MakeDir(fsys FS, name string) error {
	parent := filepath.Dir(filepath.Clean(name))
	switch entries, err := fsys.ReadDir(name); {
	case err == nil && len(entries) == 0:
		return finishMakeDir(fsys, parent)
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	if parent != name {
		if err := MakeDir(fsys, parent); err != nil {
			return err
		}
	}
	if err := fsys.MkdirAll(name); err != nil {
		return err
	}
	return fsys.SyncDir(parent)
}

// finishMakeDir syncs the parent of an empty directory, which an interrupted
// MakeDir may have left. A parent that is off limits or read-only, as above a
// mount point, is not one that MakeDir has changed.
func finishMakeDir(fsys FS, parent string) error {
	err := fsys.SyncDir(parent)
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

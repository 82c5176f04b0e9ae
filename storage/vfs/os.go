package vfs

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"runtime"

	"github.com/edsrzf/mmap-go"
	"github.com/gofrs/flock"
)

// OS is the operating system's filesystem.
type OS struct{}

type osFile struct{ *os.File }

func (OS) mustBeEmbedded()         {}
func (osFile) mustBeEmbedded()     {}
func (*osMapping) mustBeEmbedded() {}

func openFile(name string, flags int) (File, error) {
	f, err := openNoFollow(name, flags)
	if err != nil {
		return nil, err
	}
	return osFile{f}, nil
}

// Create implements FS.
func (OS) Create(name string) (File, error) {
	return openFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC)
}

// Append implements FS.
func (OS) Append(name string) (File, error) { return openFile(name, os.O_WRONLY|os.O_APPEND) }

// Open implements FS.
func (OS) Open(name string) (File, error) { return openFile(name, os.O_RDONLY) }

// Map implements FS.
func (OS) Map(name string) (Mapping, error) {
	f, err := openNoFollow(name, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() == 0 {
		return &osMapping{}, nil
	}
	mapped, err := mmap.Map(f, mmap.RDONLY, 0)
	if err != nil {
		return nil, &fs.PathError{Op: "map", Path: name, Err: err}
	}
	return &osMapping{mapped}, nil
}

type osMapping struct{ mapped mmap.MMap }

func (m *osMapping) Bytes() []byte { return m.mapped }

func (m *osMapping) Close() error {
	if m.mapped == nil {
		return nil
	}
	return m.mapped.Unmap()
}

// Rewrite implements FS.
func (OS) Rewrite(name string) error {
	f, err := openNoFollow(name, os.O_RDWR)
	if err != nil {
		return err
	}
	_, err = io.Copy(io.NewOffsetWriter(f, 0), io.NewSectionReader(f, 0, math.MaxInt64))
	return errors.Join(err, f.Close())
}

// MkdirAll implements FS.
func (OS) MkdirAll(name string) error { return os.MkdirAll(name, 0o700) }

// ReadDir implements FS.
func (OS) ReadDir(name string) ([]fs.DirEntry, error) { return os.ReadDir(name) }

// Rename implements FS.
func (OS) Rename(from, to string) error { return os.Rename(from, to) }

// Link implements FS.
func (OS) Link(existing, name string) error { return os.Link(existing, name) }

// RemoveAll implements FS.
func (OS) RemoveAll(name string) error { return os.RemoveAll(name) }

// SyncDir implements FS. Windows cannot sync a directory, so there it does nothing.
func (OS) SyncDir(name string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// Lock implements FS.
func (OS) Lock(name string) (io.Closer, error) {
	lock := flock.New(name, flock.SetFlag(os.O_CREATE|os.O_RDWR|noFollow))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, err
	}
	if !locked {
		return nil, fmt.Errorf("%s: %w", name, ErrLocked)
	}
	return lock, nil
}

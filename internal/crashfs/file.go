package crashfs

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"syscall"

	"github.com/graftdb/graft/storage/vfs"
)

// A file is open either for reading or for writing at its end.
type file struct {
	vfs.File // nil: it replaces every method

	disk     *FS
	node     *node
	name     string
	writable bool
	offset   int64
	closed   bool
}

func (f *file) do(kind Kind, act func() error) error {
	return f.disk.do(Op{kind, f.name}, func() error {
		switch {
		case f.closed:
			return fs.ErrClosed
		case kind == Read && f.writable, kind == Truncate && !f.writable:
			return syscall.EBADF
		default:
			return act()
		}
	})
}

func (f *file) Read(p []byte) (int, error) {
	n, err := f.ReadAt(p, f.offset)
	if f.offset += int64(n); n > 0 {
		return n, nil
	}
	return 0, err
}

func (f *file) ReadAt(p []byte, offset int64) (n int, err error) {
	err = f.do(Read, func() (err error) {
		n, err = bytes.NewReader(f.node.data).ReadAt(p, offset)
		return err
	})
	if errors.Is(err, io.EOF) {
		return n, io.EOF
	}
	return n, err
}

// Write stores a part of p even if it is made to fail.
func (f *file) Write(p []byte) (n int, err error) {
	injected := f.disk.announce(Op{Write, f.name})
	f.disk.mu.Lock()
	defer f.disk.mu.Unlock()
	switch {
	case f.closed:
		injected, p = fs.ErrClosed, nil
	case !f.writable:
		injected, p = syscall.EBADF, nil
	case injected != nil && len(p) > 0:
		p = p[:f.disk.random.IntN(len(p))]
	}
	f.node.data = append(f.node.data, p...)
	return len(p), Op{Write, f.name}.wrap(injected)
}

func (f *file) Stat() (info fs.FileInfo, err error) {
	err = f.do(Stat, func() error {
		info = f.node.info(filepath.Base(f.name))
		return nil
	})
	return info, err
}

func (f *file) Truncate(size int64) error {
	return f.do(Truncate, func() error {
		if size < 0 {
			return syscall.EINVAL
		}
		f.node.truncate(int(size))
		return nil
	})
}

// resized returns a copy of data, cut or padded with zeros.
func resized(data []byte, size int) []byte {
	result := make([]byte, size)
	copy(result, data)
	return result
}

// Sync, if it is made to fail, drops what it should have written.
func (f *file) Sync() error {
	injected := f.disk.announce(Op{Sync, f.name})
	f.disk.mu.Lock()
	defer f.disk.mu.Unlock()
	switch {
	case f.closed:
		injected = fs.ErrClosed
	case injected != nil:
		f.node.failSync()
	default:
		f.node.sync()
	}
	return Op{Sync, f.name}.wrap(injected)
}

func (f *file) Close() error {
	return f.do(Close, func() error {
		f.closed = true
		return nil
	})
}

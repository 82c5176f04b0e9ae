package kwal

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/graftdb/graft/storage/internal/bincode"
	"github.com/graftdb/graft/storage/vfs"
)

// A Writer appends to a log. It is not safe for concurrent use, and the caller
// keeps other writers away from the file.
//
// After an ErrIO the end of the file is unknown, so every call fails with that
// error. Close the Writer and Open the log again.
type Writer struct {
	file    vfs.File // nil once closed
	path    string
	size    int64
	lastLSN uint64
	err     error
}

// Open opens a log for appending. It creates a missing one, and completes a
// header that a crash cut short. A Tail would hide every later frame, so Open
// cuts it off and returns it; ReadFile shows it without cutting. Since a tail
// may hold intact commits, Open first copies it to path.cut-OFFSET-HASH, which
// is the caller's to delete, and cuts nothing if it cannot.
// A nil fsys means the operating system.
func Open(fsys vfs.FS, path string) (*Writer, *Tail, error) {
	fsys = vfs.OrOS(fsys)
	w := &Writer{path: path}
	log, err := scanFile(fsys, path, func(f Frame) { w.lastLSN = max(w.lastLSN, f.LSN) })
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, ErrTruncatedHeader) && holdsStartOfHeader(fsys, path) {
		log.ValidBytes = int64(len(header))
		err = w.record(vfs.ReplaceFile(fsys, path, []byte(header)))
	}
	if err != nil {
		return nil, nil, err
	}
	if log.Tail != nil {
		if log.Tail.SavedAs, err = saveTail(fsys, path, log.ValidBytes); err != nil {
			return nil, nil, ioError(path, log.ValidBytes, err)
		}
	}
	if w.file, err = fsys.Append(path); err != nil {
		return nil, nil, w.record(err)
	}
	// Whoever made the file may have stopped before syncing it or its name.
	if w.record(fsys.SyncDir(filepath.Dir(path))) != nil || w.truncate(log.ValidBytes) != nil {
		return nil, nil, w.Close()
	}
	return w, log.Tail, nil
}

func holdsStartOfHeader(fsys vfs.FS, path string) bool {
	data, err := vfs.ReadFile(fsys, path)
	return err == nil && strings.HasPrefix(header, string(data))
}

// LastLSN returns the highest LSN in the log, or 0 if it has no frames.
func (w *Writer) LastLSN() uint64 { return w.lastLSN }

// Append is Write and then Sync: when it succeeds the frames are durable.
func (w *Writer) Append(frames ...Frame) error {
	if err := w.Write(frames...); err != nil {
		return err
	}
	return w.Sync()
}

// Write adds frames, which are not durable until Sync. Each needs an LSN above
// the one before it and above 0, and a payload under 4 GiB. If any is refused,
// with ErrEncode, none is written and the Writer stays usable.
func (w *Writer) Write(frames ...Frame) error {
	if w.err != nil {
		return w.err
	}
	e, last := encoder{&bincode.Encoder{}}, w.lastLSN
	for _, f := range frames {
		if f.LSN <= last {
			e.Fail("its LSN must be above %d", last)
		}
		if e.frame(f, maxPayloadSize); e.Err() != nil {
			return errorAt(w.path, w.size, ErrEncode, "frame %d: %w", f.LSN, e.Err())
		}
		last = f.LSN
	}
	if err := w.write(e.Data); err != nil {
		return err
	}
	w.lastLSN = last
	return nil
}

func (w *Writer) write(data []byte) error {
	if _, err := w.file.Write(data); err != nil {
		return w.record(err)
	}
	w.size += int64(len(data))
	return nil
}

// Sync makes every frame written so far durable.
func (w *Writer) Sync() error {
	if w.err != nil {
		return w.err
	}
	return w.record(w.file.Sync())
}

// Reset durably drops every frame, once a checkpoint holds them. LSNs may then
// start again at 1. The header stays in place, so a crash cannot lose it.
func (w *Writer) Reset() error {
	if err := w.truncate(int64(len(header))); err != nil {
		return err
	}
	w.lastLSN = 0
	return nil
}

// Close syncs and closes the log. A second call does nothing.
func (w *Writer) Close() error {
	if w.file == nil {
		return nil
	}
	err := errors.Join(w.Sync(), w.record(w.file.Close()))
	w.file, w.err = nil, fmt.Errorf("%s: %w", w.path, ErrClosed)
	return err
}

func (w *Writer) truncate(size int64) error {
	if w.err != nil {
		return w.err
	}
	w.size = size
	if err := w.file.Truncate(size); err != nil {
		return w.record(err)
	}
	return w.Sync()
}

// record makes a failure of the filesystem, if err is one, the Writer's for good.
func (w *Writer) record(err error) error {
	if err == nil {
		return nil
	}
	w.err = ioError(w.path, w.size, err)
	return w.err
}

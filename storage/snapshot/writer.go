package snapshot

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/graftdb/graft/storage/vfs"
)

// A Writer fills one directory, a file per call, in any order. After a failure
// its methods do nothing, and Finish reports it. Publishing the directory, or
// removing it after a failure, is up to the caller. It is not safe for
// concurrent use.
type Writer struct {
	ctx     context.Context
	fsys    vfs.FS
	dir     string
	files   []File
	indexes []string // the names of those files that are indexes
	dirs    []string // relative to dir; parents come before their children
	buffer  []byte   // lent to one encoder at a time
	err     error
}

// NewWriter creates dir, which should not hold a snapshot yet: files of the
// same names are overwritten. Cancelling ctx fails the Writer at its next
// write. A nil fsys means the operating system.
func NewWriter(ctx context.Context, fsys vfs.FS, dir string) *Writer {
	w := &Writer{ctx: ctx, fsys: vfs.OrOS(fsys), dir: dir}
	if w.ready() {
		w.makeDir(".")
	}
	return w
}

// Err returns the first failure so far.
func (w *Writer) Err() error { return w.err }

func (w *Writer) ready() bool {
	if w.err == nil {
		w.err = w.ctx.Err()
	}
	return w.err == nil
}

func (w *Writer) path(name string) string { return filepath.Join(w.dir, filepath.FromSlash(name)) }

func (w *Writer) refuse(name, format string, args ...any) {
	if w.err == nil {
		w.err = errorAt(w.path(name), wholeFile, ErrInvalidInput, format, args...)
	}
}

func (w *Writer) makeDir(name string) {
	if slices.Contains(w.dirs, name) {
		return
	}
	if name != "." {
		w.makeDir(path.Dir(name))
	}
	if w.err == nil {
		w.dirs = append(w.dirs, name)
		w.err = w.fsys.MkdirAll(w.path(name))
	}
}

func (w *Writer) wrote(name string) bool {
	return slices.ContainsFunc(w.files, func(f File) bool { return f.Name == name })
}

func (w *Writer) checkNew(name string) {
	if w.wrote(name) {
		w.refuse(name, "the file is written twice")
	}
}

// file writes and syncs one file, and remembers it for the manifest.
func (w *Writer) file(name string, fill func(*encoder)) {
	if w.checkNew(name); w.ready() {
		w.makeDir(path.Dir(name))
	}
	if w.err != nil {
		return
	}
	f, err := w.fsys.Create(w.path(name))
	if err != nil {
		w.err = err
		return
	}
	e := &encoder{ctx: w.ctx, path: w.path(name), out: vfs.Paced(f), buffer: w.buffer}
	w.buffer = nil
	defer func() {
		e.fail(f.Close())
		w.err, w.buffer = cmp.Or(w.err, e.err), e.buffer[:0]
		e.err, e.buffer = fs.ErrClosed, nil // in case Extra's callback kept e
	}()
	fill(e)
	if e.flush(); e.err == nil {
		e.fail(f.Sync())
	}
	w.files = append(w.files, File{Name: name, Size: e.flushed, CRC32C: e.checksum})
}

// Concurrently runs each part on a goroutine, with a Writer of its own for the same
// directory, and returns when all have. A part must not call Finish.
func (w *Writer) Concurrently(parts ...func(*Writer)) {
	writers := make([]Writer, len(parts))
	var running sync.WaitGroup
	for i, part := range parts {
		writers[i] = Writer{ctx: w.ctx, fsys: w.fsys, dir: w.dir, dirs: slices.Clone(w.dirs), err: w.err}
		running.Go(func() { part(&writers[i]) })
	}
	running.Wait()
	for _, part := range writers {
		w.err, w.indexes = cmp.Or(w.err, part.err), append(w.indexes, part.indexes...)
		for _, file := range part.files {
			w.checkNew(file.Name)
			w.files = append(w.files, file)
		}
		w.dirs = append(w.dirs, slices.DeleteFunc(part.dirs, func(dir string) bool { return slices.Contains(w.dirs, dir) })...)
	}
}

// optionalFile is file for a component that is left out when it has no records.
func optionalFile[T any](w *Writer, name string, records Records[T], fill func(*encoder)) {
	if records.Count > 0 {
		w.file(name, fill)
	} else if records.All != nil && w.ready() {
		for range records.All {
			w.refuse(name, "more records than the 0 announced")
			break
		}
	}
}

// Extra writes a listed file of the caller's own, under a slash-separated name
// such as "graft/nodes.bin". The io.Writer is buffered, and valid until write
// returns.
func (w *Writer) Extra(name string, write func(io.Writer) error) {
	if err := checkFileName(name); err != nil && w.err == nil {
		w.err = &Error{Path: w.dir, Offset: wholeFile, Err: errors.Join(ErrInvalidInput, err)}
	}
	if name == ManifestFile {
		w.refuse(name, "only Finish writes the manifest")
	}
	w.file(name, func(e *encoder) { e.fail(write(e)) })
}

// Finish writes the manifest and syncs dir and its subdirectories, but not its
// parent. It sets m.Files, and adds to m.Indexes; a zero CreatedAt becomes the
// present, and a zero Version the one that the files amount to.
func (w *Writer) Finish(m Manifest) error {
	m = w.complete(m)
	if !w.wrote(CSRFile) {
		w.refuse(CSRFile, "every snapshot needs this file; call CSR before Finish")
	}
	if m.Version == Version && !w.wrote(MapperFile) {
		w.refuse(MapperFile, "version %d needs this file; call Mapper before Finish", Version)
	}
	if !w.ready() {
		return w.err
	}
	var data []byte
	data, w.err = m.encode(w.path(ManifestFile))
	w.file(ManifestFile, func(e *encoder) { putBytes(e, data) })
	for _, name := range slices.Backward(w.dirs) {
		if w.err == nil {
			w.err = w.fsys.SyncDir(w.path(name))
		}
	}
	err := w.err
	w.refuse(".", "the snapshot is already finished")
	return err
}

func (w *Writer) complete(m Manifest) Manifest {
	m.Files = slices.SortedStableFunc(slices.Values(w.files), func(a, b File) int {
		return cmp.Compare(listingRank(a.Name), listingRank(b.Name))
	})
	m.Indexes = slices.DeleteFunc(slices.Clone(m.Indexes), func(f File) bool { return slices.Contains(w.indexes, f.Name) })
	for _, name := range w.indexes {
		at := slices.IndexFunc(m.Files, func(f File) bool { return f.Name == indexPath(name) })
		m.Indexes = append(m.Indexes, File{Name: name, Size: m.Files[at].Size, CRC32C: m.Files[at].CRC32C})
		m.Files = slices.Delete(m.Files, at, at+1)
	}
	if m.CreatedAt.IsZero() {
		m.CreatedAt = time.Now()
	}
	m.CreatedAt = m.CreatedAt.UTC()
	switch {
	case m.Version != 0:
	case w.wrote(MapperFile):
		m.Version = Version
	case w.wrote(LabelsFile) || w.wrote(PropertiesFile):
		m.Version = 2
	default:
		m.Version = 1
	}
	return m
}

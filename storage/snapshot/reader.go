package snapshot

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/graftdb/graft/storage/internal/crc"
	"github.com/graftdb/graft/storage/vfs"
)

// A Reader maps the files of one snapshot as they are needed, and checks each
// one's size and checksum on first use. Keys, payloads and bytes that it yields
// point into the mappings: they must not be changed, and are valid until Close.
//
// A component that is not listed reads as empty. Records whose callback is nil
// are still checked. A callback's error ends the call and is returned as it is.
// A call may deliver some records before it finds a malformed one.
//
// Methods may run concurrently, but not with Close.
type Reader struct {
	fsys     vfs.FS
	dir      string
	manifest Manifest
	files    map[string]*listedFile // not changed after Open
	indexes  map[string]*listedFile // likewise
}

type listedFile struct {
	File

	mu      sync.Mutex
	mapping vfs.Mapping // nil until verified
	closed  bool
}

// Open reads the manifest in dir. A nil fsys means the operating system.
func Open(fsys vfs.FS, dir string) (*Reader, error) {
	m, err := ReadManifest(fsys, dir)
	if err != nil {
		return nil, err
	}
	r := &Reader{fsys: vfs.OrOS(fsys), dir: dir, manifest: m, files: map[string]*listedFile{}, indexes: map[string]*listedFile{}}
	for _, f := range m.Files {
		r.files[f.Name] = &listedFile{File: f}
	}
	for _, f := range m.Indexes {
		r.indexes[f.Name] = &listedFile{File: File{Name: indexPath(f.Name), Size: f.Size, CRC32C: f.CRC32C}}
	}
	if !r.Has(CSRFile) {
		return nil, errorAt(r.path(ManifestFile), wholeFile, ErrCorrupted, "%s is not listed", CSRFile)
	}
	return r, nil
}

// Manifest returns the manifest, whose slices the caller must not change.
func (r *Reader) Manifest() Manifest { return r.manifest }

// Has reports whether the manifest lists a file.
func (r *Reader) Has(name string) bool { return r.files[name] != nil }

func (r *Reader) path(name string) string { return filepath.Join(r.dir, filepath.FromSlash(name)) }

// File returns the verified contents of a listed file. A name that would leave
// the directory gives fs.ErrInvalid. Only an unlisted file gives
// fs.ErrNotExist: one that is listed but missing is an ErrCorrupted.
func (r *Reader) File(name string) ([]byte, error) {
	if err := checkFileName(name); err != nil {
		return nil, &Error{Path: r.dir, Offset: wholeFile, Err: err}
	}
	f := r.files[name]
	if f == nil {
		return nil, errorAt(r.path(name), wholeFile, fs.ErrNotExist, "the manifest does not list it")
	}
	return r.contents(f)
}

// Check verifies a listed file, and does not keep it mapped.
func (r *Reader) Check(name string) error {
	f := r.files[name]
	if f == nil {
		return errorAt(r.path(name), wholeFile, fs.ErrNotExist, "the manifest does not list it")
	}
	passing := &listedFile{File: f.File}
	_, err := r.contents(passing)
	return errors.Join(err, passing.close())
}

func (r *Reader) contents(f *listedFile) ([]byte, error) {
	name := f.Name
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return nil, &Error{Path: r.path(name), Offset: wholeFile, Err: fs.ErrClosed}
	}
	if f.mapping == nil {
		mapping, err := r.mapFile(name)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, errorAt(r.path(name), wholeFile, ErrCorrupted, "the manifest lists this file, but it is missing")
		}
		if err != nil {
			return nil, err
		}
		if err := f.verify(r.path(name), mapping.Bytes()); err != nil {
			return nil, errors.Join(err, mapping.Close())
		}
		f.mapping = mapping
	}
	return f.mapping.Bytes(), nil
}

func (r *Reader) mapFile(name string) (vfs.Mapping, error) {
	if err := checkPlainFile(r.fsys, r.dir, name, ErrCorrupted); err != nil {
		return nil, err
	}
	return r.fsys.Map(r.path(name))
}

// checkPlainFile fails with class unless name leads from dir through real
// directories to a regular file, or to nothing. The filesystem itself refuses a
// link only as the last element, and would wait for ever to open a pipe.
func checkPlainFile(fsys vfs.FS, dir, name string, class error) error {
	element, rest, isDir := strings.Cut(name, "/")
	entries, err := fsys.ReadDir(filepath.Clean(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	path, want, what := filepath.Join(dir, element), fs.FileMode(0), "file"
	if isDir {
		want, what = fs.ModeDir, "directory"
	}
	at := slices.IndexFunc(entries, func(e fs.DirEntry) bool { return e.Name() == element })
	if at < 0 { // the filesystem may ignore case
		at = slices.IndexFunc(entries, func(e fs.DirEntry) bool { return strings.EqualFold(e.Name(), element) })
	}
	switch {
	case err != nil || at < 0:
		return err
	case entries[at].Type()&fs.ModeSymlink != 0:
		return errorAt(path, wholeFile, class, "symbolic links are not followed; put the %s itself here", what)
	case entries[at].Type()&^fs.ModeIrregular != want:
		return errorAt(path, wholeFile, class, "this is not an ordinary %s", what)
	case isDir:
		return checkPlainFile(fsys, path, rest, class)
	default:
		return nil
	}
}

func (f File) verify(path string, data []byte) error {
	if size := int64(len(data)); size != f.Size {
		return errorAt(path, min(size, f.Size), ErrCorrupted, "the file has %d bytes, but the manifest says %d", size, f.Size)
	}
	if checksum := crc.Update(0, data); checksum != f.CRC32C {
		return errorAt(path, wholeFile, ErrCorrupted, "the file has checksum %d, but the manifest says %d", checksum, f.CRC32C)
	}
	return nil
}

// decode runs read over a listed component, whose faults are of the given class.
func (r *Reader) decode(name string, class error, read func(*decoder)) error {
	data, err := r.File(name)
	if err != nil {
		return err
	}
	d := decoder{path: r.path(name), class: class, data: data}
	read(&d)
	return d.err
}

// Close unmaps every file. Reading one afterwards gives fs.ErrClosed. Closing
// again does nothing.
func (r *Reader) Close() error {
	var err error
	for _, files := range []map[string]*listedFile{r.files, r.indexes} {
		for _, f := range files {
			err = errors.Join(err, f.close())
		}
	}
	return err
}

func (f *listedFile) close() (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.mapping != nil {
		err = f.mapping.Close()
	}
	f.mapping, f.closed = nil, true
	return err
}

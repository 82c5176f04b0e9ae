package csrfile

import (
	"errors"
	"fmt"
	"sync"

	"github.com/graftdb/graft/storage/internal/fileerr"
	"github.com/graftdb/graft/storage/vfs"
)

// Hint tells the operating system how a file is about to be read.
type Hint uint8

// The access hints.
const (
	HintDefault Hint = iota
	HintSequential
	HintRandom
	HintWillNeed
	HintDontNeed
)

// A Reader is a mapped file. It is safe for concurrent use.
type Reader struct {
	mapping  vfs.Mapping
	sections Sections
	// fileBacked is false if the mapping may be ordinary memory, which the
	// kernel would zero on HintDontNeed.
	fileBacked bool
	closeOnce  func() error

	mu      sync.Mutex // orders reading.Add before reading.Wait
	closed  bool
	reading sync.WaitGroup
}

// Open maps a file and checks it as Parse does. A nil fsys means the
// operating system.
func Open(fsys vfs.FS, path string) (*Reader, error) {
	fsys = vfs.OrOS(fsys)
	mapping, err := fsys.Map(path)
	if err != nil {
		return nil, err
	}
	sections, err := Parse(mapping.Bytes())
	if err != nil {
		return nil, errors.Join(fileerr.In(path, err), mapping.Close())
	}
	sections.path = path
	r := &Reader{mapping: mapping, sections: sections}
	_, r.fileBacked = fsys.(vfs.OS)
	r.closeOnce = sync.OnceValue(r.unmap)
	return r, nil
}

// Header returns the file's header, also after Close.
func (r *Reader) Header() Header { return r.sections.Header }

// Read calls read and returns its error, or ErrReaderClosed. The views stay
// mapped until read returns; it must neither keep them nor call Close.
func (r *Reader) Read(read func(Sections) error) error {
	if !r.enter() {
		return fmt.Errorf("%s: %w", r.sections.path, ErrReaderClosed)
	}
	defer r.reading.Done()
	return read(r.sections)
}

func (r *Reader) enter() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.closed {
		r.reading.Add(1)
	}
	return !r.closed
}

// Sections returns the views without holding off Close, so it is only for use
// that cannot overlap one. After Close they are nil.
func (r *Reader) Sections() Sections {
	if !r.enter() {
		return Sections{Header: r.sections.Header}
	}
	r.reading.Done()
	return r.sections
}

// Advise passes a hint to madvise. It does nothing on a platform without one,
// or on a filesystem other than vfs.OS.
func (r *Reader) Advise(hint Hint) error {
	return r.Read(func(s Sections) error {
		if hint > HintDontNeed {
			return fmt.Errorf("%s: unknown access hint %d", s.path, hint)
		}
		if !r.fileBacked {
			return nil
		}
		if err := advise(r.mapping.Bytes(), hint); err != nil {
			return fmt.Errorf("%s: madvise: %w", s.path, err)
		}
		return nil
	})
}

// Close refuses new reads, waits for those under way, and unmaps the file.
// It may be called repeatedly and concurrently; every call waits.
func (r *Reader) Close() error { return r.closeOnce() }

func (r *Reader) unmap() error {
	r.mu.Lock()
	r.closed = true
	r.mu.Unlock()
	r.reading.Wait()
	return r.mapping.Close()
}

package kwal

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"

	"github.com/graftdb/graft/storage/internal/bincode"
	"github.com/graftdb/graft/storage/vfs"
)

// A Log is what could be read of a file.
type Log struct {
	Frames     []Frame
	ValidBytes int64 // where the last good frame ends
	Tail       *Tail // nil if the file ends there too
}

// A Tail is a warning: the first bad frame and everything after it were left
// unread. Damage in the middle looks just like a torn write, so show it.
type Tail struct {
	Bytes int64
	Cause error // an *Error of ErrTornFrame, ErrCRCMismatch or ErrDecode
	// SavedAs is the file in which Open kept the bytes. ReadFile leaves it empty.
	SavedAs string
}

func (t *Tail) String() string {
	if t.SavedAs != "" {
		return fmt.Sprintf("%v; %d bytes moved to %s", t.Cause, t.Bytes, t.SavedAs)
	}
	return fmt.Sprintf("%v; %d bytes left unread", t.Cause, t.Bytes)
}

// ReadFile returns the frames up to the first bad one. A missing file is an
// empty log. A nil fsys means the operating system.
func ReadFile(fsys vfs.FS, path string) (Log, error) {
	var frames []Frame
	log, err := scanFile(vfs.OrOS(fsys), path, func(f Frame) { frames = append(frames, f) })
	if errors.Is(err, fs.ErrNotExist) {
		return Log{}, nil
	} else if err != nil {
		return Log{}, err
	}
	log.Frames = frames
	return log, nil
}

// scanFile gives the frames to visit, and returns the rest of the Log.
func scanFile(fsys vfs.FS, path string, visit func(Frame)) (Log, error) {
	f, err := fsys.Open(path)
	if err != nil {
		return Log{}, ioError(path, 0, err)
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return Log{}, ioError(path, 0, err)
	}
	s := scanner{in: bufio.NewReader(f), path: path, size: info.Size()}
	return s.scan(visit)
}

type scanner struct {
	in           io.Reader
	path         string
	offset, size int64
	buffer       []byte
}

func (s *scanner) scan(visit func(Frame)) (Log, error) {
	if err := s.header(); err != nil {
		return Log{}, err
	}
	for s.offset < s.size {
		start := s.offset
		frame, err := s.frame()
		if errors.Is(err, ErrIO) || errors.Is(err, ErrTooDeep) {
			return Log{}, err
		} else if err != nil {
			return Log{ValidBytes: start, Tail: &Tail{Bytes: s.size - start, Cause: err}}, nil
		}
		visit(frame)
	}
	return Log{ValidBytes: s.offset}, nil
}

// next returns n bytes, which are valid until the next call.
func (s *scanner) next(n int64) ([]byte, error) {
	if left := s.size - s.offset; n > left {
		return nil, errorAt(s.path, s.offset, ErrTornFrame, "%d bytes are needed and %d remain", n, left)
	}
	if n > math.MaxInt {
		return nil, errorAt(s.path, s.offset, ErrIO, "a frame of %d bytes needs a 64-bit machine", n)
	}
	if n > int64(len(s.buffer)) {
		s.buffer = make([]byte, n)
	}
	if _, err := io.ReadFull(s.in, s.buffer[:n]); err != nil {
		return nil, ioError(s.path, s.offset, err)
	}
	s.offset += n
	return s.buffer[:n], nil
}

func (s *scanner) header() error {
	found, err := s.next(min(s.size, int64(len(header))))
	switch {
	case err != nil:
		return err
	case len(found) >= len(magic) && string(found[:len(magic)]) != magic:
		return errorAt(s.path, 0, ErrBadMagic, "it starts with %q", found[:len(magic)])
	case len(found) < len(header):
		return errorAt(s.path, s.size, ErrTruncatedHeader, "expected at least %d bytes, found %d", len(header), len(found))
	case string(found) != header:
		return errorAt(s.path, int64(len(magic)), ErrUnsupportedVersion, "found %d, and only 1 can be read", found[len(magic)])
	}
	return nil
}

func (s *scanner) frame() (Frame, error) {
	start := s.offset
	prefix, err := s.next(frameHeaderSize)
	if err != nil {
		return Frame{}, err
	}
	length, stored := binary.LittleEndian.Uint32(prefix), binary.LittleEndian.Uint32(prefix[4:])
	payload, err := s.next(int64(length))
	if err != nil {
		return Frame{}, err
	}
	if computed := crc32.ChecksumIEEE(payload); computed != stored {
		return Frame{}, errorAt(s.path, start, ErrCRCMismatch, "stored %#08x, computed %#08x", stored, computed)
	}
	d := decoder{bincode.NewDecoder(payload)}
	frame := d.frame()
	if d.Err() != nil {
		return Frame{}, errorAt(s.path, start+frameHeaderSize+int64(d.Offset()), ErrDecode, "%w", d.Err())
	}
	return frame, nil
}

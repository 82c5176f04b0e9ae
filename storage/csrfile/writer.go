package csrfile

import (
	"encoding/binary"
	"errors"
	"io"
	"path/filepath"

	"github.com/graftdb/graft/storage/internal/crc"
	"github.com/graftdb/graft/storage/internal/fileerr"
	"github.com/graftdb/graft/storage/vfs"
)

// flushSize is how much a Writer gathers for each write.
const flushSize = 256 << 10

type section int

const (
	offsetsSection section = iota
	targetsSection
	weightsSection
	pastSections
)

func (s section) String() string { return [...]string{"offsets", "targets", "weights", "end"}[s] }

// A Writer streams one file in constant memory. It is not safe for concurrent use.
type Writer struct {
	out      io.Writer
	header   Header
	buffer   []byte
	flushed  uint64
	checksum uint32

	section    section
	missing    uint64 // elements that section still needs; 0 only at pastSections
	lastOffset uint64
	closed     bool
	err        error
}

// NewWriter starts a file on w, which it never closes. The caller appends
// exactly offsets offsets, then edges targets, then, unless kind is NoWeights,
// edges weights. A file without edges is written as NoWeights.
func NewWriter(w io.Writer, offsets, edges uint64, kind WeightKind) (*Writer, error) {
	if err := kind.check(); err != nil {
		return nil, err
	}
	if edges == 0 {
		kind = NoWeights
	}
	header, err := layOut(offsets, edges, kind)
	if err != nil {
		return nil, err
	}
	buffer := make([]byte, 0, min(header.FileSize(), flushSize+2*alignment))
	writer := &Writer{out: w, header: header, buffer: header.appendTo(buffer), missing: offsets}
	writer.advance()
	return writer, nil
}

// Append adds the next elements, and may cross from one section to the next.
// Offsets must run from 0 to the edge count, and never decrease. Weights
// are given as their bits, 4-byte ones in the low half. Close reports the
// first failure.
func (w *Writer) Append(words ...uint64) {
	for len(words) > 0 && w.err == nil {
		if w.section == pastSections {
			w.refuse("more elements than the %d offsets and %d edges announced", w.header.OffsetCount, w.header.EdgeCount)
			return
		}
		room := (flushSize-len(w.buffer))/8 + 1
		n := min(uint64(min(len(words), room)), w.missing)
		w.encode(words[:n])
		words = words[n:]
		if w.missing -= n; w.missing == 0 {
			w.advance()
		}
		if len(w.buffer) >= flushSize {
			w.flush()
		}
	}
}

// Err returns the first failure so far, so that a long producer can stop early.
func (w *Writer) Err() error { return w.err }

func (w *Writer) encode(words []uint64) {
	buffer := w.buffer
	switch {
	case w.section == offsetsSection:
		if w.missing == w.header.OffsetCount && words[0] != 0 {
			w.refuse("the first offset is %d, which leaves edges in no row", words[0])
		}
		for _, offset := range words {
			if offset < w.lastOffset {
				w.buffer = buffer
				w.refuse("offsets decrease from %d to %d", w.lastOffset, offset)
				return
			}
			w.lastOffset = offset
			buffer = binary.LittleEndian.AppendUint64(buffer, offset)
		}
	case w.section == weightsSection && w.header.Kind.Size() == 4:
		for _, word := range words {
			buffer = binary.LittleEndian.AppendUint32(buffer, uint32(word))
		}
	default:
		for _, word := range words {
			buffer = binary.LittleEndian.AppendUint64(buffer, word)
		}
	}
	w.buffer = buffer
}

// advance pads complete sections until it reaches one that needs elements.
func (w *Writer) advance() {
	for w.missing == 0 && w.section != pastSections {
		if w.section == offsetsSection && w.lastOffset != w.header.EdgeCount {
			w.refuse("the last offset is %d, but there are %d edges", w.lastOffset, w.header.EdgeCount)
		}
		w.buffer = append(w.buffer, make([]byte, -w.position()%alignment)...)
		w.section++
		if w.section == targetsSection || w.section == weightsSection && w.header.Kind != NoWeights {
			w.missing = w.header.EdgeCount
		}
	}
}

func (w *Writer) position() uint64 { return w.flushed + uint64(len(w.buffer)) }

func (w *Writer) refuse(format string, args ...any) {
	if w.err == nil {
		w.err = fileerr.At(w.position(), ErrInvalidInput, format, args...)
	}
}

func (w *Writer) flush() {
	if w.err != nil {
		return
	}
	w.checksum = crc.Update(w.checksum, w.buffer)
	n, err := w.out.Write(w.buffer)
	w.flushed += uint64(n)
	w.buffer = w.buffer[:0]
	if err != nil {
		w.err = &Error{Offset: w.flushed, Err: err}
	}
}

// Close completes the file, or reports the first failure. A second call
// writes nothing.
func (w *Writer) Close() error {
	if w.closed {
		return w.err
	}
	w.closed = true
	if w.section != pastSections {
		w.refuse("%d of the %v are missing", w.missing, w.section)
	}
	w.buffer = binary.LittleEndian.AppendUint32(w.buffer, crc.Update(w.checksum, w.buffer))
	w.flush()
	return w.err
}

// WriteFile durably replaces path with a file whose elements fill appends, by
// way of path.tmp. Readers, and a crash, see the old file or the new one. On
// failure the temporary file is removed. A nil fsys means the operating system.
func WriteFile(fsys vfs.FS, path string, offsets, edges uint64, kind WeightKind, fill func(*Writer) error) error {
	fsys = vfs.OrOS(fsys)
	temporary := path + ".tmp"
	f, err := fsys.Create(temporary)
	if err != nil {
		return err
	}
	if err = fileerr.In(path, writeAll(vfs.Paced(f), offsets, edges, kind, fill)); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = fsys.Rename(temporary, path)
	}
	if err != nil {
		return errors.Join(err, fsys.RemoveAll(temporary))
	}
	return fsys.SyncDir(filepath.Dir(path))
}

func writeAll(out io.Writer, offsets, edges uint64, kind WeightKind, fill func(*Writer) error) error {
	w, err := NewWriter(out, offsets, edges, kind)
	if err != nil {
		return err
	}
	if err := fill(w); err != nil {
		return err
	}
	return w.Close()
}

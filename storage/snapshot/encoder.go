package snapshot

import (
	"context"
	"encoding/binary"
	"io"
	"iter"

	"github.com/graftdb/graft/storage/internal/crc"
)

// flushSize is how much an encoder gathers for each write.
const flushSize = 256 << 10

// Records is a stream whose length is known beforehand, since the format puts
// each count before its records. Yielding another number than Count is an
// ErrInvalidInput. All runs once, and may reuse buffers between records.
type Records[T any] struct {
	Count uint64
	All   iter.Seq[T] // nil means none
}

// An encoder buffers and checksums one file. After a failure it writes nothing.
type encoder struct {
	ctx      context.Context
	path     string
	out      io.Writer
	buffer   []byte
	flushed  int64
	checksum uint32
	err      error
}

func (e *encoder) uint8(v uint8)   { e.buffer = append(e.buffer, v) }
func (e *encoder) uint16(v uint16) { e.buffer = binary.LittleEndian.AppendUint16(e.buffer, v) }
func (e *encoder) uint32(v uint32) { e.buffer = binary.LittleEndian.AppendUint32(e.buffer, v) }
func (e *encoder) uint64(v uint64) { e.buffer = binary.LittleEndian.AppendUint64(e.buffer, v) }

// putBytes adds data in pieces, so that a large value does not grow the buffer.
func putBytes[T string | []byte](e *encoder, data T) {
	for len(data) > 0 && e.ready() {
		n := min(len(data), flushSize-len(e.buffer))
		e.buffer = append(e.buffer, data[:n]...)
		data = data[n:]
	}
}

// Write implements io.Writer.
func (e *encoder) Write(data []byte) (int, error) {
	if putBytes(e, data); e.err != nil {
		return 0, e.err
	}
	return len(data), nil
}

func (e *encoder) preamble(magic string) {
	putBytes(e, magic)
	e.uint32(componentVersion)
}

func (e *encoder) str(s string, limit int) {
	if len(s) > limit {
		e.refuse("%.20q… has %d bytes, and the limit is %d", s, len(s), limit)
	}
	e.uint32(uint32(len(s)))
	putBytes(e, s)
}

func (e *encoder) table(names []string) {
	e.count(uint64(len(names)), maxTableEntries)
	for i := 0; i < len(names) && e.ready(); i++ {
		e.str(names[i], maxNameSize)
	}
}

func (e *encoder) count(n, limit uint64) {
	if n > limit {
		e.refuse("a count of %d is over the limit of %d", n, limit)
	}
	e.uint64(n)
}

func (e *encoder) index(i uint32, table []string) {
	if uint64(i) >= uint64(len(table)) {
		e.refuse("index %d is outside a table of %d names", i, len(table))
	}
	e.uint32(i)
}

// putRecords writes a count and then its records.
func putRecords[T any](e *encoder, what string, records Records[T], put func(T)) {
	e.count(records.Count, maxRecords)
	putEach(e, what, records, put)
}

// putEach calls put for exactly records.Count records, or until a failure.
func putEach[T any](e *encoder, what string, records Records[T], put func(T)) {
	var n uint64
	if records.All != nil && e.ready() {
		for record := range records.All {
			if n == records.Count {
				e.refuse("more %s than the %d announced", what, records.Count)
				return
			}
			n++
			if put(record); !e.ready() {
				return
			}
		}
	}
	if n < records.Count {
		e.refuse("only %d %s of the %d announced", n, what, records.Count)
	}
}

// ready makes room in the buffer, and reports whether to go on.
func (e *encoder) ready() bool {
	if len(e.buffer) >= flushSize {
		e.flush()
	}
	return e.err == nil
}

func (e *encoder) flush() {
	data := e.buffer
	e.buffer = e.buffer[:0]
	if e.fail(e.ctx.Err()); e.err != nil {
		return
	}
	e.checksum = crc.Update(e.checksum, data)
	n, err := e.out.Write(data)
	e.flushed += int64(n)
	e.fail(err)
}

func (e *encoder) position() int64 { return e.flushed + int64(len(e.buffer)) }

// fail keeps err if it is the first failure.
func (e *encoder) fail(err error) {
	if err != nil && e.err == nil {
		e.err = &Error{Path: e.path, Offset: e.position(), Err: err}
	}
}

func (e *encoder) refuse(format string, args ...any) {
	if e.err == nil {
		e.err = errorAt(e.path, e.position(), ErrInvalidInput, format, args...)
	}
}

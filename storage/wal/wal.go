// Package wal is the write-ahead log: a chain of records, each naming its
// predecessor, in a run of segment files in one directory.
//
// A record is not durable until the log is synced. After a write or a sync has failed,
// the Log refuses every later one.
//
// A segment is named by the index of its first record, as twenty decimal digits
// and ".wal". Other files are ignored, but for the mark of Log.SyncBatch. Numbers
// are little-endian, and checksums are CRC-32C.
// A segment opens with a header:
//
//	0          8         12        20         28    32
//	+----------+---------+---------+----------+-----+
//	| GRAFTWAL | version | history | previous | CRC |
//	+----------+---------+---------+----------+-----+
//
// The CRC covers the 28 bytes before it. Previous repeats that of the first
// record, so that the headers alone say where a replay starts. Every version
// keeps this header, which is how a newer segment is told from a damaged one.
//
// One or more frames follow, without padding:
//
//	0        4     8        12      20         28
//	+--------+-----+--------+-------+----------+------+
//	| length | CRC | offset | index | previous | body |
//	+--------+-----+--------+-------+----------+------+
//	               |<---------- length bytes -------->|
//
// The CRC covers the whole frame but itself. Offset is the low 32 bits of the
// frame's position in the file. It lets recovery find intact frames beyond a
// damaged length in one pass, and not mistake a copy of a frame inside a body
// for one.
package wal

import (
	"errors"

	"github.com/graftdb/graft/storage/vfs"
)

// MaxBodyBytes is the size of the largest Record.Body.
const MaxBodyBytes = 1 << 30

const defaultSegmentBytes = 16 << 20

// The reasons for which a log is refused. Match them with errors.Is.
var (
	// ErrForeignHistory: a segment or a record belongs to another history.
	ErrForeignHistory = errors.New("write-ahead log of another history")
	// ErrUnsupportedVersion: a newer release wrote a segment.
	ErrUnsupportedVersion = errors.New("unsupported write-ahead log version")
	// ErrCorrupted: under Options.Strict, opening would lose committed records.
	ErrCorrupted = errors.New("write-ahead log is corrupted")
)

var errClosed = errors.New("write-ahead log is closed")

// A Record is one link of the chain. Index is above Previous, and may skip.
type Record struct {
	Index, Previous uint64
	Body            []byte // opaque; may be empty
}

// Options adjusts a Log. The zero value is ready to use.
type Options struct {
	// FS holds the files. The default is the operating system's.
	FS vfs.FS
	// SegmentBytes is the size that a segment does not outgrow, unless its only
	// record is larger. The default is 16 MiB.
	SegmentBytes int64
	// Strict is for a log that is the only copy, and is synced after each record
	// or by SyncBatch. Open then cuts nothing but a torn tail.
	Strict bool
	// Warn, if set, is told what Open has cut off.
	Warn func(error)
}

func (o Options) withDefaults() Options {
	o.FS = vfs.OrOS(o.FS)
	if o.SegmentBytes <= 0 {
		o.SegmentBytes = defaultSegmentBytes
	}
	if o.Warn == nil {
		o.Warn = func(error) {}
	}
	return o
}

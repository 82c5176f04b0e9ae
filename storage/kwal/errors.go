package kwal

import (
	"errors"

	"github.com/graftdb/graft/storage/internal/bincode"
	"github.com/graftdb/graft/storage/internal/fileerr"
)

// Errors of reading. They come inside an *Error.
var (
	// ErrTruncatedHeader reports a file of fewer than 5 bytes.
	ErrTruncatedHeader = errors.New("too short to be a KWAL file")
	// ErrBadMagic reports a file of another format.
	ErrBadMagic = errors.New("not a KWAL file")
	// ErrUnsupportedVersion reports a version other than 1.
	ErrUnsupportedVersion = errors.New("unsupported KWAL version")
	// ErrTooDeep reports a value nested past MaxDepth, on reading or writing.
	// The frame may be a good commit, so it is not taken for a torn tail.
	ErrTooDeep = bincode.ErrTooDeep
	// ErrIO reports a failure of the filesystem, whose error it also matches.
	ErrIO = errors.New("KWAL file access failed")
)

// Reasons why reading stopped early. They come inside a Tail's Cause.
var (
	// ErrTornFrame reports a length, checksum or payload that is cut short.
	ErrTornFrame = errors.New("KWAL frame is cut short")
	// ErrCRCMismatch reports a payload that does not match its checksum.
	ErrCRCMismatch = errors.New("KWAL checksum mismatch")
	// ErrDecode reports a payload that matches its checksum but does not parse.
	ErrDecode = errors.New("cannot decode KWAL frame")
)

// Errors of use.
var (
	// ErrEncode reports a frame that the format cannot hold.
	ErrEncode = errors.New("cannot encode KWAL frame")
	// ErrClosed reports the use of a Writer after Close.
	ErrClosed = errors.New("KWAL file is closed")
)

// Error says where in a file something is wrong, by its fields Path, Offset and Err.
type Error = fileerr.Error

func errorAt(path string, offset int64, class error, format string, args ...any) error {
	return fileerr.In(path, fileerr.At(offset, class, format, args...))
}

func ioError(path string, offset int64, err error) error {
	return errorAt(path, offset, ErrIO, "%w", err)
}

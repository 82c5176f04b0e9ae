package lorasnap

import (
	"errors"
	"fmt"

	"github.com/graftdb/graft/storage/internal/fileerr"
)

// Errors of reading, in the order of the checks. They come inside an *Error.
var (
	// ErrTruncatedHeader reports input that cannot hold a header and a checksum.
	ErrTruncatedHeader = errors.New("too short to be a LORASNAP file")
	// ErrBadMagic reports a file of another format.
	ErrBadMagic = errors.New("not a LORASNAP file")
	// ErrUnsupportedVersion reports a version other than 1.
	ErrUnsupportedVersion = errors.New("unsupported LORASNAP version")
	// ErrCRCMismatch reports a file that is damaged or cut off.
	ErrCRCMismatch = errors.New("LORASNAP checksum mismatch")
	// ErrDecode reports a payload that does not parse, or nests past MaxDepth.
	ErrDecode = errors.New("cannot decode LORASNAP payload")
)

var (
	// ErrIO reports a failure of the filesystem, whose error it also matches.
	ErrIO = errors.New("LORASNAP file access failed")
	// ErrEncode reports a snapshot that cannot be written.
	ErrEncode = errors.New("cannot encode LORASNAP payload")
	// ErrInvalid reports a snapshot that fails Validate.
	ErrInvalid = errors.New("invalid LORASNAP graph")
)

// Error says where in a file something is wrong, by its fields Path, Offset and Err.
type Error = fileerr.Error

func ioError(path string, err error) error { return fmt.Errorf("%s: %w: %w", path, ErrIO, err) }

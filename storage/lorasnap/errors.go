package lorasnap

import (
	"errors"
	"fmt"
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

// Error says where in a file something is wrong.
type Error struct {
	Path   string // empty if the bytes came without a name
	Offset uint64
	Err    error
}

func (e *Error) Error() string {
	if e.Path == "" {
		return fmt.Sprintf("offset %d: %v", e.Offset, e.Err)
	}
	return fmt.Sprintf("%s: offset %d: %v", e.Path, e.Offset, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

func errorAt(offset int, class error, format string, args ...any) error {
	return &Error{Offset: uint64(offset), Err: fmt.Errorf("%w: %w", class, fmt.Errorf(format, args...))}
}

// inFile adds path to an error.
func inFile(path string, err error) error {
	if located, ok := errors.AsType[*Error](err); ok {
		located.Path = path
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func ioError(path string, err error) error { return fmt.Errorf("%s: %w: %w", path, ErrIO, err) }

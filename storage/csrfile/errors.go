package csrfile

import (
	"errors"
	"fmt"
)

// Errors of opening a file, in the order of the checks. They come inside an *Error.
var (
	// ErrHeaderTooShort reports input that cannot hold a header and a checksum.
	ErrHeaderTooShort = errors.New("too short to be a CSR file")
	// ErrBadMagic reports a file of another format.
	ErrBadMagic = errors.New("not a CSR file")
	// ErrUnsupportedVersion reports a file from a later release.
	ErrUnsupportedVersion = errors.New("unsupported CSR file version")
	// ErrUnsupportedByteOrder reports a file, or a machine, that is not little-endian.
	ErrUnsupportedByteOrder = errors.New("unsupported byte order")
	// ErrUnknownWeightKind reports a kind above Float64, on reading or writing.
	ErrUnknownWeightKind = errors.New("unknown weight kind")
	// ErrHeaderInconsistent reports counts, positions and a file size that
	// disagree. It is also an ErrFileCorrupted.
	ErrHeaderInconsistent = fmt.Errorf("%w: inconsistent header", ErrFileCorrupted)
	// ErrFileCorrupted reports a wrong checksum, or edges that cannot be walked.
	ErrFileCorrupted = errors.New("corrupted CSR file")
)

// Errors of use.
var (
	// ErrReaderClosed reports a read or a hint after Close.
	ErrReaderClosed = errors.New("CSR file is closed")
	// ErrInvalidInput reports that a Writer was given too many or too few
	// elements or offsets out of order, or was used after Close.
	ErrInvalidInput = errors.New("invalid input for a CSR file")
	// ErrTooShort reports that Reinterpret was given too few bytes.
	ErrTooShort = errors.New("too few bytes for the elements")
	// ErrMisaligned reports bytes whose address does not suit their element type.
	ErrMisaligned = errors.New("bytes are not aligned for the elements")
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

func errorAt(offset uint64, class error, format string, args ...any) error {
	return &Error{Offset: offset, Err: fmt.Errorf("%w: %s", class, fmt.Sprintf(format, args...))}
}

// inFile adds path to an *Error of this package, and passes other errors on.
func inFile(path string, err error) error {
	if located, ok := errors.AsType[*Error](err); ok && located.Path == "" {
		located.Path = path
	}
	return err
}

package csrfile

import (
	"errors"
	"fmt"

	"github.com/graftdb/graft/storage/internal/fileerr"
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

// Error says where in a file something is wrong, by its fields Path, Offset and Err.
type Error = fileerr.Error

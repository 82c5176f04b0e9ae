package snapshot

import (
	"errors"
	"fmt"
)

// Errors of reading. Those found in a file come inside an *Error.
var (
	// ErrManifestCorrupted reports a manifest that is not JSON, is too long,
	// has a known field of the wrong type, or has an illegal index name.
	ErrManifestCorrupted = errors.New("corrupted snapshot manifest")
	// ErrManifestUnsupported reports a version above Version.
	ErrManifestUnsupported = errors.New("unsupported snapshot version")
	// ErrCorrupted reports a listed file that is missing or has the wrong size
	// or checksum or is a link, a manifest without csr.bin, or offsets out of order.
	ErrCorrupted = errors.New("corrupted snapshot")
	// ErrMapperApply reports well-formed keys that cannot make a graph.
	ErrMapperApply = errors.New("snapshot keys cannot be loaded")
	// ErrRebuildIndex reports an index file that cannot be used. The snapshot is
	// none the worse: build the index from the graph.
	ErrRebuildIndex = errors.New("the index must be rebuilt")
)

// Errors for a snapshot that does not fit the types that its reader expects.
var (
	// ErrKeyType is also an ErrMapperApply.
	ErrKeyType = fmt.Errorf("%w as this type", ErrMapperApply)
	// ErrWeightSize is also an ErrCorrupted.
	ErrWeightSize = fmt.Errorf("%w, or the wrong type of weight", ErrCorrupted)
)

// Errors for a malformed component or value. Each is also an ErrCorrupted.
var (
	ErrCSRCorrupted         = fmt.Errorf("%w adjacency", ErrCorrupted)
	ErrLabelsCorrupted      = fmt.Errorf("%w labels", ErrCorrupted)
	ErrPropertiesCorrupted  = fmt.Errorf("%w properties", ErrCorrupted)
	ErrMapperCorrupted      = fmt.Errorf("%w mapper", ErrCorrupted)
	ErrTombstonesCorrupted  = fmt.Errorf("%w tombstones", ErrCorrupted)
	ErrEdgeHandlesCorrupted = fmt.Errorf("%w edge handles", ErrCorrupted)
	ErrConstraintsCorrupted = fmt.Errorf("%w constraints", ErrCorrupted)
	ErrIndexDefsCorrupted   = fmt.Errorf("%w index definitions", ErrCorrupted)
	ErrListCorrupted        = fmt.Errorf("%w list", ErrCorrupted)
)

// ErrInvalidInput reports that a Writer was given something that the format
// cannot hold or that would not load again.
var ErrInvalidInput = errors.New("invalid input for a snapshot")

// wholeFile is the offset of a fault that has no one place.
const wholeFile = -1

// Error says where in a snapshot something is wrong.
type Error struct {
	Path   string
	Offset int64 // negative if the fault has no one place, as with a checksum
	Err    error
}

func (e *Error) Error() string {
	if e.Offset < 0 {
		return fmt.Sprintf("%s: %v", e.Path, e.Err)
	}
	return fmt.Sprintf("%s: offset %d: %v", e.Path, e.Offset, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

func errorAt(path string, offset int64, class error, format string, args ...any) error {
	return &Error{Path: path, Offset: offset, Err: fmt.Errorf("%w: %s", class, fmt.Sprintf(format, args...))}
}

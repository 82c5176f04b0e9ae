// Package fileerr is the error by which the file formats name a file and an offset.
package fileerr

import (
	"errors"
	"fmt"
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

// At returns an *Error without a path. It matches class, and whatever format wraps.
func At[N int | int64 | uint64](offset N, class error, format string, args ...any) error {
	return &Error{Offset: uint64(offset), Err: fmt.Errorf("%w: %w", class, fmt.Errorf(format, args...))}
}

// In gives path to an *Error that has none, and returns any other error as it is.
func In(path string, err error) error {
	if located, ok := errors.AsType[*Error](err); ok && located.Path == "" {
		located.Path = path
	}
	return err
}

package format

import (
	"errors"
	"os"
)

// WithoutPath drops a path that may be a temporary one from an error of package os.
func WithoutPath(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

package archive

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/snapshot"
)

// ErrUnsupported reports a snapshot that needs a later release.
var ErrUnsupported = errors.New("written by a later release")

// A DamageError reports that a snapshot's own files are wrong, as opposed to a
// failure to read them or to write its caches.
type DamageError struct{ Err error }

func (e *DamageError) Error() string { return e.Err.Error() }
func (e *DamageError) Unwrap() error { return e.Err }

// IsDamage reports whether err holds a DamageError.
func IsDamage(err error) bool {
	_, ok := errors.AsType[*DamageError](err)
	return ok
}

// classify marks an error of package snapshot or base as damage or as
// ErrUnsupported, if it is either.
func classify(err error) error {
	if errors.Is(err, snapshot.ErrManifestUnsupported) {
		return fmt.Errorf("%w: %w; upgrade Graft", ErrUnsupported, err)
	}
	for _, damage := range []error{
		snapshot.ErrManifestCorrupted, snapshot.ErrCorrupted, snapshot.ErrMapperApply, base.ErrInconsistent,
		fs.ErrInvalid, // a listed name that leaves the directory
	} {
		if errors.Is(err, damage) {
			return &DamageError{err}
		}
	}
	return err
}

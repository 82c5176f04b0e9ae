package storage

import (
	"errors"
	"path/filepath"

	"github.com/graftdb/graft/storage/vfs"
)

// InUse reports whether a store is open in dir at this moment. It finds out by
// taking the lock, so an Open at the same moment may fail.
func InUse(dir string) bool {
	path := filepath.Join(dir, "lock")
	if _, err := vfs.ReadFile(vfs.OS{}, path); err != nil {
		return false
	}
	lock, err := vfs.OS{}.Lock(path)
	if err == nil {
		_ = lock.Close()
	}
	return errors.Is(err, ErrLocked)
}

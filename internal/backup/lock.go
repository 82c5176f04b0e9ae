package backup

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/storage/vfs"
)

// lockBackup keeps every other Take and Follow from changing the backup in dir.
// It fails if dir is no longer the folder that was seen, whose lock went with it.
func lockBackup(dir string, seen fs.FileInfo) (io.Closer, error) {
	// Making parents too could put a folder in the way of a swap.
	if err := os.Mkdir(archiveDir(dir), 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	lock, err := vfs.OS{}.Lock(filepath.Join(archiveDir(dir), exchange.ChangesLock))
	if errors.Is(err, vfs.ErrLocked) {
		return nil, fmt.Errorf("another process is archiving into %s, or replacing it; stop that one, or choose a new folder", dir)
	} else if err != nil {
		return nil, err
	}
	if now, err := os.Stat(dir); err != nil || !os.SameFile(seen, now) {
		return nil, errors.Join(fmt.Errorf("another process has just replaced %s; run the command again", dir), lock.Close())
	}
	return lock, nil
}

// A claim is the lock on a folder that is about to be replaced. Its zero value holds nothing.
type claim struct{ lock io.Closer }

// take locks dir if it is a backup, or an export.
func (c *claim) take(dir string) error {
	if !Exists(dir) {
		return nil
	}
	seen, err := os.Stat(dir)
	if err == nil {
		c.lock, err = lockBackup(dir, seen)
	}
	return err
}

func (c *claim) release() {
	if c.lock != nil {
		_ = c.lock.Close() // nothing was written to it
		c.lock = nil
	}
}

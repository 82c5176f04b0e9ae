package storage

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/graftdb/graft/storage/internal/archive"
	"github.com/graftdb/graft/storage/vfs"
)

const (
	stagingPrefix  = "staging-"
	damagedSuffix  = ".damaged"
	scratchSuffix  = ".tmp" // a number may follow
	attachmentFile = "attachment"
)

// A shelf is the folder of snapshots, each named by its log index. It keeps the
// newest and, so that the log can rebuild that one, the one before.
type shelf struct {
	fs  vfs.FS
	dir string

	changing   sync.Mutex // held while a snapshot is committed; taken before Store.writer
	newest     atomic.Pointer[shelved]
	stagings   atomic.Uint64
	logDropped atomic.Int64
}

type shelved struct {
	position Position
	bytes    int64
}

func (s *shelf) latest() shelved {
	if newest := s.newest.Load(); newest != nil {
		return *newest
	}
	return shelved{}
}

func (s *shelf) path(index uint64) string { return filepath.Join(s.dir, fmt.Sprintf("%020d", index)) }

func (s *shelf) stagingPath() string {
	return filepath.Join(s.dir, stagingPrefix+strconv.FormatUint(s.stagings.Add(1), 10))
}

// list returns the indexes of the snapshots, newest first, including one that
// was set aside as damaged and not yet replaced.
func (s *shelf) list() (indexes []uint64, err error) {
	entries, err := s.fs.ReadDir(s.dir)
	for _, entry := range slices.Backward(entries) {
		if index, err := strconv.ParseUint(strings.TrimSuffix(entry.Name(), damagedSuffix), 10, 64); err == nil {
			indexes = append(indexes, index)
		}
	}
	return slices.Compact(indexes), err
}

// sweep removes what a crash left half-written or half-removed. The newest
// snapshot must have loaded.
func (s *shelf) sweep() error { return s.sweepTree(s.dir) }

func (s *shelf) sweepTree(dir string) error {
	entries, err := s.fs.ReadDir(dir)
	for _, entry := range entries {
		name, extension := entry.Name(), filepath.Ext(entry.Name())
		if strings.HasPrefix(name, stagingPrefix) || extension == damagedSuffix || strings.HasPrefix(extension, scratchSuffix) {
			err = errors.Join(err, s.fs.RemoveAll(filepath.Join(dir, name)))
		} else if _, notSnapshot := strconv.ParseUint(name, 10, 64); entry.IsDir() && (dir != s.dir || notSnapshot == nil) {
			err = errors.Join(err, s.sweepTree(filepath.Join(dir, name)))
		}
	}
	return err
}

// publish durably renames staging. After a failure staging is safe to remove.
func (s *shelf) publish(staging string, index uint64) error {
	if _, err := s.fs.ReadDir(s.path(index)); err == nil { // an earlier failure could not withdraw it
		leftover := s.stagingPath()
		if err := errors.Join(s.withdraw(index, leftover), s.fs.RemoveAll(leftover)); err != nil {
			return err
		}
	}
	if err := s.fs.Rename(staging, s.path(index)); err != nil {
		return err
	}
	if err := s.fs.SyncDir(s.dir); err != nil {
		return errors.Join(err, s.withdraw(index, staging))
	}
	return nil
}

// withdraw durably renames a snapshot to staging, or else leaves it in place.
// Were it removed sooner, a power cut could bring back its name without its files.
func (s *shelf) withdraw(index uint64, staging string) error {
	if err := s.fs.Rename(s.path(index), staging); err != nil {
		return err
	}
	if err := s.fs.SyncDir(s.dir); err != nil {
		return errors.Join(err, s.fs.Rename(staging, s.path(index)))
	}
	return nil
}

// keepFrom removes the snapshots before oldest, and the caches of all but the newest.
func (s *shelf) keepFrom(oldest uint64) error {
	indexes, err := s.list()
	for i, index := range indexes {
		err = errors.Join(err, s.fs.RemoveAll(s.path(index)+damagedSuffix))
		if index < oldest {
			err = errors.Join(err, s.fs.RemoveAll(s.path(index)))
		} else if i > 0 {
			err = errors.Join(err, archive.RemoveCaches(s.fs, s.path(index)))
		}
	}
	return err
}

// Attachment returns what Staged.Attach stored with the snapshot at index.
func (s *Store) Attachment(index uint64) ([]byte, error) {
	return vfs.ReadFile(s.fs, filepath.Join(s.shelf.path(index), attachmentFile))
}

// SnapshotDir returns the directory of the snapshot at index. It stays until
// the second checkpoint after its own.
func (s *Store) SnapshotDir(index uint64) string { return s.shelf.path(index) }

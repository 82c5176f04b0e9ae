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

// sweep removes what a crash left half-written.
func (s *shelf) sweep() error {
	entries, err := s.fs.ReadDir(s.dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), stagingPrefix) {
			err = errors.Join(err, s.fs.RemoveAll(filepath.Join(s.dir, entry.Name())))
		}
	}
	return err
}

func (s *shelf) publish(staging string, index uint64) error {
	if err := s.fs.Rename(staging, s.path(index)); err != nil {
		return err
	}
	if err := s.fs.SyncDir(s.dir); err != nil {
		return errors.Join(err, s.fs.Rename(s.path(index), staging))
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

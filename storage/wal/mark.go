package wal

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/graftdb/graft/storage/vfs"
)

const markPrefix = "synced-"

// A mark says that the records through index were durable. It is an empty file
// with the index in its name, so a power cut may set it back but cannot tear it.
type mark struct {
	index   uint64
	present bool
}

func (m mark) path(dir string) string {
	return filepath.Join(dir, markPrefix+strconv.FormatUint(m.index, 10))
}

// endsBy reports whether there is a mark, and nothing after index is known to be durable.
func (m mark) endsBy(index uint64) bool { return m.present && m.index <= index }

func parseMarkName(name string) mark {
	digits, prefixed := strings.CutPrefix(name, markPrefix)
	index, err := strconv.ParseUint(digits, 10, 64)
	return mark{index, prefixed && err == nil}
}

// IsMark reports whether name is that of a file which SyncBatch keeps.
func IsMark(name string) bool { return parseMarkName(name).present }

// readMark returns the highest mark in dir.
func readMark(fsys vfs.FS, dir string) (highest mark, err error) {
	entries, err := fsys.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return mark{}, err
	}
	for _, entry := range entries {
		if m := parseMarkName(entry.Name()); m.present && m.index >= highest.index {
			highest = m
		}
	}
	return highest, nil
}

// SyncBatch is Sync for a strict log whose records share syncs. It notes how far
// the log is durable, and any flaw beyond that then counts as a torn tail. Call
// it once after Open, before the first Append.
func (l *Log) SyncBatch() error {
	l.syncing.Lock()
	defer l.syncing.Unlock()
	l.mu.Lock()
	closed, reached := l.closed, mark{l.last, true}
	l.mu.Unlock()
	if closed {
		return errClosed
	}
	err := l.sync()
	switch {
	case err != nil || reached == l.marked:
	case l.marked.present:
		err = l.opts.FS.Rename(l.marked.path(l.dir), reached.path(l.dir))
	default:
		err = replaceMarks(l.opts.FS, l.dir, reached)
	}
	if err == nil {
		l.marked = reached
	}
	return err
}

// replaceMarks durably makes m the only mark in dir.
func replaceMarks(fsys vfs.FS, dir string, m mark) error {
	f, err := fsys.Create(m.path(dir))
	if err != nil {
		return err
	}
	if err := errors.Join(f.Close(), fsys.SyncDir(dir)); err != nil {
		return err
	}
	entries, err := fsys.ReadDir(dir)
	for _, entry := range entries {
		if other := parseMarkName(entry.Name()); other.present && other != m {
			err = errors.Join(err, fsys.RemoveAll(filepath.Join(dir, entry.Name())))
		}
	}
	return errors.Join(err, fsys.SyncDir(dir))
}

package wal

import (
	"errors"
	"slices"
)

// DropThrough durably removes, oldest first, the segments that hold no record
// above index, the newest included, and returns their total size. Appends and
// syncs go on meanwhile.
func (l *Log) DropThrough(index uint64) (bytes int64, err error) {
	l.dropping.Lock()
	defer l.dropping.Unlock()
	if err := l.settleBoundary(index); err != nil {
		return 0, err
	}
	covered, err := l.retire(index)
	if err != nil || len(covered) == 0 {
		return 0, err
	}
	for _, s := range covered {
		if err = l.opts.FS.RemoveAll(s.path); err != nil {
			break
		}
		bytes += s.size
		l.mu.Lock()
		l.segments = l.segments[1:]
		l.mu.Unlock()
	}
	return bytes, errors.Join(err, l.opts.FS.SyncDir(l.dir))
}

// settleBoundary learns the last index of the segment that index may divide, if
// Open had no need to read it. Such a segment changes only under dropping.
func (l *Log) settleBoundary(index uint64) error {
	l.mu.Lock()
	segments := l.segments
	i := slices.IndexFunc(segments, func(s *segment) bool { return s.unread && s.first <= index && index < s.last })
	l.mu.Unlock()
	if i < 0 {
		return nil
	}
	s, last := segments[i], uint64(0)
	flaw, err := s.scan(l.opts.FS, func(r Record) error {
		last = r.Index
		return nil
	})
	if err == nil && flaw == nil {
		s.last, s.unread = last, false
	}
	return err
}

// retire closes the segments that index covers, and returns them.
func (l *Log) retire(index uint64) ([]*segment, error) {
	l.syncing.Lock()
	defer l.syncing.Unlock()
	l.mu.Lock()
	if l.closed {
		l.mu.Unlock()
		return nil, errClosed
	}
	n := 0
	for n < len(l.segments) && l.segments[n].last <= index {
		n++
	}
	if n == len(l.segments) {
		l.active = nil
	}
	covered := l.segments[:n]
	files := l.releaseFiles(covered)
	l.mu.Unlock()
	return covered, closeAll(files)
}

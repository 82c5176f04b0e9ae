package wal

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"github.com/graftdb/graft/storage/vfs"
)

// maxIdleBuffer is the largest write buffer that is kept between appends.
const maxIdleBuffer = 1 << 20

// A Log is a write-ahead log open for appending. It is safe for concurrent use.
type Log struct {
	dir  string
	opts Options

	marked mark // by SyncBatch, under syncing

	// The locks are taken in this order. Append takes only mu, which is never
	// held during a sync or an unlink.
	dropping sync.Mutex // held to remove segments
	syncing  sync.Mutex // held to sync or close a segment's file
	mu       sync.Mutex // guards what follows, and the segments' fields

	history     uint64
	last        uint64     // no later record's Previous may be below it
	segments    []*segment // oldest first
	active      *segment   // the newest segment, or nil if that is closed
	dirUnsynced bool
	buffer      []byte
	failure     error // why appends are refused
	closed      bool
}

// History returns the id of the log's history, or 0 if it is not yet known.
func (l *Log) History() uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.history
}

// Append hands r to the operating system in one write, and never syncs. The
// history must not be 0, and becomes the log's if that was unknown. r.Previous
// is the last index, or a later one if a snapshot covers the gap.
//
// Once a write or a sync has failed, every Append fails until the log is reopened.
func (l *Log) Append(history uint64, r Record) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.checkAppend(history, r); err != nil {
		return err
	}
	data := l.buffer[:0]
	if s := l.active; s == nil || s.last != r.Previous || s.size+frameBytes(r) > l.opts.SegmentBytes {
		if err := l.roll(r.Index); err != nil {
			return l.fail(err)
		}
		data = appendHeader(data, header{formatVersion, history, r.Previous})
	}
	s := l.active
	data = appendFrame(data, s.size+int64(len(data)), r)
	if cap(data) <= maxIdleBuffer {
		l.buffer = data
	}
	written, err := s.file.Write(data)
	s.size, s.last, s.unsynced = s.size+int64(written), r.Index, true
	if err != nil {
		return l.fail(err)
	}
	l.history, l.last = history, r.Index
	return nil
}

func (l *Log) checkAppend(history uint64, r Record) error {
	switch {
	case l.closed:
		return errClosed
	case l.failure != nil:
		return l.failure
	case history == 0:
		return fmt.Errorf("record %d has no history id", r.Index)
	case l.history != 0 && history != l.history:
		return fmt.Errorf("%w: record %d is of history %016x, and %s of %016x", ErrForeignHistory, r.Index, history, l.dir, l.history)
	case r.Index <= r.Previous || r.Previous < l.last:
		return fmt.Errorf("record %d cannot come after %d in a log that has reached %d", r.Index, r.Previous, l.last)
	case len(r.Body) > MaxBodyBytes:
		return fmt.Errorf("record %d has %d bytes and may have %d; split it", r.Index, len(r.Body), MaxBodyBytes)
	default:
		return nil
	}
}

// roll starts a segment. The one before stays open for the next Sync.
func (l *Log) roll(first uint64) error {
	path := filepath.Join(l.dir, segmentName(first))
	f, err := l.opts.FS.Create(path)
	if err != nil {
		return err
	}
	l.active = &segment{path: path, first: first, file: f}
	l.segments, l.dirUnsynced = append(l.segments, l.active), true
	return nil
}

// fail needs mu. A failure is final because it leaves the files' contents
// unknown, and a second fsync can succeed without writing what the first lost.
func (l *Log) fail(cause error) error {
	if l.failure == nil {
		l.failure = fmt.Errorf("the write-ahead log in %s has failed; check the disk, then restart: %w", l.dir, cause)
	}
	return l.failure
}

// Sync makes durable all that was appended before the call. Appends go on meanwhile.
func (l *Log) Sync() error {
	l.syncing.Lock()
	defer l.syncing.Unlock()
	l.mu.Lock()
	closed := l.closed
	l.mu.Unlock()
	if closed {
		return errClosed
	}
	return l.sync()
}

// sync needs syncing.
func (l *Log) sync() error {
	l.mu.Lock()
	if l.failure != nil {
		defer l.mu.Unlock()
		return l.failure
	}
	var unsynced []vfs.File
	for _, s := range l.segments {
		if s.unsynced {
			unsynced, s.unsynced = append(unsynced, s.file), false
		}
	}
	rolled := l.releaseFiles(l.segments)
	dirUnsynced := l.dirUnsynced
	l.dirUnsynced = false
	l.mu.Unlock()

	var err error
	for i := 0; i < len(unsynced) && err == nil; i++ {
		err = unsynced[i].Sync()
	}
	if err == nil && dirUnsynced {
		err = l.opts.FS.SyncDir(l.dir)
	}
	if err = errors.Join(err, closeAll(rolled)); err != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.fail(err)
	}
	return nil
}

// releaseFiles hands over the open files of segments, except the active one's,
// for the caller to close. It needs syncing and mu.
func (l *Log) releaseFiles(segments []*segment) []vfs.File {
	var files []vfs.File
	for _, s := range segments {
		if s.file != nil && s != l.active {
			files, s.file, s.unsynced = append(files, s.file), nil, false
		}
	}
	return files
}

func closeAll(files []vfs.File) (err error) {
	for _, f := range files {
		err = errors.Join(err, f.Close())
	}
	return err
}

// Close syncs the log and releases its files. Further calls do nothing.
func (l *Log) Close() error {
	l.dropping.Lock()
	defer l.dropping.Unlock()
	l.syncing.Lock()
	defer l.syncing.Unlock()
	l.mu.Lock()
	wasClosed := l.closed
	l.closed, l.active = true, nil
	l.mu.Unlock()
	if wasClosed {
		return nil
	}
	err := l.sync()
	l.mu.Lock()
	defer l.mu.Unlock()
	return errors.Join(err, closeAll(l.releaseFiles(l.segments)))
}

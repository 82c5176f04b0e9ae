package wal

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/storage/vfs"
)

// Open passes apply the records that follow index after, cuts off whatever it
// could not replay, and returns the log ready for appending. All that it kept is
// then durable, and so is the cut. A record's Body is valid only during apply.
//
// Replay stops at a torn or damaged frame, or at a record whose Previous is not
// the last index replayed. A history of 0 accepts that of the segments, if any.
// After ErrForeignHistory, ErrUnsupportedVersion, ErrCorrupted or an error from
// apply, no file has changed. The caller keeps other writers out of dir.
func Open(dir string, history, after uint64, opts Options, apply func(Record) error) (*Log, error) {
	opts = opts.withDefaults()
	synced, err := readMark(opts.FS, dir)
	if err != nil {
		return nil, err
	}
	segments, history, err := listSegments(opts.FS, dir, history)
	if err != nil {
		return nil, err
	}
	end, err := replay(opts.FS, segments, after, apply)
	if err != nil {
		return nil, err
	}
	l := &Log{dir: dir, opts: opts, history: history, last: end.last, segments: segments}
	if end.flaw != nil {
		if opts.Strict && !synced.endsBy(end.last) {
			if err := checkTornTail(opts.FS, segments[end.segment:], end.flaw); errors.Is(err, ErrCorrupted) {
				return nil, fmt.Errorf("%w; going on would lose committed records, so restore the directory from a backup", err)
			} else if err != nil {
				return nil, err
			}
		}
		if err := l.cut(end.segment, end.flaw); err != nil {
			return nil, fmt.Errorf("cut the write-ahead log: %w", err)
		}
	}
	if err := l.resume(synced); err != nil {
		return nil, fmt.Errorf("open the write-ahead log: %w", err)
	}
	return l, nil
}

// checkTornTail returns ErrCorrupted unless an interrupted append explains the
// flaw, which is in the first of the remaining segments.
func checkTornTail(fsys vfs.FS, remaining []*segment, at *flaw) error {
	path := remaining[0].path
	if !at.intact && len(remaining) == 1 {
		contents, err := vfs.ReadFile(fsys, path)
		// A writer may since have finished the frame that was torn when it was listed.
		if err != nil || !mayHoldFrame(contents[:min(int64(len(contents)), remaining[0].size)], at.offset) {
			return err
		}
	}
	return fmt.Errorf("%w: %s at offset %d: %s", ErrCorrupted, path, at.offset, at.reason)
}

// cut removes everything from the flaw in segment i on. The flaw goes last, so
// that after a crash half way it still hides what lies behind it.
func (l *Log) cut(i int, at *flaw) error {
	flawed, later := l.segments[i], l.segments[i+1:]
	keep := at.offset
	if keep <= headerBytes {
		keep = 0
	}
	lost := flawed.size - keep
	for _, s := range slices.Backward(later) {
		lost += s.size
		if err := l.opts.FS.RemoveAll(s.path); err != nil {
			return err
		}
	}
	if err := l.opts.FS.SyncDir(l.dir); err != nil {
		return err
	}

	var err error
	if keep == 0 {
		l.segments, err = l.segments[:i], l.opts.FS.RemoveAll(flawed.path)
	} else {
		flawed.size = keep
		l.segments, err = l.segments[:i+1], l.withFile(flawed, func(f vfs.File) error { return f.Truncate(keep) })
	}
	if err == nil {
		l.opts.Warn(fmt.Errorf("cut %d bytes off the write-ahead log from %s at offset %d: %s", lost, flawed.path, keep, at.reason))
	}
	return err
}

// resume makes the directory durable as it stands, since the process before may
// have died without syncing it, and reopens the newest segment.
func (l *Log) resume(synced mark) error {
	fsys := l.opts.FS
	if err := vfs.MakeDir(fsys, l.dir); err != nil {
		return err
	}
	for i, s := range l.segments {
		// Had a sync failed, another alone would succeed without writing anything.
		knownDurable := s.unread || l.opts.Strict && i < len(l.segments)-1
		if !knownDurable || synced.present && s.last > synced.index {
			if err := fsys.Rewrite(s.path); err != nil {
				return err
			}
		}
		if err := l.withFile(s, vfs.File.Sync); err != nil {
			return err
		}
	}
	if err := errors.Join(fsys.SyncDir(l.dir), fsys.SyncDir(filepath.Dir(filepath.Clean(l.dir)))); err != nil {
		return err
	}
	if n := len(l.segments); n > 0 && !l.segments[n-1].unread {
		var err error
		l.active = l.segments[n-1]
		l.active.file, err = fsys.Append(l.active.path)
		return err
	}
	return nil
}

func (l *Log) withFile(s *segment, use func(vfs.File) error) error {
	f, err := l.opts.FS.Append(s.path)
	if err != nil {
		return err
	}
	return errors.Join(use(f), f.Close())
}

package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/storage/checkpoint"
	"github.com/graftdb/graft/storage/internal/archive"
	"github.com/graftdb/graft/storage/vfs"
	"github.com/graftdb/graft/storage/wal"
)

// The errors of a Store. Match them with errors.Is.
var (
	// ErrClosed: the store has been closed.
	ErrClosed = errors.New("store is closed")
	// ErrLocked: another process has the directory open.
	ErrLocked = vfs.ErrLocked
	// ErrDamaged: a file is wrong, and the others do not suffice to repair it.
	ErrDamaged = errors.New("stored data is damaged")
	// ErrUnsupported: the data was written by a later release.
	ErrUnsupported = archive.ErrUnsupported
	// ErrForeignHistory: the data belongs to another history.
	ErrForeignHistory = errors.New("belongs to another history")
	// ErrTooOld: the store no longer has the changes after a position.
	ErrTooOld = errors.New("position too old")
	// ErrSuperseded: the store already has a later snapshot.
	ErrSuperseded = errors.New("superseded by a later snapshot")
)

// Options adjusts a Store. The zero value suits a store used alone.
type Options struct {
	// FS holds the files. The default is the operating system's.
	FS vfs.FS
	// Replicated says that a Raft log holds each record before the store does.
	// The store then syncs only for a snapshot, starts no checkpoint by itself,
	// and has no history until Begin.
	Replicated bool
	// MaxDeltaBytes is the size of the delta, in estimated heap, above which
	// writers are slowed until a checkpoint ends. The default is 512 MiB.
	MaxDeltaBytes int64
	// CheckpointAge is how long a store used alone leaves changes without a
	// checkpoint. The default is 10 minutes.
	CheckpointAge time.Duration
	// FeedRetentionBytes is how much of the newest log to keep for Feed and Tail,
	// even if recovery no longer needs it.
	FeedRetentionBytes int64
	// Warn, if set, is told of repairs and of failures in the background.
	Warn func(error)

	segmentBytes int64 // of the log; 0 is its default
}

// A Store is one graph in one directory. It is safe for concurrent use.
type Store struct {
	dir  string
	opts Options
	fs   vfs.FS
	lock io.Closer
	log  *wal.Log

	current atomic.Pointer[version]
	closed  atomic.Bool
	// lifetime ends when Close begins.
	lifetime    context.Context
	endLifetime context.CancelFunc

	writer   sync.Mutex // held to publish
	capture  *Capture   // under writer: the running checkpoint's, if any
	logBytes atomic.Int64
	pause    atomic.Int64 // the longest that a checkpoint has held writer

	trail atomic.Pointer[trail]
	ids   [2]idPool // of nodes, and of edges
	seed  maphash.Seed

	shelf      shelf
	background background
	exporting  chan struct{} // holds a token while an export is written

	checkpointer *checkpoint.Checkpointer // nil if replicated
}

// Open opens the store in dir, creating it if need be, and recovers every
// commit. It checks all files, rebuilds those that it can, and otherwise fails
// with ErrDamaged.
func Open(dir string, opts Options) (*Store, error) {
	if opts.MaxDeltaBytes < 0 || opts.CheckpointAge < 0 || opts.FeedRetentionBytes < 0 {
		return nil, errors.New("MaxDeltaBytes, CheckpointAge and FeedRetentionBytes cannot be negative; leave them 0 for the defaults")
	}
	opts.MaxDeltaBytes = cmp.Or(opts.MaxDeltaBytes, 512<<20)
	opts.CheckpointAge = cmp.Or(opts.CheckpointAge, 10*time.Minute)
	s := &Store{dir: dir, opts: opts, fs: vfs.OrOS(opts.FS), seed: maphash.MakeSeed(), exporting: make(chan struct{}, 1)}
	s.trail.Store(&trail{})
	s.lifetime, s.endLifetime = context.WithCancel(context.Background())
	s.shelf = shelf{fs: s.fs, dir: filepath.Join(dir, snapshotsDir)}
	if err := vfs.MakeDir(s.fs, dir); err != nil {
		return nil, err
	}
	var err error
	if s.lock, err = s.fs.Lock(filepath.Join(dir, lockFile)); err != nil {
		return nil, err
	}
	if err := s.recover(); err != nil {
		s.background.stop()
		return nil, errors.Join(err, s.lock.Close())
	}
	if !opts.Replicated {
		if err := s.startAlone(); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	return s, nil
}

func (s *Store) warn(err error) {
	if err != nil && s.opts.Warn != nil {
		s.opts.Warn(err)
	}
}

// Close stops any checkpoint, syncs the log and unlocks the directory. Views
// stay readable until they are released. Closing again does nothing.
func (s *Store) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.endLifetime()
	if s.checkpointer != nil {
		s.checkpointer.Stop()
	}
	s.shelf.changing.Lock()
	defer s.shelf.changing.Unlock()
	s.writer.Lock()
	defer s.writer.Unlock()
	s.background.stop()
	s.current.Load().mapping.release()
	return errors.Join(s.log.Close(), s.lock.Close())
}

// Apply runs fn on a draft of the newest revision, logs what it did as the
// record at index, and publishes the result. It does nothing if the store is
// already at or beyond index, or if fn fails.
func (s *Store) Apply(index uint64, fn func(*Draft) error) error {
	s.writer.Lock()
	defer s.writer.Unlock()
	if index <= s.Position().Index {
		return nil
	}
	return s.applyLocked(index, fn)
}

func (s *Store) applyLocked(index uint64, fn func(*Draft) error) error {
	if s.closed.Load() {
		return ErrClosed
	}
	v := s.current.Load()
	d, position := newDraft(&v.graph, s), v.graph.Position
	defer d.ids.keepFirst([2]int{})
	if position.History == 0 {
		return errors.New("the store has no history yet; call Begin first")
	}
	if err := fn(d); err != nil {
		return err
	}
	record := wal.Record{Index: index, Previous: position.Index, Body: d.encoded}
	err := s.log.Append(position.History, record)
	if err == nil && !s.opts.Replicated {
		err = s.log.Sync()
	}
	if err != nil {
		return fmt.Errorf("logging record %d, which reopening the store may or may not recover: %w", index, err)
	}
	s.logBytes.Add(recordCost(record))
	if s.capture != nil {
		s.capture.follow(record)
	}
	d.g.Position.Index = index
	s.publishAfter(d.encoded, false, d.g, v.mapping)
	return nil
}

// recordCost includes the framing of a record here and in a Raft log.
func recordCost(record wal.Record) int64 { return int64(len(record.Body)) + 128 }

// background runs short jobs until stop, and runs later ones in the caller.
type background struct {
	mu      sync.Mutex
	stopped bool
	jobs    sync.WaitGroup
}

func (b *background) run(job func()) {
	b.mu.Lock()
	stopped := b.stopped
	if !stopped {
		b.jobs.Go(job)
	}
	b.mu.Unlock()
	if stopped {
		job()
	}
}

func (b *background) stop() {
	b.mu.Lock()
	b.stopped = true
	b.mu.Unlock()
	b.jobs.Wait()
}

package storage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/graftdb/graft/storage/internal/archive"
	"github.com/graftdb/graft/storage/vfs"
)

// Staged is a snapshot that is written, checked and mapped, but not yet the
// store's. All the slow work is behind it. It must be committed or discarded.
type Staged struct {
	store   *Store
	dir     string // empty once published or removed
	loaded  *archive.Loaded
	mapping *mapping // nil once handed over or released
	capture *Capture // nil if the snapshot was received
}

var errSettled = errors.New("the snapshot has already been committed or discarded")

// stage has write fill a new directory, and loads that. Close interrupts it.
func (s *Store) stage(ctx context.Context, write func(ctx context.Context, dir string) error) (*Staged, error) {
	if s.closed.Load() {
		return nil, ErrClosed
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.lifetime, cancel)()
	staged := &Staged{store: s, dir: s.shelf.stagingPath()}
	err := s.fs.RemoveAll(staged.dir) // a crash may have left one, not yet swept
	if err == nil {
		err = write(ctx, staged.dir)
	}
	if err == nil {
		staged.loaded, err = archive.Load(ctx, s.fs, staged.dir)
	}
	if err != nil {
		staged.Discard()
		if s.closed.Load() {
			return nil, ErrClosed
		}
		return nil, err
	}
	staged.mapping = s.newMapping(staged.loaded.Base)
	return staged, nil
}

// Receive stages the snapshot that another store of the same history streams.
// A stream that ends early gives io.ErrUnexpectedEOF, and an altered one ErrDamaged.
func (s *Store) Receive(ctx context.Context, stream io.Reader) (*Staged, error) {
	staged, err := s.stage(ctx, func(ctx context.Context, dir string) error { return archive.Spool(ctx, s.fs, dir, stream) })
	if archive.IsDamage(err) {
		return nil, fmt.Errorf("%w: in the snapshot received: %w", ErrDamaged, err)
	}
	if err == nil && staged.Position().History != s.Position().History {
		staged.Discard()
		return nil, fmt.Errorf("the snapshot %w", ErrForeignHistory)
	}
	return staged, err
}

// OpenSnapshot returns the snapshot at index as a stream for Receive, and the
// stream's exact size. Later checkpoints do not disturb it.
func (s *Store) OpenSnapshot(index uint64) (stream io.ReadCloser, size int64, err error) {
	return openStream(s.fs, s.shelf.path(index))
}

// Open is Store.OpenSnapshot for a staged snapshot.
func (st *Staged) Open() (stream io.ReadCloser, size int64, err error) {
	if st.dir == "" {
		return nil, 0, errSettled
	}
	return openStream(st.store.fs, st.dir)
}

func openStream(fsys vfs.FS, dir string) (io.ReadCloser, int64, error) {
	stream, err := archive.OpenStream(fsys, dir)
	if err != nil {
		return nil, 0, err
	}
	return stream, stream.Size, nil
}

// Position returns the revision that the snapshot holds.
func (st *Staged) Position() Position { return Position(st.loaded.Graph.Position) }

// Attach stores data, for Store.Attachment, with this copy of the snapshot. It
// is neither checksummed nor streamed.
func (st *Staged) Attach(data []byte) error {
	if st.dir == "" {
		return errSettled
	}
	return vfs.ReplaceFile(st.store.fs, filepath.Join(st.dir, attachmentFile), data)
}

// Discard removes the snapshot, unless it has been committed.
func (st *Staged) Discard() {
	if st.mapping != nil {
		st.mapping.release()
	}
	if st.dir != "" {
		st.store.warn(st.store.fs.RemoveAll(st.dir))
	}
	st.mapping, st.dir = nil, ""
}

// Commit durably makes this the store's newest snapshot, and removes the files
// that it outdates. A checkpoint's becomes the base under the changes made since
// its capture; a received one that is not behind the store replaces its graph.
//
// The store never moves back: a snapshot older than its newest gives
// ErrSuperseded, and one equally old is dropped without an error.
func (st *Staged) Commit() error {
	defer st.Discard()
	s, position := st.store, st.Position()
	s.shelf.changing.Lock()
	defer s.shelf.changing.Unlock()
	previous := s.shelf.latest().position.Index
	switch {
	case s.closed.Load():
		return ErrClosed
	case st.dir == "":
		return errSettled
	case st.capture != nil && !st.capture.following():
		return errReleased
	case position.Index < previous:
		return fmt.Errorf("the snapshot at index %d is %w", position.Index, ErrSuperseded)
	case position.Index == previous:
		return nil
	}
	if err := s.log.Sync(); err != nil {
		return err
	}
	if err := s.shelf.publish(st.dir, position.Index); err != nil {
		return err
	}
	st.dir = ""
	s.shelf.newest.Store(&shelved{position, st.loaded.Bytes})
	unwanted := min(previous, s.log.Retaining(s.opts.FeedRetentionBytes))
	if st.capture != nil {
		if err := st.capture.swapIn(st.loaded.Graph, st.mapping); err != nil {
			return err
		}
		st.mapping = nil
	} else if st.replaceGraph() {
		previous, unwanted = position.Index, position.Index // no log leads from the previous snapshot to this one
	}
	s.warn(s.shelf.keepFrom(previous))
	dropped, err := s.log.DropThrough(unwanted)
	s.shelf.logDropped.Add(dropped)
	s.warn(err)
	return nil
}

// replaceGraph reports whether the store skipped records.
func (st *Staged) replaceGraph() (skipped bool) {
	s := st.store
	s.writer.Lock()
	defer s.writer.Unlock()
	reached := s.Position().Index
	if reached > st.Position().Index {
		return false
	}
	s.logBytes.Store(0)
	skipped = reached < st.Position().Index
	s.publishAfter(nil, skipped, &st.loaded.Graph, st.mapping)
	st.mapping = nil
	return skipped
}

package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/graftdb/graft/internal/sealed"
	"github.com/graftdb/graft/storage/internal/archive"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/vfs"
	"github.com/graftdb/graft/storage/wal"
)

const directoryFormat = 1

// Names in a store's directory.
const (
	lockFile     = "lock"
	labelFile    = "store.json"
	snapshotsDir = "snapshots"
)

// A label says what a directory holds. It is written once, by Begin or Restore.
type label struct {
	Format  int    `json:"format"`
	History uint64 `json:"history,string"`
}

func (s *Store) labelPath() string { return filepath.Join(s.dir, labelFile) }
func (s *Store) logDir() string    { return filepath.Join(s.dir, "wal") }

// Begin gives a new replicated store its history, a number other than 0 that
// all its replicas share. If the store has one already it must be the same.
func (s *Store) Begin(history uint64) error {
	s.writer.Lock()
	defer s.writer.Unlock()
	v := s.current.Load()
	switch g := v.graph; {
	case s.closed.Load():
		return ErrClosed
	case history == 0:
		return errors.New("a history must be a number other than 0")
	case g.Position.History == history:
		return nil
	case g.Position.History != 0:
		return fmt.Errorf("%s %w", s.dir, ErrForeignHistory)
	default:
		if err := vfs.ReplaceFile(s.fs, s.labelPath(), sealed.Marshal(label{directoryFormat, history})); err != nil {
			return err
		}
		g.Position.History = history
		s.publish(&g, v.mapping)
		return nil
	}
}

// readHistory returns 0 for a store that has not begun.
func (s *Store) readHistory() (uint64, error) {
	data, err := vfs.ReadFile(s.fs, s.labelPath())
	if errors.Is(err, fs.ErrNotExist) {
		for _, dir := range []string{s.logDir(), s.shelf.dir} {
			if entries, _ := s.fs.ReadDir(dir); len(entries) > 0 {
				return 0, fmt.Errorf("%w: %s is missing", ErrDamaged, s.labelPath())
			}
		}
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	var l label
	err = sealed.Unmarshal(data, &l) // sets Format even if a later one's other fields do not fit
	if l.Format > directoryFormat {
		return 0, fmt.Errorf("%s was %w (format %d); upgrade Graft", s.dir, ErrUnsupported, l.Format)
	}
	if err != nil {
		return 0, fmt.Errorf("%w: %s: %w", ErrDamaged, s.labelPath(), err)
	}
	return l.History, nil
}

// recover opens the newest snapshot and replays the log on it.
func (s *Store) recover() error {
	if err := checkNotRestoring(s.fs, s.dir); err != nil {
		return err
	}
	history, err := s.readHistory()
	if err != nil {
		return err
	}
	if err := vfs.MakeDir(s.fs, s.shelf.dir); err != nil {
		return err
	}
	// The process before may have died between publishing a snapshot and syncing.
	if err := s.fs.SyncDir(s.shelf.dir); err != nil {
		return err
	}
	indexes, err := s.shelf.list()
	if err != nil {
		return err
	}
	indexes = append(indexes, 0, 0) // before every snapshot comes the empty graph
	loaded, err := s.load(indexes[0], history)
	if damage := err; archive.IsDamage(damage) {
		if err := s.rebuild(indexes[0], indexes[1], history); err != nil {
			return fmt.Errorf("%w: %w; and it cannot be rebuilt: %w", ErrDamaged, damage, err)
		}
		s.warn(fmt.Errorf("rebuilt a damaged snapshot from the log: %w", damage))
		loaded, err = s.load(indexes[0], history)
	} else if err == nil && loaded.CacheErr != nil {
		s.warn(fmt.Errorf("rebuilt the mapped base: %w", loaded.CacheErr))
	} else if err == nil && loaded.IndexErr != nil {
		s.warn(fmt.Errorf("rebuilt the index %w", loaded.IndexErr))
	}
	if err != nil {
		return err
	}
	g, owner := &loaded.Graph, &cowtree.Owner{}
	s.shelf.newest.Store(&shelved{Position(g.Position), loaded.Bytes})
	options := wal.Options{FS: s.fs, SegmentBytes: s.opts.segmentBytes, Strict: !s.opts.Replicated, Warn: s.warn}
	s.log, err = wal.Open(s.logDir(), history, g.Position.Index, options, func(record wal.Record) error {
		s.logBytes.Add(recordCost(record))
		if err := replayRecord(g, owner, record); err != nil {
			return fmt.Errorf("%w: %s: %w", ErrDamaged, s.logDir(), err)
		}
		return nil
	})
	if err != nil {
		return errors.Join(classifyLogError(err), loaded.Base.Close())
	}
	s.publish(g, s.newMapping(loaded.Base))
	s.warn(s.shelf.sweep()) // only now, so that a directory that is refused stays as it was
	return nil
}

func classifyLogError(err error) error {
	switch {
	case errors.Is(err, wal.ErrCorrupted):
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	case errors.Is(err, wal.ErrUnsupportedVersion):
		return fmt.Errorf("%w: %w", ErrUnsupported, err)
	case errors.Is(err, wal.ErrForeignHistory):
		return fmt.Errorf("%w: %w", ErrForeignHistory, err)
	default:
		return err
	}
}

func replayRecord(g *state.Graph, owner *cowtree.Owner, record wal.Record) error {
	g.Position.Index = record.Index
	if err := replay(g, owner, record.Body); err != nil {
		return fmt.Errorf("log record %d: %w", record.Index, err)
	}
	return nil
}

// load opens the snapshot at index; at 0, the empty graph.
func (s *Store) load(index, history uint64) (*archive.Loaded, error) {
	if index == 0 {
		empty := &base.Base{}
		loaded := &archive.Loaded{Base: empty, Graph: state.New(empty)}
		loaded.Graph.Position.History = history
		return loaded, nil
	}
	dir := s.shelf.path(index)
	loaded, err := archive.Load(context.Background(), s.fs, dir)
	if err != nil {
		return nil, err
	}
	switch position := loaded.Graph.Position; {
	case position.History != history:
		err = fmt.Errorf("%s %w", dir, ErrForeignHistory)
	case position.Index != index:
		err = &archive.DamageError{Err: fmt.Errorf("%s holds the snapshot at index %d", dir, position.Index)}
	default:
		return loaded, nil
	}
	return nil, errors.Join(err, loaded.Base.Close())
}

// rebuild writes the snapshot at index again, from the previous one and the log.
// Merely falling back would not do: Raft's log may begin after the previous one.
func (s *Store) rebuild(index, previous, history uint64) error {
	loaded, err := s.load(previous, history)
	if err != nil {
		return err
	}
	defer func() {
		s.warn(errors.Join(loaded.Base.Close(), archive.RemoveCaches(s.fs, s.shelf.path(previous))))
	}()
	g, owner := &loaded.Graph, &cowtree.Owner{}
	err = wal.Read(s.fs, s.logDir(), history, previous, func(record wal.Record) error {
		if record.Index > index {
			return nil
		}
		return replayRecord(g, owner, record)
	})
	if err != nil {
		return err
	}
	if g.Position.Index != index {
		return fmt.Errorf("the log leads only to index %d, not %d", g.Position.Index, index)
	}
	staged, err := s.stage(context.Background(), func(ctx context.Context, dir string) error { return archive.Write(ctx, s.fs, dir, g) })
	if err != nil {
		return err
	}
	defer staged.Discard()
	// The damaged snapshot is set aside, not removed, until its successor stands.
	aside := s.shelf.path(index) + damagedSuffix
	if _, err := s.fs.ReadDir(s.shelf.path(index)); err == nil {
		if err := errors.Join(s.fs.RemoveAll(aside), s.fs.Rename(s.shelf.path(index), aside)); err != nil {
			return err
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if attachment, err := vfs.ReadFile(s.fs, filepath.Join(aside, attachmentFile)); err == nil {
		if err := staged.Attach(attachment); err != nil {
			return err
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := s.shelf.publish(staged.dir, index); err != nil {
		return err
	}
	return s.shelf.keepFrom(previous)
}

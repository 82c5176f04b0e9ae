package storage

import (
	"errors"
	"fmt"
	"sort"

	"github.com/graftdb/graft/storage/wal"
)

// A logReader reads the records that a store has published, from its files. It
// holds nothing that writers or checkpoints wait for, and needs no closing.
type logReader struct {
	store  *Store
	cursor *wal.Cursor
	index  uint64
}

func (s *Store) readLogAfter(index uint64, reserve wal.Reserve) logReader {
	return logReader{store: s, cursor: s.log.Cursor(index, reserve), index: index}
}

// Index returns that of the last record read. There is more to read once the
// store's position is beyond it.
func (r *logReader) Index() uint64 { return r.index }

// next returns some records up to index through, or none if the log has no more.
func (r *logReader) next(through uint64) ([]wal.Record, error) {
	if r.store.closed.Load() {
		return nil, ErrClosed
	}
	records, err := r.cursor.Next(through)
	if errors.Is(err, wal.ErrCorrupted) {
		r.store.warn(err)
		err = fmt.Errorf("%w: %w", ErrTooOld, err) // for the reader it is as good as dropped
	}
	return records, err
}

func checkHistory(history uint64, now Position) error {
	if history != now.History {
		return fmt.Errorf("the position %w (%016x, and this is %016x): it is from another cluster, or from before a restore",
			ErrForeignHistory, history, now.History)
	}
	return nil
}

// A Tail reads the log's records, unbroken, for one goroutine.
type Tail struct{ logReader }

// Tail starts after the record at index, which the store need not have reached.
func (s *Store) Tail(history, index uint64, reserve wal.Reserve) (*Tail, error) {
	if err := checkHistory(history, s.Position()); err != nil {
		return nil, err
	}
	return &Tail{s.readLogAfter(index, reserve)}, nil
}

// Read returns the next few records, if any, and reports whether it has caught
// up. If the next is no longer kept it gives ErrTooOld, which ends the tail.
func (t *Tail) Read() (records []wal.Record, caughtUp bool, err error) {
	published := t.store.Position().Index
	if published <= t.index {
		return nil, true, nil
	}
	if records, err = t.next(published); err != nil {
		return nil, false, err
	}
	if len(records) == 0 || records[0].Previous != t.index { // a segment has no gap within it
		return nil, false, fmt.Errorf("%w: the log no longer has the record after %d", ErrTooOld, t.index)
	}
	t.index = records[len(records)-1].Index
	return records, t.index == published, nil
}

// A Feed reads committed transactions in order, with no gap, for one goroutine.
// Its memory is in proportion to one log record.
type Feed struct {
	logReader
	revision uint64
}

// Feed starts after a revision, which the store need not have reached. It gives
// ErrTooOld if the log no longer has the next.
func (s *Store) Feed(history, revision uint64, reserve wal.Reserve) (*Feed, error) {
	now := s.Position()
	if err := checkHistory(history, now); err != nil {
		return nil, err
	}
	if revision >= now.Revision {
		return &Feed{s.readLogAfter(now.Index, reserve), revision}, nil
	}
	starts := s.log.Starts()
	late := sort.Search(len(starts), func(i int) bool {
		for _, start := range starts[i:] { // The feed fails at an unreadable segment only if it needs that one.
			if first, err := s.firstRevisionAfter(start-1, now, reserve); err == nil {
				return first > revision+1
			}
		}
		return true
	})
	if late == 0 {
		first, err := s.firstRevisionAfter(0, now, reserve)
		if err != nil {
			return nil, err
		}
		return nil, errRevisionGone(revision+1, first)
	}
	return &Feed{s.readLogAfter(starts[late-1]-1, reserve), revision}, nil
}

// firstRevisionAfter returns that of the first transaction that the log has
// beyond index, or else the one after now's.
func (s *Store) firstRevisionAfter(index uint64, now Position, reserve wal.Reserve) (uint64, error) {
	for r := s.readLogAfter(index, reserve); ; {
		records, err := r.next(now.Index)
		if len(records) == 0 {
			return now.Revision + 1, err
		}
		for _, record := range records {
			for commit, err := range Commits(record.Body) {
				return commit.Revision, err
			}
		}
	}
}

func errRevisionGone(wanted, oldest uint64) error {
	return fmt.Errorf("%w: revision %d is no longer in the log, which goes on from revision %d", ErrTooOld, wanted, oldest)
}

// Read passes visit the next few transactions, if any, and reports whether it has
// caught up. Any error ends the feed; ErrTooOld says that it fell too far behind.
func (f *Feed) Read(visit func(Commit) error) (caughtUp bool, err error) {
	now := f.store.Position()
	records, err := f.next(now.Index)
	if err != nil {
		return false, err
	}
	if len(records) == 0 { // a snapshot may stand for some
		if now.Revision > f.revision {
			return false, errRevisionGone(f.revision+1, now.Revision+1)
		}
		f.index = now.Index
	}
	for _, record := range records {
		for commit, err := range Commits(record.Body) {
			switch {
			case err != nil:
				return false, err
			case commit.Revision <= f.revision:
				continue
			case commit.Revision > f.revision+1:
				return false, errRevisionGone(f.revision+1, commit.Revision)
			}
			if err := visit(commit); err != nil {
				return false, err
			}
			f.revision = commit.Revision
		}
		f.index = record.Index
	}
	return f.index == now.Index, nil
}

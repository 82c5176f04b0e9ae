package storage

import (
	"context"
	"errors"
	"time"

	"github.com/graftdb/graft/storage/internal/archive"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/wal"
)

var errReleased = errors.New("the checkpoint's capture has been released")

// A Capture is the start of a checkpoint: one revision, and the records that
// have followed it since.
type Capture struct {
	store    *Store
	view     *View
	position Position
	logBytes int64

	// Under store.writer.
	tail      []wal.Record
	tailBytes int
}

// Capture takes the newest revision, in constant time. The caller must release
// it, and there can be only one at a time.
func (s *Store) Capture() (*Capture, error) {
	defer s.pauseWriters()()
	if s.capture != nil {
		return nil, errors.New("a checkpoint is already running")
	}
	view, err := s.View()
	if err != nil {
		return nil, err
	}
	s.capture = &Capture{store: s, view: view, position: view.Position(), logBytes: s.logBytes.Load()}
	return s.capture, nil
}

func (s *Store) pauseWriters() (resume func()) {
	s.writer.Lock()
	start := time.Now()
	return func() {
		s.pause.Store(max(s.pause.Load(), int64(time.Since(start))))
		s.writer.Unlock()
	}
}

// Position returns the captured revision.
func (c *Capture) Position() Position { return c.position }

// Release ends the capture. What it staged must be committed or discarded first.
func (c *Capture) Release() {
	resume := c.store.pauseWriters()
	if c.store.capture == c {
		c.store.capture = nil
	}
	resume()
	c.view.Release()
}

// Write writes the captured revision as a snapshot, while writes go on.
func (c *Capture) Write(ctx context.Context) (*Staged, error) {
	s := c.store
	if c.view.g == nil {
		return nil, errReleased
	}
	staged, err := s.stage(ctx, func(ctx context.Context, dir string) error { return archive.Write(ctx, s.fs, dir, c.view.g) })
	if err == nil {
		staged.capture = c
	}
	return staged, err
}

func (c *Capture) following() bool {
	defer c.store.pauseWriters()()
	return c.store.capture == c
}

func (c *Capture) follow(record wal.Record) {
	c.tail, c.tailBytes = append(c.tail, record), c.tailBytes+len(record.Body)
}

// swapIn replays on g, the captured revision on a new base, all that followed,
// and then publishes it. Writers wait only for the last round, which is short
// unless they keep outrunning the replay.
func (c *Capture) swapIn(g state.Graph, m *mapping) error {
	const shortBytes, patientRounds, allRounds = 16 << 10, 8, 64
	s, owner := c.store, &cowtree.Owner{}
	for round := 0; ; round++ {
		resume := s.pauseWriters()
		if s.capture != c {
			resume()
			return errReleased // and the tail is incomplete
		}
		tail := c.tail
		last := c.tailBytes <= shortBytes || (round >= patientRounds && len(tail) == 1) || round == allRounds
		c.tail, c.tailBytes = nil, 0
		if !last {
			resume()
		}
		var err error
		for i := 0; i < len(tail) && err == nil; i++ {
			err = replayRecord(&g, owner, tail[i])
		}
		if last {
			if err == nil {
				s.capture = nil
				s.logBytes.Add(-c.logBytes)
				s.publish(&g, m)
			}
			resume()
		}
		if last || err != nil {
			return err
		}
	}
}

package storage

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/graftdb/graft/storage/checkpoint"
)

var errReplicated = errors.New("a replicated store is changed only through its Raft group")

// startAlone does for a store what a member otherwise would.
func (s *Store) startAlone() error {
	if s.Position().History == 0 {
		if err := s.Begin(rand.Uint64() | 1); err != nil {
			return err
		}
	}
	s.checkpointer = s.NewCheckpointer(s.checkpointNow)
	return s.checkpointer.Start(s.lifetime)
}

// NewCheckpointer returns an unstarted checkpointer that calls run when the
// delta or the log has grown large, or has been waiting for CheckpointAge.
func (s *Store) NewCheckpointer(run func(context.Context) error) *checkpoint.Checkpointer {
	return checkpoint.New(checkpoint.Config{
		Dir: s.dir, MaxAge: s.opts.CheckpointAge, Interval: 100 * time.Millisecond, DelayFirst: true,
		Due:     s.checkpointDue,
		Changed: func() bool { return s.Position().Index > s.Stats().Snapshot.Index },
		Run: func(ctx context.Context) (int64, error) {
			before := s.shelf.logDropped.Load()
			err := run(ctx)
			return s.shelf.logDropped.Load() - before, err
		},
	})
}

func (s *Store) checkpointNow(ctx context.Context) (err error) {
	defer func() {
		if ctx.Err() == nil {
			s.warn(err)
		}
	}()
	if s.Position().Index == s.Stats().Snapshot.Index {
		return nil
	}
	capture, err := s.Capture()
	if err != nil {
		return err
	}
	defer capture.Release()
	staged, err := capture.Write(ctx)
	if err != nil {
		return err
	}
	return staged.Commit()
}

// Checkpoint writes a snapshot of the newest revision and waits for it. Writes
// go on meanwhile. It is not for a replicated store.
func (s *Store) Checkpoint(ctx context.Context) error {
	if s.opts.Replicated {
		return errReplicated
	}
	err := s.checkpointer.TriggerCtx(ctx)
	if errors.Is(err, checkpoint.ErrStopped) {
		return ErrClosed
	}
	return err
}

var errNothingWritten = errors.New("nothing written")

// Update runs fn as one transaction, which is durable once Update returns nil.
// If fn returns an error nothing is changed. Transactions run one at a time, so
// fn must not call Update. It is not for a replicated store.
func (s *Store) Update(fn func(*Tx) error) error {
	if s.opts.Replicated {
		return errReplicated
	}
	s.Throttle(context.Background())
	s.writer.Lock()
	defer s.writer.Unlock()
	err := s.applyLocked(s.Position().Index+1, func(d *Draft) error {
		if err := d.Transact(time.Now(), fn); err != nil || len(d.encoded) > 0 {
			return err
		}
		return errNothingWritten
	})
	if errors.Is(err, errNothingWritten) {
		return nil
	}
	return err
}

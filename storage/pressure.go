package storage

import (
	"context"
	"time"
)

// Stats describes a store at one moment.
type Stats struct {
	_ [0]func() // not comparable, so that it may gain any field

	Snapshot      Position // of the newest snapshot; its Index is 0 if there is none
	SnapshotBytes int64    // without its caches
	DeltaBytes    int64    // estimated heap
	LogBytes      int64    // logged since that snapshot
	// LongestPause is the longest that any checkpoint has kept writers waiting.
	LongestPause time.Duration
}

// Stats returns the store's current figures.
func (s *Store) Stats() Stats {
	newest := s.shelf.latest()
	return Stats{
		Snapshot: newest.position, SnapshotBytes: newest.bytes,
		DeltaBytes: s.current.Load().graph.DeltaBytes(), LogBytes: s.logBytes.Load(),
		LongestPause: time.Duration(s.pause.Load()),
	}
}

// checkpointDue keeps the cost of checkpoints, each of which rewrites the whole
// graph, in proportion to the writes between them. Only a new index cannot wait.
func (s *Store) checkpointDue() bool {
	const floor = 64 << 20
	stats := s.Stats()
	large := max(floor, stats.SnapshotBytes)
	return stats.DeltaBytes >= min(large, s.opts.MaxDeltaBytes/2) || stats.LogBytes >= large || s.current.Load().graph.HasUnbuiltIndex()
}

// Throttle is called before each group of writes. While the delta is over
// MaxDeltaBytes it waits for a checkpoint, though never for more than a second.
func (s *Store) Throttle(ctx context.Context) {
	excess := float64(s.current.Load().graph.DeltaBytes())/float64(s.opts.MaxDeltaBytes) - 1
	if excess <= 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, time.Duration(min(10*excess, 1)*float64(time.Second)))
	defer cancel()
	_ = s.Await(ctx, func(Position) bool { return s.current.Load().graph.DeltaBytes() <= s.opts.MaxDeltaBytes })
}

package server

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/semaphore"

	"github.com/graftdb/graft/replication"
)

// readerLimits bounds the disk and memory that a member holds for slow readers.
type readerLimits struct {
	watches, exports slots

	feedBudget   *semaphore.Weighted
	maxFeedBytes int64
	feedBytes    atomic.Int64 // taken from feedBudget
}

func newReaderLimits(l Limits, m *metrics) *readerLimits {
	r := &readerLimits{
		watches:    slots{name: "watches", limit: l.MaxWatches, refused: m.refusalsBy("watches")},
		exports:    slots{name: "exports", limit: l.MaxExports, refused: m.refusalsBy("exports")},
		feedBudget: semaphore.NewWeighted(l.MaxFeedBytes), maxFeedBytes: l.MaxFeedBytes,
	}
	gauge := func(name, help string, value *atomic.Int64) {
		m.factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(value.Load()) })
	}
	gauge("graft_open_watches", "Watches that this member serves.", &r.watches.open)
	gauge("graft_open_exports", "Exports and backups that this member serves.", &r.exports.open)
	gauge("graft_feed_bytes", "What watches and archives have taken of --max-feed-bytes.", &r.feedBytes)
	return r
}

// slots counts the open streams of one kind.
type slots struct {
	name    string // in the flag too
	limit   int
	refused prometheus.Counter
	open    atomic.Int64
}

// run calls serve, unless there is no room.
func (s *slots) run(serve func() error) error {
	defer s.open.Add(-1)
	if s.open.Add(1) > int64(s.limit) {
		return refuse(s.refused, fmt.Errorf("%w: %d %s are open; finish some, or raise --max-%[3]s", replication.ErrOverloaded, s.limit, s.name))
	}
	return serve()
}

// A feedShare is one stream's part of the budget for large records.
type feedShare struct {
	ctx    context.Context
	limits *readerLimits
	bytes  int64
}

// reserve waits for room for a record, in place of the one before. One alone always fits.
func (f *feedShare) reserve(bytes int64) error {
	f.release()
	bytes = min(bytes, f.limits.maxFeedBytes)
	if err := f.limits.feedBudget.Acquire(f.ctx, bytes); err != nil {
		return err
	}
	f.bytes = bytes
	f.limits.feedBytes.Add(bytes)
	return nil
}

func (f *feedShare) held() bool { return f.bytes > 0 }

func (f *feedShare) release() {
	if f.held() {
		f.limits.feedBytes.Add(-f.bytes)
		f.limits.feedBudget.Release(f.bytes)
		f.bytes = 0
	}
}

package storage

import (
	"context"
	"fmt"
	"iter"

	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/wal"
)

// WithSegmentBytes lets a test roll the log after a few records.
func (o Options) WithSegmentBytes(size int64) Options {
	o.segmentBytes = size
	return o
}

// Slots returns the number of node and edge slots, free ones included.
func (r Reader) Slots() uint64 { return uint64(r.g.NodeSlots.Count()) + uint64(r.g.EdgeSlots.Count()) }

// CheckFreeSlots looks for a label or property that the next element would inherit.
func (r Reader) CheckFreeSlots() error {
	for table := range base.TableCount {
		edges := table == base.EdgeProperties
		for slot := range r.g.SlotsOf(edges).Count() {
			for range r.g.Cells(table, slot) {
				if !r.g.SlotState(edges, slot).Live() {
					return fmt.Errorf("table %d has a value in the free slot %d", table, slot)
				}
			}
		}
	}
	return nil
}

// RollForwardInSteps is RollForward with a new base after every few changes.
func RollForwardInSteps(ctx context.Context, dir, from string, revision uint64, records iter.Seq2[wal.Record, error]) error {
	return rollForward(ctx, dir, from, revision, records, 4<<10)
}

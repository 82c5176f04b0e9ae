package query

import (
	"context"
	"fmt"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
)

const (
	// MaxRowBytes bounds one encoded row. An Output enforces it, with RowTooLarge.
	MaxRowBytes = 16 << 20
	// MaxHeldBytes bounds the encoded rows of a statement that writes.
	MaxHeldBytes = 64 << 20

	// A reading statement's rows are sent once they are so large, or the next comes so late.
	flushBytes = 128 << 10
	flushAfter = 100 * time.Millisecond
)

// An Output encodes rows for one protocol, and keeps them until it is told what to do with them.
type Output interface {
	// Add copies a row, and returns the bytes of all that it now keeps.
	Add(cypher.Row) (kept int, err error)
	// Flush sends them. It waits for a slow reader only until ctx ends.
	Flush(ctx context.Context) error
	// Reset forgets them.
	Reset()
}

// RowTooLarge returns the error for a row past MaxRowBytes.
func RowTooLarge() error {
	return fmt.Errorf("%w: one row of the result has over %d MiB; return its parts as rows of their own, as UNWIND does", graph.ErrLimit, MaxRowBytes>>20)
}

// stream passes rows on as they come.
func (r *run) stream(row cypher.Row) error {
	kept, err := r.Output.Add(row)
	if err != nil || kept == 0 || kept < flushBytes && time.Since(r.flushedAt) < flushAfter {
		return err
	}
	err = r.Output.Flush(r.ctx)
	r.seen, r.flushedAt = true, time.Now()
	return err
}

// hold keeps rows back, since the statement may yet fail or be run again.
func (r *run) hold(row cypher.Row) error {
	kept, err := r.Output.Add(row)
	if err != nil {
		return err
	}
	return r.result.held.growTo(int64(kept))
}

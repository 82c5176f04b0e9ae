package query

import (
	"fmt"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/graftdb/graft/graph"
)

// A heldPool bounds the rows that all of a member's writing statements hold back.
type heldPool struct {
	limit int64 // 0 for none
	bytes atomic.Int64
}

// heldRows is what one statement has drawn from the pool.
type heldRows struct {
	pool  *heldPool
	bytes int64
}

// growTo counts rows that are in memory already, so it does that even if it fails.
func (h *heldRows) growTo(bytes int64) error {
	if bytes == h.bytes {
		return nil
	}
	total := h.pool.bytes.Add(bytes - h.bytes)
	h.bytes = bytes
	switch limit := h.pool.limit; {
	case bytes > MaxHeldBytes:
		return fmt.Errorf("%w: the rows of a query that writes are held until it ends, and these have over %d MiB; return less, or read them afterwards",
			graph.ErrLimit, MaxHeldBytes>>20)
	case limit > 0 && total > limit:
		return fmt.Errorf("%w: this member's writing queries together hold over %s of rows; return less, try again, or raise --query-memory-total",
			graph.ErrLimit, humanize.IBytes(uint64(limit)))
	default:
		return nil
	}
}

func (h *heldRows) release() {
	if h != nil {
		h.pool.bytes.Add(-h.bytes)
		h.bytes = 0
	}
}

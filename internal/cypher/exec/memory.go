package exec

import (
	"context"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

const (
	// A query draws on the common Memory in steps of so many bytes.
	memoryStep = 256 << 10
	// A value is counted while an expression works on it only if it is larger than this.
	smallValue = 1 << 10
)

// Memory bounds what queries hold: rows in buffers and tables, and large values.
type Memory struct {
	PerQuery, Total int64 // 0 for no limit
	drawn           atomic.Int64
}

type budget struct {
	memory      *Memory
	held, drawn int64
	// pinned is the part of held that is values of the expressions being evaluated.
	pinned int64
}

// Afford implements function.Env.
func (x *run) Afford(bytes int64) error {
	if x.stopped.Load() {
		return context.Cause(x.ctx)
	}
	return x.afford(bytes)
}

func (b *budget) afford(bytes int64) error {
	if bytes < 0 || bytes > 1<<60 {
		bytes = 1 << 60
	}
	m, wanted := b.memory, b.held+bytes
	if m.PerQuery > 0 && wanted > m.PerQuery {
		return fault.New(fault.Limit, "QueryMemory", "the query needs more than its %s of memory; have it hold fewer rows, as with LIMIT or "+
			"CALL { } IN TRANSACTIONS, or raise --query-memory", humanize.IBytes(uint64(m.PerQuery)))
	}
	if wanted <= b.drawn+smallValue || m.Total == 0 {
		return nil
	}
	more := wanted - b.drawn + memoryStep
	if more > m.Total || m.drawn.Add(more) > m.Total {
		if more <= m.Total {
			m.drawn.Add(-more)
		}
		return fault.New(fault.Limit, "TotalMemory", "this member's queries together need more than %s of memory; try again, or raise --query-memory-total",
			humanize.IBytes(uint64(m.Total)))
	}
	b.drawn += more
	return nil
}

// hold counts so many bytes more, or fewer.
func (b *budget) hold(bytes int64) {
	if bytes > 0 {
		check(b.afford(bytes))
	}
	b.held += bytes
}

func (b *budget) close() { b.memory.drawn.Add(-b.drawn) }

// made takes a value that an expression has made, and counts it until unpin.
func (b *budget) made(v value.Value) value.Value {
	if size := v.Size(); size > smallValue {
		b.pin(size)
	}
	return checkDepth(v)
}

func checkDepth(v value.Value) value.Value {
	if v.Depth() > value.MaxDepth {
		check(fault.New(fault.Limit, "ValueDepth", "lists and maps may lie %d deep inside one another; flatten the value", value.MaxDepth))
	}
	return v
}

func (b *budget) pin(bytes int64) {
	b.hold(bytes)
	b.pinned += bytes
}

// unpin goes back to an earlier amount.
func (b *budget) unpin(pinned int64) { b.held, b.pinned = b.held-(b.pinned-pinned), pinned }

// fromStored gives up early on a value that the query has no room or time for.
func (x *run) fromStored(stored graph.Value) value.Value {
	var made int64
	return value.FromStoredWatched(stored, func(bytes int64) {
		made += bytes
		check(x.Afford(made))
	})
}

// forget empties slots that nothing will read, and whose values nothing counts any more.
func (x *run) forget(slots ...ast.Slot) {
	for _, slot := range slots {
		x.row[slot] = value.Value{}
	}
}

// A share is what one operator holds.
type share struct {
	budget *budget
	bytes  int64
}

func (s *share) add(bytes int64) {
	s.budget.hold(bytes)
	s.bytes += bytes
}

func (s *share) set(bytes int64) { s.add(bytes - s.bytes) }

func (x *run) newShare() *share { return &share{budget: &x.budget} }

package exec

import (
	"slices"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/storage"
)

const defaultBatchRows = 1000

// applyInBatches reads its input from the graph as the statement found it. The steps
// after it see each batch once that is committed.
func (x *run) applyInBatches(o *plan.ApplyInBatches, input source, emit flow) flow {
	waiting, results := x.newBuffer(o.Keep, 0), x.newBuffer(slices.Concat(o.Keep, o.Slots), 0)
	apply, batchSize := x.apply(&o.Apply, func() bool { return results.push() }), x.amount(o.Size, defaultBatchRows)
	more := true
	commit := func() {
		defer x.switchTo(x.Graph, nil)
		x.commitBatch(func() {
			results.reset()
			for i := range waiting.length {
				waiting.load(i)
				apply()
			}
		})
		view := must(x.Batches.View())
		defer view.Release()
		x.switchTo(view.Reader, nil)
		more = more && results.drain(emit)
		waiting.load(waiting.length - 1) // as the steps before left it
		waiting.reset()
	}
	var size int64
	fill := input(func() bool {
		if waiting.push(); int64(waiting.length) == size {
			commit()
		}
		return true // Every batch is committed, however few rows are wanted.
	})
	return func() bool {
		if size = batchSize(); size == 0 {
			fail(o.Size, fault.Syntax, "NegativeIntegerArgument", "a batch must have at least 1 row")
		}
		if fill(); waiting.length > 0 {
			commit()
		}
		view := must(x.Batches.View())
		x.views = append(x.views, view)
		x.switchTo(view.Reader, nil)
		return more
	}
}

// commitBatch runs do again only after a try that it finished, so no operator is left half-way.
func (x *run) commitBatch(do func()) {
	before := x.counters
	var failure error
	err := x.Batches.Commit(func(tx *storage.Tx) error {
		if failure == nil {
			x.counters, x.doomed = before, nil
			x.switchTo(tx.Reader, tx)
			failure = catch(func() { do(); x.finishDeleting() })
		}
		return failure
	})
	if err != nil {
		x.counters = before
	}
	check(err)
}

package exec

import (
	"errors"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/storage"
)

const defaultBatchRows = 1000

// applyInBatches reads its input from the graph as the statement found it. The steps
// after it see each batch once that is committed.
func (x *run) applyInBatches(o *plan.ApplyInBatches, input source, emit flow) flow {
	waiting, results := x.newBuffer(o.Keep, 0), x.newBuffer(slices.Concat(o.Keep, o.Slots), 0)
	runBatch, batchSize := x.batchRunner(o, waiting, results), x.amount(o.Size, defaultBatchRows)
	more := true
	commit := func() {
		defer x.switchTo(x.Graph, nil)
		if !runBatch() {
			for i := range waiting.length {
				waiting.load(i)
				x.forget(o.Slots...)
				results.push()
			}
		}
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

// batchRunner compiles what commits the waiting rows and leaves their results. It returns
// false, and leaves none, if ON ERROR has let the batch fail or has kept it from running.
func (x *run) batchRunner(o *plan.ApplyInBatches, waiting, results *buffer) func() (committed bool) {
	compile := func() flow { return x.apply(&o.Apply, func() bool { return results.push() }) }
	apply, failed := compile(), false
	var compiled names // of the whole plan, without what compiling again adds
	return func() bool {
		if failed && o.OnError == ast.Break {
			return false
		}
		held, pinned := x.held, x.pinned
		err := x.commitBatch(func() {
			results.reset()
			for i := range waiting.length {
				waiting.load(i)
				apply()
			}
		})
		if o.OnError == "" || !isFaultOfData(err) {
			check(err)
			return true
		}
		if !failed {
			failed, compiled = true, x.names
		}
		// The error has left operators half-way, so new ones take their place.
		results.reset()
		x.held, x.pinned, x.doomed, x.edgesLeft, x.subqueries, x.names = held, pinned, nil, nil, nil, compiled
		apply = compile()
		return false
	}
}

// isFaultOfData tells an error that a batch's rows have caused from a limit, and from trouble in the cluster.
func isFaultOfData(err error) bool {
	return slices.ContainsFunc([]error{graph.ErrInvalid, graph.ErrConstraint, graph.ErrNotFound, graph.ErrExists, graph.ErrHasEdges},
		func(kind error) bool { return errors.Is(err, kind) })
}

// commitBatch runs do again only after a try that it finished, so no operator is left half-way.
func (x *run) commitBatch(do func()) error {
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
	return err
}

package exec

import (
	"errors"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/plan"
)

// failureOf returns where a filter leaves its error on the present row, or nil.
func (x *run) failureOf(o *plan.TryFilter) *error {
	if x.failures == nil {
		x.failures = map[*plan.TryFilter]*error{}
	}
	if x.failures[o] == nil {
		x.failures[o] = new(error)
	}
	return x.failures[o]
}

func (x *run) tryFilter(o *plan.TryFilter, emit flow) flow {
	holds, failure := x.condition(o.Where), x.failureOf(o)
	var passes bool
	test := func() { passes = holds() }
	return func() bool {
		pinned := x.pinned
		if *failure = catch(test); *failure == nil {
			return !passes || emit()
		}
		if f, ok := errors.AsType[*fault.Error](*failure); !ok || f.Type == fault.Limit {
			check(*failure)
		}
		x.unpin(pinned)
		return emit()
	}
}

func (x *run) raiseErrors(o *plan.RaiseErrors, emit flow) flow {
	var failures []*error
	for _, filter := range o.Filters {
		failures = append(failures, x.failureOf(filter))
	}
	return func() bool {
		for _, failure := range failures {
			check(*failure)
		}
		return emit()
	}
}

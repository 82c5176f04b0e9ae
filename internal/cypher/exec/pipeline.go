package exec

import (
	"cmp"
	"fmt"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A flow works on the run's row, and passes on what comes of it. It returns false if
// whatever takes those rows wants no more.
type flow func() (more bool)

// pipeline returns the flow that runs steps on the present row, and gives each result to emit.
func (x *run) pipeline(steps plan.Pipeline, emit flow) flow {
	for i := len(steps) - 1; i >= 0; i-- {
		if x.profile != nil {
			emit = x.counted(steps[i], emit)
		}
		if s, rest := x.segmentOf(steps[:i+1], false); s != nil && len(s.filters) > 0 {
			return s.run(rest, false, s.eachRow(emit))
		}
		// These must know when their input starts and ends, so they run it themselves.
		input := func(take flow) flow { return x.pipeline(steps[:i], take) }
		switch o := steps[i].Operator.(type) {
		case *plan.Aggregate:
			return x.aggregate(o, steps[:i], emit)
		case *plan.Distinct:
			return x.distinct(o, steps[:i], emit)
		case *plan.Sort:
			return x.sort(o, input, emit)
		case *plan.Slice:
			return x.slice(o, input, emit)
		case *plan.Eager:
			rows := x.newBuffer(o.Keep, 0)
			fill := input(func() bool { return rows.push() })
			return func() bool {
				defer x.forget(o.Keep...)
				fill()
				return rows.drain(emit)
			}
		case *plan.Delete:
			return x.delete(o, input, emit)
		case *plan.ApplyInBatches:
			return x.applyInBatches(o, input, emit)
		default:
			emit = x.streaming(o, emit)
		}
	}
	return emit
}

// A source compiles an operator's input.
type source func(take flow) flow

func (x *run) counted(step *plan.Step, emit flow) flow {
	rows := cmp.Or(x.profile[step], new(int64)) // A failed batch has its steps compiled again.
	x.profile[step] = rows
	return func() bool {
		*rows++
		return emit()
	}
}

// streaming compiles an operator that takes one row at a time.
func (x *run) streaming(operator plan.Operator, emit flow) flow {
	switch o := operator.(type) {
	case *plan.ScanNodes:
		return x.scanNodes(o, emit)
	case *plan.Seek:
		return x.seek(o, emit)
	case *plan.SeekIndex:
		return x.seekIndex(o, emit)
	case *plan.HashJoin:
		return x.hashJoin(o, emit)
	case *plan.CountScope:
		return func() bool {
			for _, slot := range o.Slots {
				x.row[slot] = value.Int(int64(x.Graph.Count(o.Scope)))
			}
			return emit()
		}
	case *plan.Expand:
		return x.expand(o, emit)
	case *plan.EdgeEnds:
		return x.edgeEnds(o, emit)
	case *plan.ExpandPaths:
		return x.expandPaths(o, emit)
	case *plan.ExpandReachable:
		return x.reachable(o, x.eachRow(o.To, 0, emit))
	case *plan.ShortestPaths:
		return x.shortestPaths(o, emit)
	case *plan.MakePath:
		return func() bool { x.makePath(o); return emit() }
	case *plan.Filter:
		holds := x.condition(o.Where)
		return func() bool { return !holds() || emit() }
	case *plan.TryFilter:
		return x.tryFilter(o, emit)
	case *plan.RaiseErrors:
		return x.raiseErrors(o, emit)
	case *plan.Project:
		return x.project(o, emit)
	case *plan.Unwind:
		return x.unwind(o, emit)
	case *plan.Apply:
		return x.apply(o, emit)
	case *plan.Union:
		return x.union(o, emit)
	case *plan.LoadCSV:
		return x.loadCSV(o, emit)
	case *plan.CallProcedure:
		return x.callProcedure(o, emit)
	case *plan.Create:
		return then(x.create(o.Paths, false), emit)
	case *plan.Set:
		return then(x.set(o.Changes), emit)
	case *plan.Merge:
		return x.merge(o, emit)
	default:
		panic(fmt.Sprintf("no way to run a %T", o))
	}
}

func then(do func(), emit flow) flow {
	return func() bool { do(); return emit() }
}

// keeper returns what counts the value of an expression while a slot holds it, if that is new and large.
func (x *run) keeper(e ast.Expr) expr {
	eval := x.expr(e)
	if pinsNothing(e) {
		return eval
	}
	kept := x.newShare()
	return func() value.Value {
		pinned := x.pinned
		v := eval()
		if made := x.pinned - pinned; made > 0 || kept.bytes > 0 {
			x.unpin(pinned)
			kept.set(min(made, v.Size()))
		}
		return v
	}
}

func (x *run) project(o *plan.Project, emit flow) flow {
	evals := compileAll(o.Exprs, x.keeper)
	return func() bool {
		for i, eval := range evals {
			x.row[o.Slots[i]] = eval()
		}
		return emit()
	}
}

func (x *run) apply(o *plan.Apply, emit flow) flow {
	if o.Unit {
		inner := x.pipeline(o.Inner, func() bool { return true })
		return func() bool { inner(); return emit() }
	}
	if !o.Optional {
		return x.pipeline(o.Inner, emit)
	}
	var found bool
	inner := x.pipeline(o.Inner, func() bool { found = true; return emit() })
	return func() bool {
		found = false
		if more := inner(); found {
			return more
		}
		for _, slot := range o.Slots {
			x.row[slot] = value.Value{}
		}
		return emit()
	}
}

func (x *run) union(o *plan.Union, emit flow) flow {
	parts := make([]flow, len(o.Parts))
	for i, part := range o.Parts {
		parts[i] = x.pipeline(part, emit)
	}
	return func() bool {
		for _, part := range parts {
			if !part() {
				return false
			}
		}
		return true
	}
}

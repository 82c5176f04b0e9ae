package exec

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// A Host is what all the queries of one engine share.
type Host struct {
	Library   *function.Library
	Memory    *Memory
	ImportDir string
}

// A run is one execution of a plan, on one goroutine.
//
// An error ends it by a panic with an abort, which keeps a second result out of
// every closure. Only catch is to recover that.
type run struct {
	Host
	Request
	ctx     context.Context
	stopped atomic.Bool // ctx has ended
	plan    *plan.Plan
	began   time.Time
	budget

	row        []value.Value
	parameters map[string]value.Value
	subqueries map[*ast.Subquery]expr
	profile    map[*plan.Step]*int64 // nil unless rows are counted
	failures   map[*plan.TryFilter]*error
	// caseSubject is where the CASE that is being compiled will keep its subject.
	caseSubject *value.Value

	names
	changes
	virtuals
	// transient is set if the graph may be released before the run ends, so that what is read must be copied.
	transient bool
	original  storage.Reader  // the graph as the statement found it, if transient
	views     []*storage.View // taken after batches
}

type abort struct{ error }

// A Result is what a run did.
type Result struct {
	Counters
	Rows map[*plan.Step]*int64 // that each step gave, if they were counted
}

// Run runs a plan. Each of its parameters must be given.
func (h Host) Run(ctx context.Context, p *plan.Plan, request Request, countRows bool) (result Result, err error) {
	x := &run{
		Host: h, Request: request, ctx: ctx, plan: p, began: time.Now(), budget: budget{memory: h.Memory},
		row: make([]value.Value, p.Slots+1), parameters: map[string]value.Value{},
		transient: request.Batches != nil, original: request.Graph,
	}
	if x.Tx != nil {
		x.Graph = x.Tx.Reader
	}
	if countRows {
		x.profile = map[*plan.Step]*int64{}
	}
	x.stopped.Store(ctx.Err() != nil)
	defer context.AfterFunc(ctx, func() { x.stopped.Store(true) })()
	defer x.close()
	err = catch(x.execute)
	return Result{x.counters, x.profile}, err
}

func (x *run) close() {
	x.budget.close()
	for _, view := range x.views {
		view.Release()
	}
}

// A DefectError is a panic that a run has met.
type DefectError struct {
	Cause any
	Stack []byte
}

func (e *DefectError) Error() string {
	return fmt.Sprintf("the query met a defect in Graft; please report it: %v\n%s", e.Cause, e.Stack)
}

// catch also keeps a defect in the engine from ending the member.
func catch(do func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case abort:
			err = cause.error
		default:
			err = &DefectError{cause, debug.Stack()}
		}
	}()
	do()
	return nil
}

func (x *run) execute() {
	row := Row{make([]value.Value, len(x.plan.Columns)), x}
	x.tick()
	x.pipeline(x.plan.Steps, func() bool {
		for i, slot := range x.plan.Columns {
			row.Values[i] = x.row[slot]
		}
		if len(row.Values) > 0 {
			check(x.Emit(row))
		}
		return true
	})()
	x.finishDeleting()
}

func check(err error) {
	if err != nil {
		panic(abort{err})
	}
}

func must[T any](result T, err error) T {
	check(err)
	return result
}

// checkAt gives a fault that has no place in the query that of e.
func checkAt(e interface{ At() int }, err error) {
	if err == nil {
		return
	}
	if f, ok := err.(*fault.Error); ok && f.Offset < 0 { //nolint:errorlint // A wrapped one has said its piece.
		f.Offset = e.At()
	}
	panic(abort{err})
}

func fail(e interface{ At() int }, t fault.Type, detail, format string, args ...any) {
	panic(abort{fault.At(e.At(), t, detail, format, args...)})
}

func wrongType(e interface{ At() int }, what string, wanted value.Type, got value.Value) {
	fail(e, fault.WrongType, "InvalidArgumentType", "%s must be of type %v, and is the %v %v", what, wanted, got.Kind(), got)
}

// tick belongs in every loop that may be long.
func (x *run) tick() {
	if x.stopped.Load() {
		panic(abort{context.Cause(x.ctx)})
	}
}

func (x *run) parameter(name string) value.Value {
	v, converted := x.parameters[name]
	if !converted {
		v = x.fromStored(x.Parameters[name])
		x.hold(v.Size())
		x.parameters[name] = v
	}
	return v
}

// Now implements function.Env.
func (x *run) Now() time.Time { return x.began }

// Node implements Elements.
func (x *run) Node(id graph.NodeID) graph.Node {
	node, exists := x.node(id)
	if !exists {
		return graph.Node{ID: id, Properties: graph.Properties{}}
	}
	return node
}

// Edge implements Elements.
func (x *run) Edge(id graph.EdgeID) graph.Edge {
	edge, exists := x.edge(id)
	if !exists {
		edge = graph.Edge{ID: id, Properties: graph.Properties{}}
		edge.From, edge.Type, edge.To = x.Ends(id)
	}
	return edge
}

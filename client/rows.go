package client

import (
	"sync"
	"sync/atomic"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/wire"
)

// Rows is the result of a query:
//
//	defer rows.Close()
//	for rows.Next() {
//		err := rows.Scan(&name, &born)
//		...
//	}
//	return rows.Err()
//
// It is for one goroutine, except that any may call Close.
type Rows struct {
	columns  []string
	position Position
	nextPage func() (*graftv1.QueryResponse, *Error)
	release  func() // may be repeated, and interrupts nextPage
	closed   atomic.Bool

	unread  []*graftv1.Row
	summary *graftv1.QuerySummary // nil until the last page
	values  []any
	err     error
}

func newRows(first *graftv1.QueryResponse, next func() (*graftv1.QueryResponse, *Error), release func()) *Rows {
	r := &Rows{columns: first.GetColumns(), position: toPosition(first.GetPosition()), nextPage: next, release: sync.OnceFunc(release)}
	r.take(first)
	return r
}

func (r *Rows) take(page *graftv1.QueryResponse) {
	if r.unread, r.summary = page.GetRows(), page.GetSummary(); r.summary != nil {
		r.release()
	}
}

// Columns returns the names of the columns. A statement without RETURN has none.
func (r *Rows) Columns() []string { return r.columns }

// Next moves to the next row, and reports whether there is one. If not, see Err.
func (r *Rows) Next() bool {
	r.values = nil
	for len(r.unread) == 0 && r.summary == nil && !r.closed.Load() {
		switch page, err := r.nextPage(); {
		case r.closed.Load():
		case err != nil:
			return r.fail(err)
		case page == nil:
			return r.fail(newError("the answer ended without a summary", ErrUnavailable))
		default:
			r.take(page)
		}
	}
	if len(r.unread) == 0 || r.closed.Load() {
		return false
	}
	values, err := wire.ToRow(r.unread[0])
	if err != nil {
		return r.fail(wrapError(err))
	}
	r.values, r.unread = values, r.unread[1:]
	return true
}

func (r *Rows) fail(err *Error) bool {
	r.err = err
	_ = r.Close()
	return false
}

// Values returns the current row, which the caller may keep. Each value is what
// graph.Value.Interface gives, or a graph.Node, graph.Edge or graph.Path; those
// may also be inside []any and map[string]any.
func (r *Rows) Values() []any { return r.values }

// Err returns the *Error that ended the rows early, if any. Closing them is none.
func (r *Rows) Err() error { return r.err }

// Close discards the remaining rows, and cancels the query if it is still running.
// A transaction goes on. It always returns nil, and may be called again.
func (r *Rows) Close() error {
	r.closed.Store(true)
	r.release()
	return nil
}

// Summary describes the run. It is complete once Next has passed the last row.
func (r *Rows) Summary() Summary {
	m := r.summary
	plan, _ := toPlan(m.GetPlan())
	var warnings []Warning
	for _, w := range m.GetWarnings() {
		warnings = append(warnings, Warning{Code: w.GetCode(), Message: w.GetMessage()})
	}
	return Summary{
		NodesCreated: m.GetNodesCreated(), NodesDeleted: m.GetNodesDeleted(), EdgesCreated: m.GetEdgesCreated(), EdgesDeleted: m.GetEdgesDeleted(),
		LabelsAdded: m.GetLabelsAdded(), LabelsRemoved: m.GetLabelsRemoved(), PropertiesSet: m.GetPropertiesSet(),
		IndexesAdded: m.GetIndexesAdded(), IndexesRemoved: m.GetIndexesRemoved(),
		ConstraintsAdded: m.GetConstraintsAdded(), ConstraintsRemoved: m.GetConstraintsRemoved(),
		Plan: plan, Profiled: m.GetProfiled(), Warnings: warnings, Position: r.position,
	}
}

// A Summary tells what a query did.
type Summary struct {
	NodesCreated, NodesDeleted           int64
	EdgesCreated, EdgesDeleted           int64
	LabelsAdded, LabelsRemoved           int64
	PropertiesSet                        int64 // or removed
	IndexesAdded, IndexesRemoved         int64
	ConstraintsAdded, ConstraintsRemoved int64

	// Plan is nil except under EXPLAIN and PROFILE. Profiled tells the latter.
	Plan     *PlanStep
	Profiled bool
	Warnings []Warning
	// Position is that of the query's changes or, if it made none, the one that it
	// saw. It is zero within a transaction.
	Position Position
}

// A Warning is about a query that has run all the same.
type Warning struct {
	// Code is "slow_plan", "no_effect" or "index_building". Later releases may add others.
	Code    string
	Message string
}

// A PlanStep is one operator of a plan, which takes its rows from its children.
type PlanStep struct {
	Operator, Details string
	EstimatedRows     float64
	Rows              int64 // under PROFILE
	Children          []*PlanStep
}

// toPlan returns the tree that steps begin with.
func toPlan(steps []*graftv1.PlanStep) (_ *PlanStep, rest []*graftv1.PlanStep) {
	if len(steps) == 0 {
		return nil, nil
	}
	m, rest := steps[0], steps[1:]
	step := &PlanStep{Operator: m.GetOperator(), Details: m.GetDetails(), EstimatedRows: m.GetEstimatedRows(), Rows: m.GetRows()}
	for len(rest) > 0 && len(step.Children) < int(m.GetChildren()) {
		var child *PlanStep
		child, rest = toPlan(rest)
		step.Children = append(step.Children, child)
	}
	return step, rest
}

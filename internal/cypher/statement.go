package cypher

import (
	"context"
	"sync/atomic"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/exec"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/storage"
)

// What running a statement takes and gives.
type (
	// A Request is one run of a statement.
	Request = exec.Request
	// A Row is one row of a result.
	Row = exec.Row
	// Counters count what a statement has changed.
	Counters = exec.Counters
)

// A Statement may be run any number of times, also concurrently.
type Statement struct {
	engine  *Engine
	text    string
	tree    *ast.Statement
	columns []string
	plan    atomic.Pointer[plan.Plan] // the latest
}

// Columns returns the names of the result's columns, which must not be changed.
func (s *Statement) Columns() []string { return s.columns }

// Writes reports whether running it may change the graph or the schema. Under EXPLAIN it does not.
func (s *Statement) Writes() bool { return s.tree.Writes && s.tree.Mode != ast.Explain }

// Batched reports whether it commits transactions of its own, and so cannot be part of one.
func (s *Statement) Batched() bool { return s.tree.Batched && s.tree.Mode != ast.Explain }

// Schema returns the command of a statement that changes the schema, or nil. The caller
// carries that out, in place of Run.
func (s *Statement) Schema() *ast.SchemaCommand {
	if s.tree.Mode == ast.Explain {
		return nil
	}
	return s.tree.Schema
}

// A Summary describes a run.
type Summary struct {
	Counters
	// Plan is set under EXPLAIN, which runs nothing, and PROFILE.
	Plan     *PlanStep
	Warnings []Warning
}

// A Warning is about a statement that has run all the same. Clients see both fields.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// The codes of warnings.
const (
	SlowPlan      = "slow_plan"
	NoEffect      = "no_effect"
	IndexBuilding = "index_building"
)

// Run runs the statement. Its error is a *fault.Error, or one from ctx (its cause), the request or storage.
func (s *Statement) Run(ctx context.Context, request Request) (Summary, error) {
	if s.tree.Query == nil {
		return Summary{Plan: &PlanStep{Operator: "ChangeSchema"}}, nil
	}
	for _, name := range s.tree.Parameters {
		if _, given := request.Parameters[name]; !given && s.tree.Mode != ast.Explain {
			return Summary{}, fault.New(fault.ParameterMissing, "MissingParameter", "the parameter $%s has no value; pass one with the query", name)
		}
	}
	g := request.Graph
	if request.Tx != nil {
		g = request.Tx.Reader
	}
	p, err := s.planFor(ctx, g)
	if err != nil {
		return Summary{}, err
	}
	var result exec.Result
	if s.tree.Mode != ast.Explain {
		result, err = s.engine.host.Run(ctx, p, request, s.tree.Mode == ast.Profile)
	}
	summary := Summary{Counters: result.Counters}
	for _, message := range p.Warnings {
		summary.Warnings = append(summary.Warnings, Warning{SlowPlan, message})
	}
	if s.tree.Mode != ast.Run {
		summary.Plan = explanation{plan.NamesOf(s.tree.Query), result.Rows}.of(p.Steps, 0)
	}
	return summary, located(err, s.text, true)
}

func (s *Statement) planFor(ctx context.Context, g storage.Reader) (p *plan.Plan, err error) {
	if p = s.plan.Load(); p == nil || !p.Suits(g) {
		p, err = plan.Query(ctx, s.tree, s.engine.host.Library, g, s.engine.naive)
		s.plan.Store(p)
	}
	return p, err
}

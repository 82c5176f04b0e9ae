package cypher

import "github.com/graftdb/graft/internal/cypher/plan"

// A PlanStep is one operator of a plan. Its first child is the step that gives it rows, if
// there is one; any others are what it runs for each of them.
type PlanStep struct {
	Operator, Details string
	EstimatedRows     float64
	Rows              int64 // under PROFILE
	Children          []*PlanStep
}

// maxShownDepth keeps a plan within what a message may nest.
const maxShownDepth = 100

type explanation struct {
	names plan.Names
	rows  map[*plan.Step]*int64
}

func (e explanation) of(steps plan.Pipeline, depth int) *PlanStep {
	if len(steps) == 0 {
		return &PlanStep{Operator: "Start", EstimatedRows: 1, Rows: 1}
	} else if depth == maxShownDepth {
		return &PlanStep{Operator: "Omitted", Details: "the plan is too deep to show whole"}
	}
	last := steps[len(steps)-1]
	name, details, inner := last.Describe(e.names)
	o := &PlanStep{Operator: name, Details: details, EstimatedRows: last.Rows}
	if rows := e.rows[last]; rows != nil {
		o.Rows = *rows
	}
	if len(steps) > 1 || len(inner) > 0 {
		o.Children = append(o.Children, e.of(steps[:len(steps)-1], depth+1))
	}
	for _, pipeline := range inner {
		o.Children = append(o.Children, e.of(pipeline, depth+1))
	}
	return o
}

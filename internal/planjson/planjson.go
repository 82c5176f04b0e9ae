// Package planjson gives a query's plan the one form that it has in JSON, over HTTP and on the command line.
package planjson

import "github.com/graftdb/graft/graph"

// A Step is an operator, with those that feed it.
type Step struct {
	Operator      string      `json:"operator"`
	Details       string      `json:"details"`
	EstimatedRows graph.Value `json:"estimated_rows"` // which may be infinite
	Rows          *int64      `json:"rows,omitempty"`
	Children      []*Step     `json:"children"`
}

// fields are those of both the engine's plans and the client's.
type fields[T any] = struct {
	Operator, Details string
	EstimatedRows     float64
	Rows              int64
	Children          []*T
}

// Of converts a plan, or returns nil for none. Only a profiled one has rows.
func Of[T ~fields[T]](plan *T, profiled bool) *Step {
	if plan == nil {
		return nil
	}
	f := fields[T](*plan)
	step := &Step{Operator: f.Operator, Details: f.Details, EstimatedRows: graph.Float(f.EstimatedRows), Children: []*Step{}}
	if profiled {
		step.Rows = &f.Rows
	}
	for _, child := range f.Children {
		step.Children = append(step.Children, Of(child, profiled))
	}
	return step
}

// Package plan chooses, by estimated cost, the operators that run a checked statement.
//
// A Plan never changes, since concurrent runs share it. The graph that it was made for
// decides only its speed: it must be right on any other.
package plan

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
)

// A Plan never changes, and may be run on any graph.
type Plan struct {
	Steps   Pipeline
	Columns []ast.Slot
	Slots   int
	// Subqueries has a pipeline for each one in an expression.
	Subqueries map[*ast.Subquery]Pipeline
	// Aggregates has the slot in which an Aggregate leaves each call's result.
	Aggregates map[*ast.Call]ast.Slot
	// OfParameters has the slots whose values are always parts of parameters.
	OfParameters map[ast.Slot]bool
	Warnings     []string
	// Naive asks for no shortcut in running the plan either.
	Naive bool

	assumed assumptions
}

// A Pipeline starts with one row. Each step takes the rows of the one before.
type Pipeline []*Step

// A Step is an operator, and how many rows it is expected to give.
type Step struct {
	Operator
	Rows float64
}

// An Operator is a pointer to one of the types below.
type Operator interface {
	// Describe is for EXPLAIN.
	Describe(Names) (name, details string, inner []Pipeline)
}

// ScanNodes binds every node with a label, or every node.
type ScanNodes struct {
	Node  ast.Slot
	Label string
}

// A SeekBy is what a Seek knows of an element.
type SeekBy string

// The ways to seek, by the property or function that gives each.
const (
	ByKey       SeekBy = graph.KeyProperty
	ByID        SeekBy = "id"
	ByElementID SeekBy = "elementid"
)

// Seek binds the element that Value names or, if Many, that each of its items does.
type Seek struct {
	Element ast.Slot
	Edge    bool
	By      SeekBy
	Value   ast.Expr
	Many    bool
}

// SeekIndex binds the elements that a graph.Query of these parts selects, in its order.
// It may give more than the bounds allow, and never fewer.
type SeekIndex struct {
	Element    ast.Slot
	Scope      graph.Scope
	Properties []string
	Equal      []ast.Expr
	Many       bool // the last of Equal is a list of values
	// These may be nil.
	Lower, Upper, Prefix ast.Expr
	Descending           bool
}

// HashJoin is a ScanNodes that may leave out the nodes whose Key does not equal Probe.
type HashJoin struct {
	ScanNodes
	Key, Probe ast.Expr
}

// A Hop is what the operators that follow edges have in common.
type Hop struct {
	From, Edge, To ast.Slot
	Direction      graph.Direction
	Types          []string   // distinct; none for any
	Into           bool       // To is bound already
	Unlike         []ast.Slot // edges, or lists of them, that may not be used again
}

// Expand follows one edge.
type Expand struct {
	Hop
	// AtHub, unless it is nil, takes its place at a node with more than HubDegree such edges. It
	// seeks To, and so leaves out only rows that a later filter refuses.
	AtHub     Pipeline
	HubDegree int
	// SeeksAlike means that the first step of AtHub gives the same nodes for every row.
	SeeksAlike bool
}

// EdgeEnds binds or checks the endpoints of a bound edge.
type EdgeEnds struct {
	Hop
	FromBound bool
}

// An Each is a condition on every edge, or every node, of a path.
type Each struct {
	Element ast.Slot
	Where   ast.Expr
}

// A Walk is a hop over several edges, none twice. Edge is their list, or 0 if nothing uses that.
type Walk struct {
	Hop
	ast.Length
	Reversed           bool // From is the pattern's right end
	EachEdge, EachNode []Each
}

// ExpandPaths gives a row for each path.
type ExpandPaths struct{ Walk }

// ExpandReachable gives one row for each node at which some path ends. Min is at most 1.
type ExpandReachable struct{ Walk }

// ShortestPaths gives the shortest path that satisfies Where, or all such. It is Into, and Min is at most 1.
type ShortestPaths struct {
	Walk
	All   bool
	Path  ast.Slot // may be 0
	Where []ast.Expr
}

// MakePath binds the path from Start along edges, or lists of them.
type MakePath struct {
	Path, Start ast.Slot
	Edges       []ast.Slot
}

// Filter keeps the rows for which Where is true.
type Filter struct{ Where ast.Expr }

// TryFilter is a Filter that also keeps a row on which Where fails, since the rest of the pattern may refuse that.
type TryFilter struct{ Filter }

// RaiseErrors fails on a row that one of the filters has failed on. No step between them holds rows.
type RaiseErrors struct{ Filters []*TryFilter }

// Apply runs a pipeline for each row.
type Apply struct {
	Inner Pipeline
	Slots []ast.Slot // that it binds for the steps after
	// Optional gives nulls for a row for which Inner gives nothing.
	Optional bool
	// Unit gives each row once, whatever Inner gives.
	Unit bool
}

// ApplyInBatches is an Apply that commits a transaction for every so many rows.
type ApplyInBatches struct {
	Apply
	Keep    []ast.Slot
	Size    ast.Expr // may be nil
	OnError ast.OnError
}

// Union runs each part in turn.
type Union struct{ Parts []Pipeline }

// Unwind binds each item of a list.
type Unwind struct {
	Item ast.Slot
	List ast.Expr
}

// LoadCSV binds each row of a file.
type LoadCSV struct{ *ast.LoadCSV }

// CallProcedure binds the fields of each row of a procedure.
type CallProcedure struct {
	Procedure *function.Procedure
	Arguments []ast.Expr
	Yields    []*ast.Yield
	At        ast.Pos
}

// Project binds the values of expressions.
type Project struct {
	Slots []ast.Slot
	Exprs []ast.Expr
}

// Aggregate gives a row for each value of Keys, with the result of each call.
type Aggregate struct {
	Keys  []ast.Slot
	Calls []*ast.Call
}

// CountScope binds the number of elements in a scope, from the graph's own counts.
type CountScope struct {
	Scope graph.Scope
	Slots []ast.Slot
}

// Distinct keeps the first row with each value of Keys.
type Distinct struct{ Keys []ast.Slot }

// Sort orders rows, stably. With a Limit it keeps only those that Skip and Limit may pass.
type Sort struct {
	Keys        []*ast.SortKey
	Keep        []ast.Slot
	Skip, Limit ast.Expr
}

// Slice passes some of the rows. Either expression may be nil.
type Slice struct{ Skip, Limit ast.Expr }

// Eager takes all rows before it gives any, which keeps reading and writing apart.
type Eager struct{ Keep []ast.Slot }

// Create makes the elements that paths declare.
type Create struct{ Paths []*ast.Path }

// Merge gives the rows of Match or, if there are none, creates the path.
type Merge struct {
	*ast.Merge
	Match Pipeline
	Slots []ast.Slot
}

// Set changes labels and properties.
type Set struct{ Changes []*ast.Change }

// Delete deletes elements.
type Delete struct {
	*ast.Delete
	// Last means that nothing can ask about them afterwards.
	Last bool
}

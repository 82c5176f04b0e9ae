// Package function holds the functions and aggregates that a query can call, and says what a procedure is.
//
// A function must not keep its slice of arguments, which is reused. It calls
// Env.Afford before it makes a value that may be far larger than they are.
package function

import (
	"context"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// An Env is the running query, as a function sees it.
type Env interface {
	// Labels and Properties fail on an element that the query has deleted. The
	// properties are a map, and a node's leave out its key.
	Labels(graph.NodeID) ([]string, error)
	Properties(element value.Value) (value.Value, error)
	// Ends answers also for an edge that the query has deleted.
	Ends(graph.EdgeID) (from graph.NodeID, edgeType string, to graph.NodeID)
	// Now returns when the statement began.
	Now() time.Time
	// Afford must come before making a value that may be far larger than the arguments.
	// It fails if the query has no room for so many bytes more, or has been cancelled.
	Afford(bytes int64) error
}

// A Parameter is one argument of a function or procedure, or one field of a procedure's rows.
type Parameter struct {
	Name     string
	Type     value.Type
	Optional bool // and so are all after it
	// Default is what a procedure gets for an optional argument that is left out or null.
	Default value.Value
	// Detail marks a field of a SHOW command that only YIELD brings out.
	Detail bool
}

// A Function has either Call or Aggregate. The caller sees to it that each argument
// is null or of its parameter's type.
type Function struct {
	Name        string // in its usual case
	Category    string // the library sets it
	Description string
	Parameters  []Parameter
	Variadic    bool // the last parameter repeats
	Returns     value.Type
	// Volatile marks one that may give another result for the same arguments, within one statement.
	Volatile bool
	// SeesNull marks one that is called with null arguments. Any other then gives null.
	SeesNull bool

	// Call must not keep the slice of arguments.
	Call      func(env Env, arguments []value.Value) (value.Value, error)
	Aggregate func() Aggregator
}

// An Aggregator sums up one group of rows. The caller leaves out rows whose first
// argument is null, and repeats under DISTINCT. count(*) gets no arguments.
type Aggregator interface {
	// Add returns by how many bytes the aggregator has grown. It must not keep the slice.
	Add(arguments []value.Value) (grown int64, err error)
	Result() (value.Value, error)
}

// A Procedure yields rows.
type Procedure struct {
	Name        string
	Description string
	Parameters  []Parameter
	Fields      []Parameter
	Writes      bool

	// Call stops when yield returns false. The caller copies each row. A procedure with no
	// Fields yields nothing, and the row that called it goes on.
	Call func(ctx context.Context, call Invocation, yield func(row ...value.Value) bool) error
}

// An Invocation is one call of a procedure.
type Invocation struct {
	Env
	Editor
	Graph storage.Reader
	// Arguments has one for each parameter: null or of its type. An integer has
	// become a float where only that is allowed.
	Arguments []value.Value
	// Hold counts memory against the query until the call returns, or fails as Afford does.
	// Another goroutine may call it while the procedure's own waits.
	Hold func(bytes int64) error
}

// An Editor makes and changes elements for a procedure. A method that fails does not
// return: it ends the query.
type Editor interface {
	// These four are for a procedure that Writes. They check and count as CREATE and SET do.
	CreateNode(labels []string, properties []value.Entry) value.Value
	CreateEdge(from graph.NodeID, edgeType string, to graph.NodeID, properties []value.Entry) value.Value
	SetProperties(element value.Value, properties []value.Entry)
	AddLabels(node graph.NodeID, labels []string)

	// A virtual element is in no graph. It has a negative id, and lasts as long as the query.
	VirtualNode(label string, properties value.Value) value.Value
	VirtualEdge(from graph.NodeID, edgeType string, to graph.NodeID, properties value.Value) value.Value
}

// Package exec runs plans. It turns a plan into closures that push one row of slots
// from each operator to the next.
//
// A row and its values, which may point into the mapped graph, are valid only during
// Emit. A run that fails leaves its Tx for the caller to undo.
package exec

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// A Request is one run of a statement. After an error the caller must undo Tx.
type Request struct {
	Parameters map[string]graph.Value
	// Graph is what the statement reads, unless there is a Tx.
	Graph storage.Reader
	// Tx must be set if the statement writes and is not batched.
	Tx *storage.Tx
	// Batches must be set, with Graph, if the statement is batched.
	Batches Batches
	// Emit takes each row. Its error ends the run, and is returned as it is.
	Emit func(Row) error
}

// Batches commits the transactions of CALL { } IN TRANSACTIONS.
type Batches interface {
	// Commit runs fn as one transaction, perhaps several times, and commits it.
	Commit(fn func(*storage.Tx) error) error
	// View returns a graph that has all those commits. The caller releases it.
	View() (*storage.View, error)
}

// A Row is one row of a result. It and its values, strings too, are valid only during Emit.
type Row struct {
	Values []value.Value
	Elements
}

// Elements gives the nodes and edges that values name, as copies. One that the statement
// has deleted has no key, labels or properties.
type Elements interface {
	Node(graph.NodeID) graph.Node
	Edge(graph.EdgeID) graph.Edge
}

// Counters count what a statement has changed.
type Counters struct {
	NodesCreated, NodesDeleted int64
	EdgesCreated, EdgesDeleted int64
	LabelsAdded, LabelsRemoved int64
	PropertiesSet              int64 // or removed
}

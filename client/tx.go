package client

import (
	"fmt"
	"iter"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// A Tx is a transaction of Client.Update, View or Begin. Its reads are those of
// the Client, and see its own writes. It is safe for concurrent use, but runs
// one statement at a time; once it is over it gives ErrTxDone.
//
// A statement that fails changes nothing, and the transaction goes on, unless
// the error ended it: then every later statement fails too.
//
// An iterator yields what was there when its loop began. The loop may use the
// Tx, which then holds the remaining elements in memory. Leaving a loop early
// does not shorten the read; Criteria.Limit does.
type Tx struct {
	stream  *txStream
	attempt *openAttempt // nil unless it is from Begin
}

// Node returns a node, or fails with graph.ErrNotFound.
func (tx *Tx) Node(node NodeRef) (graph.Node, error) {
	var a arguments
	response, err := tx.stream.ask(&a, &graftv1.TransactRequest{Step: &graftv1.TransactRequest_GetNode{GetNode: &graftv1.GetNodeRequest{Node: a.node(node)}}})
	if err != nil {
		return graph.Node{}, err
	}
	return wire.ToNode(response.GetGetNode().GetNode())
}

// Edge returns an edge, or fails with graph.ErrNotFound.
func (tx *Tx) Edge(id graph.EdgeID) (graph.Edge, error) {
	response, err := tx.stream.ask(&arguments{}, &graftv1.TransactRequest{Step: &graftv1.TransactRequest_GetEdge{GetEdge: &graftv1.GetEdgeRequest{Id: uint64(id)}}})
	if err != nil {
		return graph.Edge{}, err
	}
	return wire.ToEdge(response.GetGetEdge().GetEdge())
}

// Property returns one property of a node or an edge, which is null if it has
// none of that name. Unlike Node and Edge, it does not conflict with writers of
// the element's other properties.
func (tx *Tx) Property(element ElementRef, name string) (graph.Value, error) {
	var a arguments
	response, err := tx.stream.ask(&a, &graftv1.TransactRequest{Step: &graftv1.TransactRequest_GetProperty{GetProperty: &graftv1.GetPropertyRequest{
		Element: a.element(element), Name: a.name("property name", name),
	}}})
	if err != nil {
		return graph.Value{}, err
	}
	return wire.ToValue(response.GetGetProperty().GetValue())
}

// Nodes is Client.Nodes within the transaction.
func (tx *Tx) Nodes(label string) iter.Seq2[graph.Node, error] { return listNodes(label).within(tx) }

// EdgesOf is Client.EdgesOf within the transaction.
func (tx *Tx) EdgesOf(node NodeRef, follow Follow) iter.Seq2[graph.Edge, error] {
	return listEdges(node, follow).within(tx)
}

// Neighbors is Client.Neighbors within the transaction.
func (tx *Tx) Neighbors(node NodeRef, follow Follow, depth int) iter.Seq2[graph.Node, error] {
	return listNeighbors(node, follow, depth).within(tx)
}

// FindNodes is Client.FindNodes within the transaction.
func (tx *Tx) FindNodes(label string, q Criteria) iter.Seq2[graph.Node, error] {
	return findNodes(label, q).within(tx)
}

// FindEdges is Client.FindEdges within the transaction.
func (tx *Tx) FindEdges(edgeType string, q Criteria) iter.Seq2[graph.Edge, error] {
	return findEdges(edgeType, q).within(tx)
}

// ShortestPath is Client.ShortestPath within the transaction.
func (tx *Tx) ShortestPath(from, to NodeRef, path PathOptions) (graph.Path, error) {
	var a arguments
	response, err := tx.stream.ask(&a, &graftv1.TransactRequest{Step: &graftv1.TransactRequest_ShortestPath{ShortestPath: a.pathRequest(from, to, path)}})
	if err != nil {
		return graph.Path{}, err
	}
	return toPath(response.GetShortestPath())
}

// Count is Client.Count within the transaction.
func (tx *Tx) Count(scope graph.Scope) (uint64, error) {
	var a arguments
	response, err := tx.stream.ask(&a, &graftv1.TransactRequest{Step: &graftv1.TransactRequest_Count{Count: &graftv1.CountRequest{Scope: a.scope(scope)}}})
	if err != nil {
		return 0, err
	}
	return response.GetCount().GetCount(), nil
}

// Write applies the batch within the transaction, whole or not at all. The ids
// in its Result are provisional until the transaction commits. A transaction's
// batches may change 256 MiB together.
func (tx *Tx) Write(b *Batch) (Result, error) {
	if b.err != nil {
		return Result{}, b.err.withOutcome(false)
	}
	var a arguments
	if tx.stream.readOnly {
		a.check(fmt.Errorf("%w: a transaction of View cannot write; use Update", graph.ErrInvalid))
	}
	request := new(graftv1.WriteRequest)
	request.ProtoReflect().SetUnknown(b.encoded) // Marshalled as it is.
	response, err := tx.stream.ask(&a, &graftv1.TransactRequest{Step: &graftv1.TransactRequest_Write{Write: request}})
	if err != nil {
		return Result{}, err.withOutcome(false)
	}
	return toResult(b, response.GetWrite()), nil
}

// within reads the listing as a statement of tx.
func (l listing[R, M, E]) within(tx *Tx) iter.Seq2[E, error] {
	return func(yield func(E, error) bool) {
		for response, err := range tx.stream.pages(&l.arguments, l.statement) {
			if err != nil {
				var none E
				yield(none, err)
				return
			}
			if !l.yieldPage(l.page(response), yield) {
				return
			}
		}
	}
}

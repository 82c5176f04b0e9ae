package client

import (
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// A NodeRef names a node: by Key, by NodeID, or as the result of an operation.
// The last kind serves only in that operation's batch and its Result.
type NodeRef struct {
	key       string
	id        graph.NodeID
	operation operation
}

// An EdgeRef names an edge: by EdgeID, or as the result of an operation.
type EdgeRef struct {
	id        graph.EdgeID
	operation operation
}

// An ElementRef is a NodeRef or an EdgeRef.
type ElementRef interface {
	origin() operation
	elementMessage(within *batchIdentity) (*graftv1.ElementRef, error)
}

// A ValueRef names the result of an increment, for Result.Value.
type ValueRef struct {
	operation operation
}

// Key names the node that has the key.
func Key(key string) NodeRef { return NodeRef{key: key} }

// NodeID names the node that has the id.
func NodeID(id graph.NodeID) NodeRef { return NodeRef{id: id} }

// EdgeID names the edge that has the id.
func EdgeID(id graph.EdgeID) EdgeRef { return EdgeRef{id: id} }

// A batchIdentity has a size so that each has an address of its own.
type batchIdentity struct{ _ byte }

// An operation is a place in a batch. The zero value is none.
type operation struct {
	batch *batchIdentity
	index int
}

func (o operation) checkWithin(batch *batchIdentity) error {
	if o.batch != batch {
		return fmt.Errorf("%w: an operation's result can be named only by later operations of its batch; use a key or an id", graph.ErrInvalid)
	}
	return nil
}

// message converts the reference. Outside a batch's operations, within is nil.
func (n NodeRef) message(within *batchIdentity) (*graftv1.NodeRef, error) {
	switch {
	case n.operation.batch != nil:
		return &graftv1.NodeRef{By: &graftv1.NodeRef_Operation{Operation: uint32(n.operation.index)}}, n.operation.checkWithin(within)
	case n.id != 0:
		return &graftv1.NodeRef{By: &graftv1.NodeRef_Id{Id: uint64(n.id)}}, nil
	case n.key != "":
		return &graftv1.NodeRef{By: &graftv1.NodeRef_Key{Key: n.key}}, graph.CheckKey(n.key)
	default:
		return nil, fmt.Errorf("%w: no node is named; give a key that is not empty, or an id above 0", graph.ErrInvalid)
	}
}

func (e EdgeRef) message(within *batchIdentity) (*graftv1.EdgeRef, error) {
	switch {
	case e.operation.batch != nil:
		return &graftv1.EdgeRef{By: &graftv1.EdgeRef_Operation{Operation: uint32(e.operation.index)}}, e.operation.checkWithin(within)
	case e.id != 0:
		return &graftv1.EdgeRef{By: &graftv1.EdgeRef_Id{Id: uint64(e.id)}}, nil
	default:
		return nil, fmt.Errorf("%w: no edge is named; give an id above 0", graph.ErrInvalid)
	}
}

func (n NodeRef) origin() operation { return n.operation }

func (e EdgeRef) origin() operation { return e.operation }

func (n NodeRef) elementMessage(within *batchIdentity) (*graftv1.ElementRef, error) {
	node, err := n.message(within)
	return &graftv1.ElementRef{Element: &graftv1.ElementRef_Node{Node: node}}, err
}

func (e EdgeRef) elementMessage(within *batchIdentity) (*graftv1.ElementRef, error) {
	edge, err := e.message(within)
	return &graftv1.ElementRef{Element: &graftv1.ElementRef_Edge{Edge: edge}}, err
}

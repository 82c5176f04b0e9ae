package client

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// maxBatchBytes leaves room for the largest request id.
const maxBatchBytes = wire.MaxWriteBytes - 64

// Field numbers of WriteRequest.
const (
	guardsField     protowire.Number = 2
	operationsField protowire.Number = 3
)

// Props gives properties as Go values: anything that graph.ValueOf takes. A nil
// removes the property.
type Props map[string]any

// A Batch is what Client.Write and Tx.Write take: guards, which are checked
// first, and operations, which run in order. If any fails, nothing is changed.
//
// The zero Batch is empty and ready to use. Its methods copy their arguments,
// and keep the first mistake in them for Err and Write to report. A batch may
// hold 16 MiB. It may be written concurrently, but not built concurrently.
type Batch struct {
	identity           *batchIdentity
	encoded            []byte // a WriteRequest without an id
	operations, guards int
	err                *Error
}

// Len returns the number of operations.
func (b *Batch) Len() int { return b.operations }

// Size returns the number of bytes that the batch takes on the wire.
func (b *Batch) Size() int { return len(b.encoded) }

// Err returns the first mistake in the batch, as an *Error, or nil.
func (b *Batch) Err() error {
	if b.err == nil {
		return nil
	}
	return b.err
}

// CreateNode makes a node, and fails with graph.ErrExists if another has the
// key. An empty key gives it none.
func (b *Batch) CreateNode(key string, props Props, labels ...string) NodeRef {
	a := b.arguments()
	return NodeRef{operation: b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_CreateNode{CreateNode: &graftv1.CreateNode{
		Key: a.key(key), Labels: a.names("label", labels), Properties: a.nodeProperties(props),
	}}})}
}

// PutNode finds the node with the key, or makes it; then it sets the properties
// and adds the labels. The node's other properties and labels stay.
func (b *Batch) PutNode(key string, props Props, labels ...string) NodeRef {
	a := b.arguments()
	if key == "" {
		a.check(fmt.Errorf("%w: the key is empty; a node can be put only by its key", graph.ErrInvalid))
	}
	return NodeRef{operation: b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_PutNode{PutNode: &graftv1.PutNode{
		Key: a.key(key), Labels: a.names("label", labels), Properties: a.nodeProperties(props),
	}}})}
}

// A DeleteOption lets a deletion succeed where it would fail.
type DeleteOption uint8

const (
	// Detach deletes a node's edges with it, rather than fail with graph.ErrHasEdges.
	Detach DeleteOption = 1 << iota
	// IfExists does nothing if the element is missing, rather than fail with graph.ErrNotFound.
	IfExists
)

func combined(options []DeleteOption) (all DeleteOption) {
	for _, option := range options {
		all |= option
	}
	return all
}

// DeleteNode deletes a node.
func (b *Batch) DeleteNode(node NodeRef, options ...DeleteOption) {
	a, all := b.arguments(), combined(options)
	b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_DeleteNode{DeleteNode: &graftv1.DeleteNode{
		Node: a.node(node), Detach: all&Detach != 0, IfExists: all&IfExists != 0,
	}}})
}

// AddEdge makes an edge, also if a parallel one exists.
func (b *Batch) AddEdge(from NodeRef, edgeType string, to NodeRef, props Props) EdgeRef {
	a := b.arguments()
	return EdgeRef{operation: b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_AddEdge{AddEdge: &graftv1.AddEdge{
		FromNode: a.node(from), Type: a.name("edge type", edgeType), ToNode: a.node(to), Properties: a.properties(props),
	}}})}
}

// MergeEdge finds the edge of the type from one node to the other (of several,
// that with the lowest id), or makes it; then it sets the properties.
func (b *Batch) MergeEdge(from NodeRef, edgeType string, to NodeRef, props Props) EdgeRef {
	a := b.arguments()
	return EdgeRef{operation: b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_MergeEdge{MergeEdge: &graftv1.MergeEdge{
		FromNode: a.node(from), Type: a.name("edge type", edgeType), ToNode: a.node(to), Properties: a.properties(props),
	}}})}
}

// DeleteEdge deletes an edge.
func (b *Batch) DeleteEdge(edge EdgeRef, options ...DeleteOption) {
	a := b.arguments()
	b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_DeleteEdge{DeleteEdge: &graftv1.DeleteEdge{
		Edge: a.edge(edge), IfExists: combined(options)&IfExists != 0,
	}}})
}

// Set sets properties of a node or an edge. Its other properties stay.
func (b *Batch) Set(element ElementRef, props Props) {
	a := b.arguments()
	b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_SetProperties{SetProperties: &graftv1.SetProperties{
		Element: a.element(element), Properties: a.properties(props),
	}}})
}

// Remove removes properties of a node or an edge.
func (b *Batch) Remove(element ElementRef, names ...string) {
	a := b.arguments()
	b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_RemoveProperties{RemoveProperties: &graftv1.RemoveProperties{
		Element: a.element(element), Names: a.names("property name", names),
	}}})
}

// Increment adds a number to a property; a missing one counts as 0. Two integers
// give an integer, and overflow is an error; otherwise the sum is a float.
func (b *Batch) Increment(element ElementRef, name string, by any) ValueRef {
	a := b.arguments()
	return ValueRef{b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_IncrementProperty{IncrementProperty: &graftv1.IncrementProperty{
		Element: a.element(element), Name: a.name("property name", name), By: a.value(name, by),
	}}})}
}

// AddLabels adds labels to a node.
func (b *Batch) AddLabels(node NodeRef, labels ...string) {
	a := b.arguments()
	b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_AddLabels{AddLabels: &graftv1.AddLabels{
		Node: a.node(node), Labels: a.names("label", labels),
	}}})
}

// RemoveLabels removes labels from a node.
func (b *Batch) RemoveLabels(node NodeRef, labels ...string) {
	a := b.arguments()
	b.add(&a, &graftv1.Operation{Kind: &graftv1.Operation_RemoveLabels{RemoveLabels: &graftv1.RemoveLabels{
		Node: a.node(node), Labels: a.names("label", labels),
	}}})
}

// RequireExists adds a guard: the element exists. Like every guard it looks at
// the graph as it is before the batch, and fails the batch with ErrGuardFailed.
func (b *Batch) RequireExists(element ElementRef) {
	var a arguments
	b.require(&a, &graftv1.Guard{Condition: &graftv1.Guard_Exists{Exists: a.element(element)}})
}

// RequireAbsent adds a guard: the element does not exist.
func (b *Batch) RequireAbsent(element ElementRef) {
	var a arguments
	b.require(&a, &graftv1.Guard{Condition: &graftv1.Guard_Absent{Absent: a.element(element)}})
}

// RequireEqual adds a guard: the element exists, and its property has the value.
// Kinds count, so 1 does not equal 1.0. A nil stands for "no such property".
func (b *Batch) RequireEqual(element ElementRef, name string, value any) {
	var a arguments
	b.require(&a, &graftv1.Guard{Condition: &graftv1.Guard_PropertyEquals{PropertyEquals: &graftv1.PropertyEquals{
		Element: a.element(element), Name: a.name("property name", name), Value: a.value(name, value),
	}}})
}

func (b *Batch) arguments() arguments {
	if b.identity == nil {
		b.identity = new(batchIdentity)
	}
	return arguments{batch: b.identity}
}

func (b *Batch) add(a *arguments, op *graftv1.Operation) operation {
	if b.err == nil {
		if err := b.encode(a, operationsField, op); err != nil {
			b.err = newError(fmt.Sprintf("operation %d: %v", b.operations, err), err)
			b.err.Operation = b.operations
		}
	}
	b.operations++
	return operation{b.identity, b.operations - 1}
}

func (b *Batch) require(a *arguments, guard *graftv1.Guard) {
	if b.err == nil {
		if err := b.encode(a, guardsField, guard); err != nil {
			b.err = newError(fmt.Sprintf("guard %d: %v", b.guards, err), err)
			b.err.Guard = b.guards
		}
	}
	b.guards++
}

func (b *Batch) encode(a *arguments, field protowire.Number, m proto.Message) (err error) {
	if a.err != nil {
		return a.err
	}
	size := proto.Size(m)
	total := protowire.SizeTag(field) + protowire.SizeBytes(size)
	if len(b.encoded)+total > maxBatchBytes {
		return fmt.Errorf("%w: the batch would have over %d MiB; split it", graph.ErrLimit, wire.MaxWriteBytes>>20)
	}
	encoded := protowire.AppendTag(slices.Grow(b.encoded, total), field, protowire.BytesType)
	b.encoded, err = proto.MarshalOptions{UseCachedSize: true}.MarshalAppend(protowire.AppendVarint(encoded, uint64(size)), m)
	return err
}

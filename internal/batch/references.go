package batch

import (
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// FindNode returns the node that ref names by key or id.
func FindNode(r storage.Reader, ref *graftv1.NodeRef) (graph.NodeID, error) {
	switch by := ref.GetBy().(type) {
	case *graftv1.NodeRef_Key:
		if id, ok := r.Lookup(by.Key); ok {
			return id, nil
		}
	case *graftv1.NodeRef_Id:
		if r.HasNode(graph.NodeID(by.Id)) {
			return graph.NodeID(by.Id), nil
		}
	default:
		return 0, fmt.Errorf("%w: name the node by its key or its id", graph.ErrInvalid)
	}
	return 0, fmt.Errorf("%s: %w", DescribeNode(ref), graph.ErrNotFound)
}

// DescribeNode names a node in a message.
func DescribeNode(ref *graftv1.NodeRef) string {
	switch by := ref.GetBy().(type) {
	case *graftv1.NodeRef_Key:
		return fmt.Sprintf("node with key %.256q", by.Key)
	case *graftv1.NodeRef_Operation:
		return fmt.Sprintf("node of operation %d", by.Operation)
	default:
		return fmt.Sprintf("node with id %d", ref.GetId())
	}
}

func describe(ref *graftv1.ElementRef) string {
	if ref.GetNode() != nil {
		return DescribeNode(ref.GetNode())
	}
	if by, ok := ref.GetEdge().GetBy().(*graftv1.EdgeRef_Operation); ok {
		return fmt.Sprintf("edge of operation %d", by.Operation)
	}
	return fmt.Sprintf("edge with id %d", ref.GetEdge().GetId())
}

// earlier returns an operation that has run, and the id that it gave.
func (r *run) earlier(index uint32) (*graftv1.Operation, uint64) {
	if uint64(index) >= uint64(len(r.results)) {
		return nil, 0
	}
	return r.operations[index], r.results[index].GetId()
}

func (r *run) node(ref *graftv1.NodeRef) (graph.NodeID, error) {
	by, ok := ref.GetBy().(*graftv1.NodeRef_Operation)
	if !ok {
		return FindNode(r.reader, ref)
	}
	operation, id := r.earlier(by.Operation)
	if operation.GetCreateNode() == nil && operation.GetPutNode() == nil {
		return 0, fmt.Errorf("%w: operation %d is not an earlier one that creates or puts a node", graph.ErrInvalid, by.Operation)
	}
	if !r.reader.HasNode(graph.NodeID(id)) {
		return 0, fmt.Errorf("%s: %w", DescribeNode(ref), graph.ErrNotFound)
	}
	return graph.NodeID(id), nil
}

func (r *run) edge(ref *graftv1.EdgeRef) (graph.EdgeID, error) {
	var id uint64
	switch by := ref.GetBy().(type) {
	case *graftv1.EdgeRef_Id:
		id = by.Id
	case *graftv1.EdgeRef_Operation:
		var operation *graftv1.Operation
		if operation, id = r.earlier(by.Operation); operation.GetAddEdge() == nil && operation.GetMergeEdge() == nil {
			return 0, fmt.Errorf("%w: operation %d is not an earlier one that adds or merges an edge", graph.ErrInvalid, by.Operation)
		}
	default:
		return 0, fmt.Errorf("%w: name a node or an edge", graph.ErrInvalid)
	}
	if !r.reader.HasEdge(graph.EdgeID(id)) {
		return 0, fmt.Errorf("edge with id %d: %w", id, graph.ErrNotFound)
	}
	return graph.EdgeID(id), nil
}

// An element is a node or an edge that exists.
type element struct {
	id     uint64
	isEdge bool
}

// Property returns one property of an element that is named by key or id.
func Property(reader storage.Reader, ref *graftv1.ElementRef, name string) (graph.Value, error) {
	if err := checkPropertyName(ref, name); err != nil {
		return graph.Value{}, err
	}
	e, err := (&run{reader: reader}).element(ref)
	if err != nil {
		return graph.Value{}, err
	}
	return e.property(reader, name), nil
}

func checkPropertyName(ref *graftv1.ElementRef, name string) error {
	if name == graph.KeyProperty && ref.GetNode() != nil {
		return fmt.Errorf("%w: a node's key is no property; name the node by its key instead", graph.ErrInvalid)
	}
	return graph.CheckName("property name", name)
}

func (r *run) element(ref *graftv1.ElementRef) (element, error) {
	if ref.GetNode() != nil {
		id, err := r.node(ref.GetNode())
		return element{id: uint64(id)}, err
	}
	id, err := r.edge(ref.GetEdge())
	return element{id: uint64(id), isEdge: true}, err
}

func (e element) property(r storage.Reader, name string) graph.Value {
	if e.isEdge {
		return r.EdgeProperty(graph.EdgeID(e.id), name)
	}
	return r.NodeProperty(graph.NodeID(e.id), name)
}

func (e element) setProperty(tx *storage.Tx, name string, value graph.Value) error {
	if e.isEdge {
		return tx.SetEdgeProperty(graph.EdgeID(e.id), name, value)
	}
	return tx.SetNodeProperty(graph.NodeID(e.id), name, value)
}

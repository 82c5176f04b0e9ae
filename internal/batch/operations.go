package batch

import (
	"errors"
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

func (r *run) perform(operation *graftv1.Operation, result *graftv1.OperationResult) error {
	switch o := operation.GetKind().(type) {
	case *graftv1.Operation_CreateNode:
		return r.putNode(o.CreateNode, false, result)
	case *graftv1.Operation_PutNode:
		return r.putNode(o.PutNode, true, result)
	case *graftv1.Operation_DeleteNode:
		return r.deleteNode(o.DeleteNode, result)
	case *graftv1.Operation_AddEdge:
		return r.putEdge(o.AddEdge, false, result)
	case *graftv1.Operation_MergeEdge:
		return r.putEdge(o.MergeEdge, true, result)
	case *graftv1.Operation_DeleteEdge:
		id, err := r.edge(o.DeleteEdge.GetEdge())
		if err != nil {
			return ignoreMissing(err, o.DeleteEdge.GetIfExists())
		}
		result.Id = uint64(id)
		return r.tx.DeleteEdge(id)
	case *graftv1.Operation_SetProperties:
		return r.onElement(o.SetProperties.GetElement(), result, func(e element) error {
			return r.setProperties(e, o.SetProperties.GetProperties())
		})
	case *graftv1.Operation_RemoveProperties:
		return r.onElement(o.RemoveProperties.GetElement(), result, func(e element) error {
			return each(o.RemoveProperties.GetNames(), func(name string) error { return e.setProperty(r.tx, name, graph.Value{}) })
		})
	case *graftv1.Operation_IncrementProperty:
		return r.onElement(o.IncrementProperty.GetElement(), result, func(e element) error {
			return r.increment(e, o.IncrementProperty, result)
		})
	case *graftv1.Operation_AddLabels:
		return r.onLabels(o.AddLabels.GetNode(), o.AddLabels.GetLabels(), r.tx.AddLabel, result)
	case *graftv1.Operation_RemoveLabels:
		return r.onLabels(o.RemoveLabels.GetNode(), o.RemoveLabels.GetLabels(), r.tx.RemoveLabel, result)
	default:
		return errUnknown("operation")
	}
}

func each[T any](items []T, do func(T) error) error {
	for _, item := range items {
		if err := do(item); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) onElement(ref *graftv1.ElementRef, result *graftv1.OperationResult, do func(element) error) error {
	e, err := r.element(ref)
	if err != nil {
		return err
	}
	result.Id = e.id
	return do(e)
}

func (r *run) onLabels(ref *graftv1.NodeRef, labels []string, do func(graph.NodeID, string) error, result *graftv1.OperationResult) error {
	id, err := r.node(ref)
	if err != nil {
		return err
	}
	result.Id = uint64(id)
	return each(labels, func(label string) error {
		if err := graph.CheckName("label", label); err != nil {
			return err
		}
		return do(id, label)
	})
}

func (r *run) setProperties(e element, properties []*graftv1.Property) error {
	return each(properties, func(p *graftv1.Property) error {
		value, err := wire.ToValue(p.GetValue())
		if err != nil {
			return fmt.Errorf("property %.64q: %w", p.GetName(), err)
		}
		return e.setProperty(r.tx, p.GetName(), value)
	})
}

type nodeOperation interface {
	GetKey() string
	GetLabels() []string
	GetProperties() []*graftv1.Property
}

func (r *run) putNode(o nodeOperation, reuse bool, result *graftv1.OperationResult) (err error) {
	var id graph.NodeID
	if reuse {
		if o.GetKey() == "" {
			return fmt.Errorf("%w: putting a node needs a key; create it to leave it without one", graph.ErrInvalid)
		}
		id, _ = r.tx.Lookup(o.GetKey())
	}
	if result.Created = id == 0; result.Created {
		if id, err = r.tx.CreateNode(o.GetKey()); err != nil {
			return err
		}
	}
	result.Id = uint64(id)
	if err := each(o.GetLabels(), func(label string) error { return r.tx.AddLabel(id, label) }); err != nil {
		return err
	}
	return r.setProperties(element{id: result.Id}, o.GetProperties())
}

func (r *run) deleteNode(o *graftv1.DeleteNode, result *graftv1.OperationResult) error {
	id, err := r.node(o.GetNode())
	if err != nil {
		return ignoreMissing(err, o.GetIfExists())
	}
	result.Id = uint64(id)
	if o.GetDetach() {
		if err := r.tx.DetachNode(id); err != nil {
			return err
		}
	}
	if err = r.tx.DeleteNode(id); errors.Is(err, graph.ErrHasEdges) {
		return fmt.Errorf("%s: %w", DescribeNode(o.GetNode()), err)
	}
	return err
}

type edgeOperation interface {
	GetFromNode() *graftv1.NodeRef
	GetType() string
	GetToNode() *graftv1.NodeRef
	GetProperties() []*graftv1.Property
}

func (r *run) putEdge(o edgeOperation, reuse bool, result *graftv1.OperationResult) error {
	from, err := r.node(o.GetFromNode())
	if err != nil {
		return err
	}
	to, err := r.node(o.GetToNode())
	if err != nil {
		return err
	}
	var id graph.EdgeID
	if reuse {
		id, _ = r.tx.FindEdge(from, o.GetType(), to)
	}
	if result.Created = id == 0; result.Created {
		if id, err = r.tx.CreateEdge(from, o.GetType(), to); err != nil {
			return err
		}
	}
	result.Id = uint64(id)
	return r.setProperties(element{id: result.Id, isEdge: true}, o.GetProperties())
}

func (r *run) increment(e element, o *graftv1.IncrementProperty, result *graftv1.OperationResult) error {
	by, err := wire.ToValue(o.GetBy())
	if err != nil {
		return err
	}
	old := e.property(r.reader, o.GetName())
	if old.IsNull() {
		old = graph.Int(0)
	}
	sum, err := add(old, by)
	if err != nil {
		return fmt.Errorf("%w: cannot add %s to property %.64q, which is %s: %w", graph.ErrInvalid, brief(by), o.GetName(), brief(old), err)
	}
	result.Value = wire.FromValue(sum)
	return e.setProperty(r.tx, o.GetName(), sum)
}

func add(a, b graph.Value) (graph.Value, error) {
	m, aIsInt := a.AsInt()
	if n, bIsInt := b.AsInt(); aIsInt && bIsInt {
		if (m+n < m) != (n < 0) {
			return graph.Value{}, errors.New("the sum overflows 64 bits")
		}
		return graph.Int(m + n), nil
	}
	x, aIsNumber := a.Number()
	y, bIsNumber := b.Number()
	if !aIsNumber || !bIsNumber {
		return graph.Value{}, errors.New("both must be numbers")
	}
	return graph.Float(x + y), nil
}

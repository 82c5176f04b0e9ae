package storage

import (
	"errors"
	"fmt"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
)

// MaxTransactionBytes bounds the encoded changes of one transaction.
const MaxTransactionBytes = 256 << 20

// ErrTooLarge reports a write past MaxTransactionBytes. It comes with graph.ErrLimit.
var ErrTooLarge = errors.New("the transaction is too large")

// A Tx reads and writes the graph within one transaction, and sees its own
// writes. A write that fails changes nothing, and its error matches one of
// package graph's. A Tx is valid only in the function that received it.
type Tx struct {
	Reader
	draft *Draft
	start int // in draft.encoded
	// latest is the element that the latest change was about.
	latest element
}

func errTooLarge() error {
	return fmt.Errorf("%w: %w: it may change at most %d MiB; split it into smaller ones", graph.ErrLimit, ErrTooLarge, MaxTransactionBytes>>20)
}

func (tx *Tx) apply(c *graph.Change) error {
	d := tx.draft
	tx.noteWrite(c)
	encoded := appendChange(codec.Grow(d.encoded, 64+len(c.Key)+len(c.OldKey)+len(c.Type)+len(c.Name)+c.Value.Size()), c)
	if len(encoded)-tx.start > MaxTransactionBytes {
		return errTooLarge()
	}
	if err := d.g.Apply(d.owner, c); err != nil {
		return err
	}
	d.encoded = encoded
	tx.noteSubject(c)
	return nil
}

// noteWrite records what decides whether c succeeds, if tx is a branch's.
func (tx *Tx) noteWrite(c *graph.Change) {
	if tx.reads == nil {
		return
	}
	switch c.Kind {
	case graph.NodeCreated, graph.KeySet:
		if c.Key != "" {
			tx.note(nodeItem(itemKey, 0, c.Key))
		}
	case graph.NodeDeleted:
		tx.note(nodeItem(itemOutgoing, c.Node, ""))
		tx.note(nodeItem(itemIncoming, c.Node, ""))
	case graph.EdgeCreated:
		tx.note(nodeItem(itemExists, c.From, ""))
		tx.note(nodeItem(itemExists, c.To, ""))
	default:
		tx.note(subject(c))
	}
}

// CreateNode makes a node with no labels or properties. An empty key is none.
func (tx *Tx) CreateNode(key string) (graph.NodeID, error) {
	if err := graph.CheckKey(key); err != nil {
		return 0, err
	}
	id := graph.NodeID(tx.draft.ids.take(false, tx.g))
	if err := tx.apply(&graph.Change{Kind: graph.NodeCreated, Node: id, Key: key}); err != nil {
		return 0, err
	}
	return id, nil
}

// SetKey gives a node a key in place of any that it has. An empty key is none.
// The error matches graph.ErrExists if another node has the key.
func (tx *Tx) SetKey(id graph.NodeID, key string) error {
	if err := graph.CheckKey(key); err != nil {
		return err
	}
	// Being a read, the old key still holds when a branch is merged.
	old := tx.Key(id)
	if old == key && tx.HasNode(id) {
		return nil
	}
	return tx.apply(&graph.Change{Kind: graph.KeySet, Node: id, Key: key, OldKey: old})
}

// DeleteNode deletes a node that has no edges.
func (tx *Tx) DeleteNode(id graph.NodeID) error {
	slot := ident.Slot(id)
	return tx.apply(&graph.Change{Kind: graph.NodeDeleted, Node: id, Key: tx.g.Key(slot), Labels: tx.labels(slot)})
}

// DetachNode deletes every edge of a node. Unlike other writes it can fail
// half-way, at MaxTransactionBytes.
func (tx *Tx) DetachNode(id graph.NodeID) error {
	if !tx.HasNode(id) {
		return state.MissingNode(id)
	}
	for direction := range graph.Both {
		var edges []graph.EdgeID
		for link := range tx.Links(id, direction, AnyType) {
			edges = append(edges, link.Edge())
		}
		for _, edge := range edges {
			if err := tx.DeleteEdge(edge); err != nil {
				return err
			}
		}
	}
	return nil
}

// AddLabel gives a node a label, unless it has it.
func (tx *Tx) AddLabel(id graph.NodeID, label string) error {
	if err := graph.CheckName("label", label); err != nil || tx.HasLabel(id, label) {
		return err
	}
	return tx.apply(&graph.Change{Kind: graph.LabelAdded, Node: id, Name: label})
}

// RemoveLabel takes a label from a node, if it has it.
func (tx *Tx) RemoveLabel(id graph.NodeID, label string) error {
	if tx.HasNode(id) && !tx.HasLabel(id, label) {
		return nil
	}
	return tx.apply(&graph.Change{Kind: graph.LabelRemoved, Node: id, Name: label})
}

func checkProperty(name string, value graph.Value) error {
	if err := graph.CheckName("property name", name); err != nil {
		return err
	}
	if err := value.Check(); err != nil {
		return fmt.Errorf("property %q: %w", name, err)
	}
	return nil
}

func errKeyProperty() error {
	return fmt.Errorf("%w: the property name %s stands for a node's key; choose another", graph.ErrInvalid, graph.KeyProperty)
}

// SetNodeProperty sets one property of a node. Null removes it.
func (tx *Tx) SetNodeProperty(id graph.NodeID, name string, value graph.Value) error {
	if name == graph.KeyProperty {
		return errKeyProperty()
	}
	if err := checkProperty(name, value); err != nil || (value.IsNull() && tx.HasNode(id) && tx.NodeProperty(id, name).IsNull()) {
		return err
	}
	return tx.apply(&graph.Change{Kind: graph.NodePropertySet, Node: id, Name: name, Value: value})
}

// CreateEdge makes an edge with no properties.
func (tx *Tx) CreateEdge(from graph.NodeID, edgeType string, to graph.NodeID) (graph.EdgeID, error) {
	if err := graph.CheckName("edge type", edgeType); err != nil {
		return 0, err
	}
	id := graph.EdgeID(tx.draft.ids.take(true, tx.g))
	if err := tx.apply(&graph.Change{Kind: graph.EdgeCreated, Edge: id, Type: edgeType, From: from, To: to}); err != nil {
		return 0, err
	}
	return id, nil
}

// DeleteEdge deletes an edge.
func (tx *Tx) DeleteEdge(id graph.EdgeID) error {
	edge, _ := tx.g.Edge(id)
	if !tx.HasEdge(id) {
		return state.MissingEdge(id)
	}
	return tx.apply(&graph.Change{
		Kind: graph.EdgeDeleted, Edge: id, Type: tx.g.Types.Name(edge.Type), From: tx.g.NodeAt(edge.From), To: tx.g.NodeAt(edge.To),
	})
}

// SetEdgeProperty sets one property of an edge. Null removes it.
func (tx *Tx) SetEdgeProperty(id graph.EdgeID, name string, value graph.Value) error {
	if err := checkProperty(name, value); err != nil || (value.IsNull() && tx.HasEdge(id) && tx.EdgeProperty(id, name).IsNull()) {
		return err
	}
	return tx.apply(&graph.Change{Kind: graph.EdgePropertySet, Edge: id, Name: name, Value: value})
}

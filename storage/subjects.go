package storage

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/ident"
)

// An element is a node's id, or an edge's with edgeBit set.
type element uint64

const edgeBit element = 1 << 63

func elementOf(c *graph.Change) element {
	if c.Edge != 0 {
		return element(c.Edge) | edgeBit
	}
	return element(c.Node)
}

// noteSubject lists the element that c changed for describeSubjects, unless a
// step says what it is anyway. Changes come in runs, so comparing with the latest
// avoids most repeats without a set. A branch's changes are noted at its merge.
func (tx *Tx) noteSubject(c *graph.Change) {
	e := elementOf(c)
	switch c.Kind {
	case graph.KeySet, graph.LabelAdded, graph.LabelRemoved, graph.NodePropertySet, graph.EdgePropertySet:
		if e != tx.latest && tx.reads == nil {
			tx.draft.undescribed = append(tx.draft.undescribed, e)
		}
	}
	tx.latest = e
}

// describeSubjects ends the transaction that began at start with what the feed
// must know of the elements that it changed. A deletion has said that already.
func (d *Draft) describeSubjects(start int) error {
	slices.Sort(d.undescribed)
	var labels [8]string
	for _, e := range slices.Compact(d.undescribed) {
		if node, slot := graph.NodeID(e), ident.Slot(uint64(e)); e&edgeBit == 0 && d.g.HasNode(node) {
			key := d.g.Key(slot)
			d.encoded = appendNode(append(codec.Grow(d.encoded, 64+len(key)), stepNode), node, key, d.labelsInto(labels[:], slot))
		} else if id := graph.EdgeID(e &^ edgeBit); e&edgeBit != 0 {
			if edge, ok := d.g.Edge(id); ok {
				c := graph.Change{Edge: id, From: d.g.NodeAt(edge.From), To: d.g.NodeAt(edge.To), Type: d.g.Types.Name(edge.Type)}
				d.encoded = appendEdge(append(codec.Grow(d.encoded, 64+len(c.Type)), stepEdge), &c)
			}
		}
		if len(d.encoded)-start > MaxTransactionBytes {
			return errTooLarge()
		}
	}
	return nil
}

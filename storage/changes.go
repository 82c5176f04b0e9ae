package storage

import (
	"iter"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
)

// changesIn yields the changes to elements in a body that has been applied
// without error. Each shares the body's memory, and is valid until the next.
func changesIn(body []byte) iter.Seq[*graph.Change] {
	return func(yield func(*graph.Change) bool) {
		var change graph.Change
		for r := codec.NewReader(codec.Borrow(body)); r.Len() > 0; {
			switch step := r.Byte(); step {
			case stepCommit:
				r.Uvarint()
				r.Varint()
			case stepSetMeta, stepDeleteMeta:
				r.Text()
				r.Text()
			default:
				if change = readChange(&r, graph.ChangeKind(step)); !yield(&change) {
					return
				}
			}
		}
	}
}

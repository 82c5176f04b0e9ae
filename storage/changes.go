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
			if step := r.Byte(); !skipStep(&r, step) {
				if readChange(&r, graph.ChangeKind(step), &change); !yield(&change) {
					return
				}
			}
		}
	}
}

// changesSchema reports whether such a body defines or drops anything.
func changesSchema(body []byte) bool {
	for r := codec.NewReader(codec.Borrow(body)); r.Len() > 0; {
		step := r.Byte()
		if step == stepDefine || step == stepDrop {
			return true
		}
		if !skipStep(&r, step) {
			readChange(&r, graph.ChangeKind(step), &graph.Change{})
		}
	}
	return false
}

// skipStep passes over the fields of a step, unless it changes an element.
func skipStep(r *codec.Reader, step byte) (skipped bool) {
	switch step {
	case stepCommit:
		r.Uvarint()
		r.Varint()
	case stepSetMeta, stepDeleteMeta:
		r.Text()
		r.Text()
	case stepDefine, stepDrop:
		readDefinition(r)
	case stepNode:
		r.Uvarint()
		r.Text()
		for range r.Count() {
			r.Text()
		}
	case stepEdge:
		readEdge(r, &graph.Change{})
	default:
		return false
	}
	return true
}

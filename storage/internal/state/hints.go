package state

import (
	"sync/atomic"

	"github.com/graftdb/graft/storage/internal/base"
)

// hints let a read skip the delta. They are shared by all graphs on one base,
// and a slot is marked once any of those, even one since discarded, has touched
// it. A mark therefore means only "look in the delta", and marks need no copying.
type hints struct {
	nodes, edges marks
	links        [2]marks // also set when the node itself is created or deleted
	cells        [base.TableCount]marks
}

func newHints(b *base.Base) *hints {
	nodes, edges := len(b.Nodes.States), len(b.Edges)
	return &hints{
		nodes: newMarks(nodes), edges: newMarks(edges),
		links: [2]marks{newMarks(nodes), newMarks(nodes)},
		cells: [...]marks{base.Labels: newMarks(nodes), base.NodeProperties: newMarks(nodes), base.EdgeProperties: newMarks(edges)},
	}
}

// marks is a set of slots that includes every slot beyond the base.
type marks []atomic.Uint64

func newMarks(slots int) marks {
	m := make(marks, slots/64+1)
	m[slots/64].Store(^uint64(0) << (slots % 64))
	return m
}

func (m marks) has(slot uint32) bool {
	return int(slot/64) >= len(m) || m[slot/64].Load()>>(slot%64)&1 != 0
}

// word returns the marks of 64 slots.
func (m marks) word(index uint32) uint64 {
	if int(index) >= len(m) {
		return ^uint64(0)
	}
	return m[index].Load()
}

func (m marks) add(slot uint32) {
	if !m.has(slot) {
		m[slot/64].Or(1 << (slot % 64))
	}
}

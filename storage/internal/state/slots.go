package state

import (
	"cmp"
	"slices"

	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// Slots knows which slots, of nodes or of edges, are free.
type Slots struct {
	// ForgetGaps spares a graph that will hand out no id the cost of listing the
	// slots that its new ids pass over.
	ForgetGaps bool

	count    uint32
	live     int
	baseFree []uint32 // free in the base; the first, if any, still is
	freed    cowtree.Tree[freeSlot]
}

type freeSlot uint32

func (a freeSlot) Compare(b freeSlot) int { return cmp.Compare(a, b) }

// Count returns the first slot number that has never been used.
func (s *Slots) Count() uint32 { return s.count }

// Live returns the number of elements.
func (s *Slots) Live() int { return s.live }

// Candidate returns the lowest slot, not below from, that may be free.
func (s *Slots) Candidate(from uint32) uint32 {
	slot := max(s.count, from)
	if i, _ := slices.BinarySearch(s.baseFree, from); i < len(s.baseFree) {
		slot = s.baseFree[i]
	}
	if run := s.freed.Seek(freeSlot(from)); len(run) > 0 {
		slot = min(slot, uint32(run[0]))
	}
	return slot
}

// SlotsOf returns the slots of edges, or else of nodes.
func (g *Graph) SlotsOf(edges bool) *Slots {
	if edges {
		return &g.EdgeSlots
	}
	return &g.NodeSlots
}

// SlotState returns the state of an edge slot, or else of a node slot.
func (g *Graph) SlotState(edges bool, slot uint32) ident.State {
	if edges {
		return g.edgeState(slot)
	}
	return g.NodeState(slot)
}

// taken records that slot is now live. Ids need not be taken in order: slots
// that are passed over become free.
func (s *Slots) taken(owner *cowtree.Owner, slot uint32, stateOf func(uint32) ident.State) {
	s.live++
	for ; s.count < slot && !s.ForgetGaps; s.count++ {
		s.freed.Set(owner, freeSlot(s.count))
	}
	s.count = max(s.count, slot+1)
	s.freed.Delete(owner, freeSlot(slot))
	for len(s.baseFree) > 0 && !stateOf(s.baseFree[0]).Free() {
		s.baseFree = s.baseFree[1:]
	}
}

func (s *Slots) vacated(owner *cowtree.Owner, slot uint32, state ident.State) {
	s.live--
	if state.Free() {
		s.freed.Set(owner, freeSlot(slot))
	}
}

package state

import (
	"cmp"

	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// Slots knows which slots, of nodes or of edges, are free.
type Slots struct {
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

// nextID takes the lowest free slot, so it does not depend on when the last
// checkpoint was.
func (s *Slots) nextID(stateOf func(uint32) ident.State) uint64 {
	slot := s.count
	if len(s.baseFree) > 0 {
		slot = s.baseFree[0]
	}
	if run := s.freed.Seek(0); len(run) > 0 {
		slot = min(slot, uint32(run[0]))
	}
	if slot == ident.MaxSlots {
		return 0
	}
	return stateOf(slot).ID(slot)
}

// taken records that slot is now live. Ids need not be taken in order: slots
// that are passed over become free.
func (s *Slots) taken(owner *cowtree.Owner, slot uint32, stateOf func(uint32) ident.State) {
	s.live++
	for ; s.count < slot; s.count++ {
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

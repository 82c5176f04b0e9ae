package state

import (
	"cmp"
	"slices"

	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// Slots knows which slots, of nodes or of edges, are free.
type Slots struct {
	count    uint32
	live     int
	baseFree []uint32 // free in the base; the first, if any, still is
	freed    cowtree.Tree[freeRun]
}

// A freeRun is the slots from start up to but excluding end, which is its key.
type freeRun struct{ start, end uint32 }

func (a freeRun) Compare(b freeRun) int { return cmp.Compare(a.end, b.end) }

func (a freeRun) Rank() uint64 { return uint64(a.end) }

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
	if runs := s.freed.After(freeRun{end: from}); len(runs) > 0 {
		slot = min(slot, max(from, runs[0].start))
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
	if slot >= s.count {
		s.addRun(owner, s.count, slot)
		s.count = slot + 1
	} else if runs := s.freed.After(freeRun{end: slot}); len(runs) > 0 && runs[0].start <= slot {
		run := runs[0]
		s.freed.Delete(owner, run)
		s.addRun(owner, run.start, slot)
		s.addRun(owner, slot+1, run.end)
	}
	for len(s.baseFree) > 0 && !stateOf(s.baseFree[0]).Free() {
		s.baseFree = s.baseFree[1:]
	}
}

func (s *Slots) vacated(owner *cowtree.Owner, slot uint32, state ident.State) {
	s.live--
	if state.Free() {
		s.addRun(owner, slot, slot+1)
	}
}

func (s *Slots) addRun(owner *cowtree.Owner, start, end uint32) {
	if start < end {
		s.freed.Set(owner, freeRun{start, end})
	}
}

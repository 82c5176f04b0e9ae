package storage

import (
	"sync"

	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
)

// An idPool keeps apart the new ids, of nodes or of edges, that drafts and
// branches hand out before they commit. It only spares them conflicts: a commit
// refuses an id that is not free.
type idPool struct {
	mu   sync.Mutex
	held map[uint32]*heldIDs // by slot

	// The search for a free slot goes on from cursor, and starts again from the
	// lowest once it has earned the cost of passing the same slots again.
	cursor        uint32
	taken, passed int
}

// take returns an id that is free in own, the holder's graph, or 0. It reports
// whether the slot is new to the holder, who may have used and freed it before.
func (p *idPool) take(edges bool, own *state.Graph, holder *heldIDs) (id uint64, fresh bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	searched := own
	if holder.outdated {
		// Under the lock, as a slot is given back only after its commit is published.
		if view, err := holder.store.View(); err == nil {
			defer view.Release()
			searched = view.g
		}
	}
	if p.held == nil {
		p.held = map[uint32]*heldIDs{}
	}
	if p.taken >= p.passed+len(p.held) || len(p.held) == 0 {
		p.cursor, p.taken, p.passed = 0, 0, 0
	}
	for ; ; p.passed++ {
		slot := searched.SlotsOf(edges).Candidate(p.cursor)
		if slot == ident.MaxSlots {
			return 0, false
		}
		p.cursor = slot + 1
		s := searched.SlotState(edges, slot)
		if by := p.held[slot]; (by == nil || by == holder) && s.Free() && own.SlotState(edges, slot) == s {
			p.held[slot] = holder
			p.taken++
			return s.ID(slot), by == nil
		}
	}
}

func (p *idPool) giveBack(slots []uint32) {
	const atOnce = 4096 // so that a large transaction does not hold up the others
	for ; len(slots) > 0; slots = slots[min(atOnce, len(slots)):] {
		p.mu.Lock()
		for _, slot := range slots[:min(atOnce, len(slots))] {
			delete(p.held, slot)
		}
		if len(p.held) == 0 && p.taken > atOnce {
			p.held = nil // a map never shrinks
		}
		p.mu.Unlock()
	}
}

// heldIDs are those that one draft has taken: of nodes, then of edges.
type heldIDs struct {
	store    *Store
	outdated bool // the draft is a branch's, and others may have committed since
	slots    [2][]uint32
}

func (h *heldIDs) take(edges bool, own *state.Graph) uint64 {
	sort := 0
	if edges {
		sort = 1
	}
	id, fresh := h.store.ids[sort].take(edges, own, h)
	if fresh {
		h.slots[sort] = append(h.slots[sort], ident.Slot(id))
	}
	return id
}

func (h *heldIDs) counts() [2]int { return [2]int{len(h.slots[0]), len(h.slots[1])} }

// keepFirst gives back all that were taken after counts was.
func (h *heldIDs) keepFirst(counts [2]int) {
	for sort, count := range counts {
		h.store.ids[sort].giveBack(h.slots[sort][count:])
		h.slots[sort] = h.slots[sort][:count]
	}
}

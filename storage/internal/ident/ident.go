// Package ident takes ids apart. An id is a slot (bits 0-31), which indexes
// arrays, and the number of times that slot was used before (bits 32-47).
// Slot 0 is never used, so no id is zero.
package ident

import (
	"cmp"
	"math"
)

// Limits that follow from the layout.
const (
	MaxSlots = math.MaxUint32 // slot numbers are below this
	MaxToken = math.MaxUint16

	idBits  = 48
	idMask  = 1<<idBits - 1
	maxUses = 1 << (idBits - 32)
)

// A Token stands for a label, an edge type or a property name. Zero is none.
type Token uint16

// A State says whether a slot holds an element (bit 0), and how many it held
// before (the other bits). The zero State is that of an unused slot.
type State uint32

// Retired is the state of a slot whose ids are used up, and of slot 0.
const Retired State = maxUses << 1

// FirstUse is the state of a slot that holds its first element, whose id is the slot's number.
const FirstUse State = 1

// Slot returns the slot of id.
func Slot[ID ~uint64](id ID) uint32 { return uint32(id) }

// Holding returns the state of a slot while id lives in it. For an id that
// cannot exist it is a state that no slot has.
func Holding[ID ~uint64](id ID) State { return State(min(uint64(id)>>32, maxUses))<<1 | 1 }

// Live reports whether the slot holds an element.
func (s State) Live() bool { return s&1 != 0 }

// Free reports whether the slot may be given to a new element.
func (s State) Free() bool { return !s.Live() && s < Retired }

// Valid reports whether a slot can have this state.
func (s State) Valid() bool { return s <= Retired }

// Vacated returns the state after the slot's element is deleted.
func (s State) Vacated() State { return s + 1 }

// ID returns the id of the slot's element or, if it is free, of its next one.
func (s State) ID(slot uint32) uint64 { return uint64(s>>1)<<32 | uint64(slot) }

// A Link is an edge as one endpoint sees it: the id of the other endpoint, and
// a tag holding the edge's type and id. The two words go in separate arrays in
// the base, so that a traversal can read just the first.
type Link [2]uint64

// NewLink returns the link to node through edge.
func NewLink(node uint64, edgeType Token, edge uint64) Link {
	return Link{node, uint64(edgeType)<<idBits | edge}
}

// Node returns the id of the other endpoint.
func (l Link) Node() uint64 { return l[0] }

// Tag returns the word that holds the edge's type and id.
func (l Link) Tag() uint64 { return l[1] }

// Edge returns the edge's id.
func (l Link) Edge() uint64 { return l[1] & idMask }

// Type returns the edge's type.
func (l Link) Type() Token { return Token(l[1] >> idBits) }

// Compare gives the order of a row: by type, the other endpoint's slot, and edge id.
func (l Link) Compare(m Link) int {
	a, b := l[1]&^idMask|uint64(Slot(l[0])), m[1]&^idMask|uint64(Slot(m[0]))
	if a != b {
		return cmp.Compare(a, b)
	}
	return cmp.Compare(l[1], m[1])
}

// LastLink returns a link that no other of its type comes after.
func LastLink(edgeType Token) Link { return NewLink(MaxSlots, edgeType, idMask) }

// An Edge is the entry of one edge slot. Only State means anything unless it is live.
type Edge struct {
	From, To uint32 // node slots
	State    State
	Type     Token
	_        uint16
}

package base

import (
	"context"
	"fmt"
	"io"
	"math/bits"

	"github.com/cespare/xxhash/v2"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/ident"
)

// Nodes holds the state and key of every node slot.
type Nodes struct {
	States []ident.State // by slot
	Free   []uint32      // ascending slots

	keyBytes []byte
	keyEnds  []uint64 // by slot; slot 0 has no key, so a key starts where the last ends
	keyTable []uint32 // slots, by hash of key, with linear probing; 0 is empty
}

func (n *Nodes) parse(data []byte) error {
	return parseSections(data, into(&n.keyBytes), into(&n.keyEnds), into(&n.keyTable), into(&n.States), into(&n.Free))
}

// Key returns the key of a slot, or "".
func (n *Nodes) Key(slot uint32) string {
	if slot == 0 || uint64(slot) >= uint64(len(n.keyEnds)) {
		return ""
	}
	return codec.Borrow(n.keyBytes[n.keyEnds[slot-1]:n.keyEnds[slot]])
}

// Lookup returns the slot that has key, or 0.
func (n *Nodes) Lookup(key string) uint32 {
	if len(n.keyTable) == 0 {
		return 0
	}
	for at := firstProbe(key, n.keyTable); ; at = nextProbe(at, n.keyTable) {
		if slot := n.keyTable[at]; slot == 0 || n.Key(slot) == key {
			return slot
		}
	}
}

// LookupAll is Lookup for each key. A lookup is three cache misses in a row, so it
// takes each step for many keys at once, and the misses overlap.
func (n *Nodes) LookupAll(keys []string, found func(i int, slot uint32)) {
	const atOnce = 64
	var probes, starts, ends [atOnce]uint64
	var slots [atOnce]uint32
	var initials [atOnce]byte
	var sought [atOnce]int // indexes of keys
	for next, count := 0, 0; len(n.keyBytes) > 0 && (next < len(keys) || count > 0); {
		for ; next < len(keys) && count < atOnce; next++ {
			if keys[next] != "" {
				sought[count], probes[count] = next, firstProbe(keys[next], n.keyTable)
				count++
			}
		}
		for i := range count {
			slots[i] = n.keyTable[probes[i]]
		}
		for i := range count {
			slot := max(slots[i], 1)
			starts[i], ends[i] = n.keyEnds[slot-1], n.keyEnds[slot]
		}
		for i := range count {
			initials[i] = n.keyBytes[min(starts[i], uint64(len(n.keyBytes)-1))]
		}
		left := 0
		for i := range count {
			switch key := keys[sought[i]]; {
			case slots[i] == 0:
			case key[0] == initials[i] && key == codec.Borrow(n.keyBytes[starts[i]:ends[i]]):
				found(sought[i], slots[i])
			default:
				sought[left], probes[left] = sought[i], nextProbe(probes[i], n.keyTable)
				left++
			}
		}
		count = left
	}
}

// checkKeys requires that each key is valid, and that no two nodes share one.
func (n *Nodes) checkKeys(ctx context.Context) error {
	for slot := range uint32(len(n.States)) {
		if slot%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if key := n.Key(slot); key != "" && (graph.CheckKey(key) != nil || n.Lookup(key) != slot) {
			return fmt.Errorf("%w: the key %.32q of node slot %d is invalid or repeated", ErrInconsistent, key, slot)
		}
	}
	return nil
}

func firstProbe(key string, table []uint32) uint64 {
	at, _ := bits.Mul64(xxhash.Sum64String(key), uint64(len(table)))
	return at
}

func nextProbe(at uint64, table []uint32) uint64 {
	if at++; at == uint64(len(table)) {
		return 0
	}
	return at
}

func insertKey(table []uint32, key string, slot uint32) {
	at := firstProbe(key, table)
	for table[at] != 0 {
		at = nextProbe(at, table)
	}
	table[at] = slot
}

// Nodes writes the node slots. keys must call add for the nodes that have a
// key, by ascending slot.
func (b *Builder) Nodes(states []ident.State, keys func(add func(slot uint32, key string)) error) error {
	b.states = states
	return b.create(nodesFile, func(file io.Writer) error {
		w := newSectionWriter(file)
		ends := make([]uint64, len(states))
		table := make([]uint32, 2*len(states))
		err := keys(func(slot uint32, key string) {
			w.write([]byte(key))
			ends[slot] = w.length
			insertKey(table, key, slot)
		})
		if err != nil {
			return err
		}
		var free []uint32
		for slot, state := range states {
			if !state.Valid() || (slot == 0 && state != ident.Retired) {
				return fmt.Errorf("%w: node slot %d has state %d", ErrInconsistent, slot, state)
			}
			if state.Free() {
				free = append(free, uint32(slot))
			}
			ends[slot] = max(ends[slot], ends[max(slot-1, 0)])
		}
		w.endSection(nil)
		w.endSection(bytesOf(ends))
		w.endSection(bytesOf(table))
		w.endSection(bytesOf(states))
		w.endSection(bytesOf(free))
		return w.finish()
	})
}

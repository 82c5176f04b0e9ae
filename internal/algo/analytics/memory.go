package analytics

import (
	"iter"
	"math/bits"
	"unsafe"

	"github.com/graftdb/graft/internal/large"
)

// allocate is make, after the host has agreed. Nothing is given back before the
// algorithm ends, so a loop must reuse what it has.
func allocate[T any](g *Graph, length int) []T {
	if g.host.Hold != nil {
		g.hostLock.Lock()
		defer g.hostLock.Unlock()
		var item T
		check(g.host.Hold(int64(length) * int64(unsafe.Sizeof(item))))
	}
	return large.Make[T](length)
}

// push is append by way of allocate.
func push[T any](g *Graph, list []T, item T) []T {
	if len(list) == cap(list) {
		list = enlarge(g, list)
	}
	return append(list, item)
}

func enlarge[T any](g *Graph, list []T) []T {
	larger := allocate[T](g, max(16, 2*len(list)))
	return larger[:copy(larger, list)]
}

// perWorker returns a function that gives each worker its own scratch space, made when it first asks.
func perWorker[T any](g *Graph, create func() *T) func(*worker) *T {
	made := make([]*T, len(g.workers))
	return func(w *worker) *T {
		if made[w.number] == nil {
			made[w.number] = create()
		}
		return made[w.number]
	}
}

// A bitset is a set of slots.
type bitset []uint64

func (g *Graph) newBitset() bitset { return allocate[uint64](g, (g.slots+63)/64) }

func (b bitset) has(slot uint32) bool { return b[slot/64]>>(slot%64)&1 != 0 }
func (b bitset) add(slot uint32)      { b[slot/64] |= 1 << (slot % 64) }

// fill adds the slots from 1 up to but excluding end, which lies in or just after the last word.
func (b bitset) fill(end int) {
	for i := range b {
		b[i] = ^uint64(0)
	}
	b[len(b)-1] >>= len(b)*64 - end
	b[0] &^= 1
}

func (b bitset) count() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// within yields the slots of a chunk, whose ends are multiples of 64 or the end of all slots.
func (b bitset) within(c chunk) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i := c.start / 64; i*64 < c.end; i++ {
			for word := b[i]; word != 0; word &= word - 1 {
				if !yield(uint32(i*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

func (b bitset) all() iter.Seq[uint32] { return b.within(chunk{end: len(b) * 64}) }

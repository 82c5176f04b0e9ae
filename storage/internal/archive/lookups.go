package archive

const lookupsAtOnce = 128

// lookups passes items on, in order, with the GoGraph ids of two node slots each.
// On a large graph each id is a cache miss, and fetching many at once overlaps them.
type lookups[T any] struct {
	ids  []uint64 // by slot
	emit func(item *T, src, dst uint64) bool

	items   [lookupsAtOnce]T
	ends    [2 * lookupsAtOnce]uint64 // slots, and then ids
	waiting int
	stopped bool
}

// add reports whether emit wants more.
func (l *lookups[T]) add(item T, src, dst uint32) bool {
	l.items[l.waiting], l.ends[2*l.waiting], l.ends[2*l.waiting+1] = item, uint64(src), uint64(dst)
	if l.waiting++; l.waiting == lookupsAtOnce {
		l.flush()
	}
	return !l.stopped
}

func (l *lookups[T]) flush() {
	for i, slot := range l.ends[:2*l.waiting] {
		l.ends[i] = l.ids[slot]
	}
	for i := 0; i < l.waiting && !l.stopped; i++ {
		l.stopped = !l.emit(&l.items[i], l.ends[2*i], l.ends[2*i+1])
	}
	l.waiting = 0
}

package exec

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// pageRows is how many rows of a buffer share an allocation. Growing one long
// slice would stall the garbage collector, and with it Raft.
const pageRows = 1024

// A buffer holds rows: some of their slots, and then so many extra values.
type buffer struct {
	x      *run
	slots  []ast.Slot
	width  int
	pages  [][]value.Value
	length int
	share  *share
}

func (x *run) newBuffer(slots []ast.Slot, extra int) *buffer {
	return &buffer{x: x, slots: slots, width: len(slots) + extra, share: x.newShare()}
}

func (b *buffer) at(i int) []value.Value {
	start := i % pageRows * b.width
	return b.pages[i/pageRows][start : start+b.width]
}

// push adds the run's row.
func (b *buffer) push(extra ...value.Value) bool {
	if b.length/pageRows == len(b.pages) {
		b.pages = append(b.pages, make([]value.Value, 0, min(b.length, pageRows)*b.width))
	}
	page := &b.pages[b.length/pageRows]
	for _, slot := range b.slots {
		*page = append(*page, b.x.row[slot])
	}
	*page, b.length = append(*page, extra...), b.length+1
	b.share.add(b.sizeOf(b.length - 1))
	return true
}

// sizeOf leaves out the parts of parameters, and what a row shares with the one before, as the rows
// from one UNWIND do.
func (b *buffer) sizeOf(i int) (size int64) {
	for column, v := range b.at(i) {
		n := v.Size()
		if n > value.Bytes && (i > 0 && value.Identical(v, b.at(i - 1)[column]) || column < len(b.slots) && b.x.plan.OfParameters[b.slots[column]]) {
			n = value.Bytes
		}
		size += n
	}
	return size
}

// load makes row i the run's.
func (b *buffer) load(i int) {
	b.x.tick()
	row := b.at(i)
	for column, slot := range b.slots {
		b.x.row[slot] = row[column]
	}
}

// drain gives each row to emit, until that wants no more, and empties the buffer.
func (b *buffer) drain(emit flow) (more bool) {
	more = true
	for i := 0; i < b.length && more; i++ {
		b.load(i)
		more = emit()
	}
	b.reset()
	return more
}

func (b *buffer) reset() {
	if len(b.pages) > 0 {
		clear(b.pages[0])
		clear(b.pages[1:])
		b.pages = append(b.pages[:0], b.pages[0][:0])
	}
	b.length = 0
	b.share.set(0)
}

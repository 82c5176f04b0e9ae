package snapshot

import (
	"encoding/binary"
	"iter"
)

// csr.bin has no magic and no version:
//
//	u64 offset count, u64 slot count, u8 has weights, u8 weight size
//	u64 per offset
//	u64 target per slot
//	weight per slot, if has weights is 1
//	optionally u8 1, then u64 handle per slot
const (
	csrHeaderSize = 18
	handleMarker  = 1
)

// CSR is the adjacency to write. Node i owns the slots from offset i up to
// offset i+1. Weights and Handles yield once per slot.
type CSR struct {
	// Offsets must not decrease, and must end at Targets.Count. None at all
	// stands for the empty graph's single 0.
	Offsets    Records[uint64]
	Targets    Records[uint64]
	Handles    iter.Seq[uint64] // nil for no handles; 0 for a slot without one
	WeightSize uint8            // 1, 2, 4 or 8 bytes; 0 for no weights
	Weights    iter.Seq[uint64] // each weight's bits, in the low bytes
}

func legalWeightSize(size uint8) bool { return size == 1 || size == 2 || size == 4 || size == 8 }

// CSR writes csr.bin. It runs the streams in turn: offsets, targets, weights, handles.
func (w *Writer) CSR(c CSR) {
	w.file(CSRFile, func(e *encoder) {
		slots := c.Targets.Count
		if (c.WeightSize != 0 || c.Weights != nil) && !legalWeightSize(c.WeightSize) {
			e.refuse("weights have 1, 2, 4 or 8 bytes, not %d", c.WeightSize)
		}
		e.count(max(c.Offsets.Count, 1), maxRecords)
		e.count(slots, maxRecords)
		e.uint8(min(c.WeightSize, 1))
		e.uint8(c.WeightSize)
		putOffsets(e, c.Offsets, slots)
		putEach(e, "targets", c.Targets, e.uint64)
		if c.WeightSize != 0 {
			putEach(e, "weights", Records[uint64]{slots, c.Weights}, func(bits uint64) {
				e.uint64(bits)
				e.buffer = e.buffer[:len(e.buffer)-8+int(c.WeightSize)]
			})
		}
		if c.Handles != nil {
			e.uint8(handleMarker)
			putEach(e, "handles", Records[uint64]{slots, c.Handles}, e.uint64)
		}
	})
}

func putOffsets(e *encoder, offsets Records[uint64], slots uint64) {
	var last uint64
	putEach(e, "offsets", offsets, func(offset uint64) {
		if offset < last {
			e.refuse("offsets decrease from %d to %d", last, offset)
		}
		last = offset
		e.uint64(offset)
	})
	if offsets.Count == 0 {
		e.uint64(0)
	}
	if last != slots {
		e.refuse("the last offset is %d, but there are %d targets", last, slots)
	}
}

// Adjacency is random access to a mapped csr.bin, valid until its Reader is
// closed. A slot must be below Slots.
type Adjacency struct {
	// Bytes, since the 18-byte header leaves the words unaligned.
	offsets, targets, weights, handles []byte
	weightSize                         uint8
	path                               string
}

// CSR checks csr.bin, in time linear in its rows. Targets are not checked: they
// may be beyond Rows, or absent from the mapper.
func (r *Reader) CSR() (*Adjacency, error) {
	a := &Adjacency{path: r.path(CSRFile)}
	if err := r.decode(CSRFile, ErrCSRCorrupted, a.decode); err != nil {
		return nil, err
	}
	var last uint64
	for i := range uint64(len(a.offsets) / 8) {
		offset := word(a.offsets, i)
		if offset < last || offset > a.Slots() {
			return nil, errorAt(r.path(CSRFile), csrHeaderSize+8*int64(i), ErrCorrupted,
				"row %d starts at slot %d, outside %d to %d", i, offset, last, a.Slots())
		}
		last = offset
	}
	return a, nil
}

func (a *Adjacency) decode(d *decoder) {
	offsets, slots := d.count(8, maxRecords), d.count(8, maxRecords)
	if hasWeights, size := d.uint8(), d.uint8(); hasWeights == 1 {
		if a.weightSize = size; !legalWeightSize(size) {
			d.failAt(d.at-1, "weights have 1, 2, 4 or 8 bytes, not %d", size)
		}
	}
	a.offsets = d.take(8 * offsets)
	a.targets = d.take(8 * slots)
	a.weights = d.take(uint64(a.weightSize) * slots)
	if d.remaining() > 0 {
		if marker := d.uint8(); marker != handleMarker {
			d.failAt(d.at-1, "the handle marker is %d, not %d", marker, handleMarker)
		}
		a.handles = d.take(8 * slots)
	}
}

func word(words []byte, i uint64) uint64 { return binary.LittleEndian.Uint64(words[8*i:]) }

// Rows returns the number of rows, one fewer than the offsets. Ids are sparse,
// so it is not a number of nodes.
func (a *Adjacency) Rows() uint64 { return uint64(max(len(a.offsets)/8, 1) - 1) }

// Slots returns the number of directed edges.
func (a *Adjacency) Slots() uint64 { return uint64(len(a.targets) / 8) }

// Row returns the slots of a node: from start up to end. It is empty beyond Rows.
func (a *Adjacency) Row(id uint64) (start, end uint64) {
	if id >= a.Rows() {
		return 0, 0
	}
	return word(a.offsets, id), word(a.offsets, id+1)
}

// Target returns the node that a slot leads to.
func (a *Adjacency) Target(slot uint64) uint64 { return word(a.targets, slot) }

// HasHandles reports whether the file has a block of handles.
func (a *Adjacency) HasHandles() bool { return a.handles != nil }

// Handle returns a slot's stable edge id, or 0 if it has none.
func (a *Adjacency) Handle(slot uint64) uint64 {
	if a.handles == nil {
		return 0
	}
	return word(a.handles, slot)
}

// WeightSize returns the bytes in one weight, or 0 if there are no weights.
// The file does not say of which type they are.
func (a *Adjacency) WeightSize() uint8 { return a.weightSize }

// CheckWeightSize fails with ErrWeightSize unless the weights suit a type of so
// many bytes. Absent weights suit every type.
func (a *Adjacency) CheckWeightSize(size int) error {
	if a.weightSize != 0 && int(a.weightSize) != size {
		return errorAt(a.path, csrHeaderSize-1, ErrWeightSize, "each weight has %d bytes, and the type has %d", a.weightSize, size)
	}
	return nil
}

// Weight returns the bits of a slot's weight, zero-extended; 0 if there are no weights.
func (a *Adjacency) Weight(slot uint64) uint64 {
	var bits [8]byte
	size := uint64(a.weightSize)
	copy(bits[:], a.weights[slot*size:(slot+1)*size])
	return binary.LittleEndian.Uint64(bits[:])
}

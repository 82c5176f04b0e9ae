package snapshot

// tombstones.bin:
//
//	"STMB", u32 version, u64 count, then u64 per deleted node
const tombstonesMagic = "STMB"

// Tombstones writes tombstones.bin, unless there are no ids. They must ascend.
// A deleted node keeps its key, and should have no labels, properties or edges.
func (w *Writer) Tombstones(ids Records[uint64]) {
	optionalFile(w, TombstonesFile, ids, func(e *encoder) {
		e.preamble(tombstonesMagic)
		var least uint64
		putRecords(e, "tombstones", ids, func(id uint64) {
			if id < least {
				e.refuse("tombstone %d comes after %d", id, least-1)
			}
			least = id + 1
			e.uint64(id)
		})
	})
}

// Tombstones delivers the ids of the deleted nodes, in file order. Other
// components may still hold records for them.
func (r *Reader) Tombstones(each func(id uint64) error) error {
	if !r.Has(TombstonesFile) {
		return nil
	}
	return r.decode(TombstonesFile, ErrTombstonesCorrupted, func(d *decoder) {
		d.preamble(tombstonesMagic)
		emitRecords(d, 8, each, d.uint64)
	})
}

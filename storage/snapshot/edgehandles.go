package snapshot

// edgehandles.bin:
//
//	"SEHD", u32 version, table of labels, table of keys
//	u64 count, then per record:
//	  u64 src, u64 dst, u64 handle
//	  u32 count, then per label: u32 label
//	  u32 count, then per property: u32 key, value
const (
	edgeHandlesMagic = "SEHD"
	minHandleRecord  = 3*8 + 4 + 4
)

// HandleRecord holds the labels and properties of the one edge whose slot has
// this source, target and handle.
type HandleRecord struct {
	Src, Dst, Handle uint64
	Labels           []uint32 // indexes into the table of labels
	// The Src and Dst of Properties are ignored on writing, and zero on reading.
	Properties []Property
}

// EdgeHandles writes edgehandles.bin, unless there are no records. To match
// GoGraph's bytes, give sorted tables of only the names in use, and sort each
// record's labels and properties.
func (w *Writer) EdgeHandles(labels, keys []string, records Records[HandleRecord]) {
	optionalFile(w, EdgeHandlesFile, records, func(e *encoder) {
		e.preamble(edgeHandlesMagic)
		e.table(labels)
		e.table(keys)
		putRecords(e, "handle records", records, func(h HandleRecord) {
			e.uint64(h.Src)
			e.uint64(h.Dst)
			e.uint64(h.Handle)
			e.uint32(uint32(len(h.Labels)))
			for _, label := range h.Labels {
				e.index(label, labels)
			}
			e.uint32(uint32(len(h.Properties)))
			for _, p := range h.Properties {
				e.index(p.Key, keys)
				e.value(p.Value)
			}
		})
	})
}

// EdgeHandles delivers edgehandles.bin in file order: copies of the tables,
// then the records, which may be kept until Close. Here a malformed list fails
// the file.
func (r *Reader) EdgeHandles(tables func(labels, keys []string) error, each func(HandleRecord) error) error {
	if tables == nil {
		tables = func(_, _ []string) error { return nil }
	}
	if !r.Has(EdgeHandlesFile) {
		return tables(nil, nil)
	}
	return r.decode(EdgeHandlesFile, ErrEdgeHandlesCorrupted, func(d *decoder) {
		d.preamble(edgeHandlesMagic)
		labels, keys := d.table(), d.table()
		emit(d, func(keys []string) error { return tables(labels, keys) }, keys)
		var labelSlab slab[uint32]
		var propertySlab slab[Property]
		emitRecords(d, minHandleRecord, each, func() HandleRecord {
			h := HandleRecord{Src: d.uint64(), Dst: d.uint64(), Handle: d.uint64()}
			h.Labels = labelSlab.cut(d.shortCount(4))
			for i := 0; i < len(h.Labels) && d.err == nil; i++ {
				h.Labels[i] = d.index(labels)
			}
			h.Properties = propertySlab.cut(d.shortCount(4 + valueHeaderSize))
			for i := 0; i < len(h.Properties) && d.err == nil; i++ {
				h.Properties[i] = Property{Key: d.index(keys), Value: d.value(Value.check)}
			}
			return h
		})
	})
}

// A slab hands out slices that stay valid, without an allocation for each.
type slab[T any] []T

const slabLength = 512

func (s *slab[T]) cut(n uint64) []T {
	if n == 0 {
		return nil
	}
	if n > uint64(len(*s)) {
		*s = make([]T, max(n, slabLength))
	}
	part := (*s)[:n:n]
	*s = (*s)[n:]
	return part
}

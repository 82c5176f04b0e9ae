package snapshot

// properties.bin:
//
//	"SPRP", u32 version, table of keys
//	u64 count, then per node property: u64 id, u32 key, value
//	u64 count, then per pair property: u64 src, u64 dst, u32 key, value
const (
	propertiesMagic = "SPRP"
	minNodeProperty = 8 + 4 + valueHeaderSize
	minPairProperty = 8 + 8 + 4 + valueHeaderSize
)

// Property gives a value to the node Src, or to the pair (Src, Dst). If a key
// repeats for one owner, the last record wins.
type Property struct {
	Src, Dst uint64 // Dst is unused for a node
	Key      uint32 // index into the table of keys
	Value    Value
}

// Properties writes properties.bin.
func (w *Writer) Properties(keys []string, nodes, pairs Records[Property]) {
	w.file(PropertiesFile, func(e *encoder) {
		e.preamble(propertiesMagic)
		e.table(keys)
		putRecords(e, "node properties", nodes, func(p Property) {
			e.uint64(p.Src)
			e.index(p.Key, keys)
			e.value(p.Value)
		})
		putRecords(e, "pair properties", pairs, func(p Property) {
			e.uint64(p.Src)
			e.uint64(p.Dst)
			e.index(p.Key, keys)
			e.value(p.Value)
		})
	})
}

// Properties delivers properties.bin in file order: a copy of the table, then
// node records, then pair records. Every value has a known kind and the right
// length. A malformed list does not fail this file, since GoGraph drops just
// that property: it is delivered, and its Items method fails.
func (r *Reader) Properties(keys func([]string) error, node, pair func(Property) error) error {
	if !r.Has(PropertiesFile) {
		return emitEmptyTable(keys)
	}
	return r.decode(PropertiesFile, ErrPropertiesCorrupted, func(d *decoder) {
		d.preamble(propertiesMagic)
		table := d.table()
		emit(d, keys, table)
		emitRecords(d, minNodeProperty, node, func() Property {
			return Property{Src: d.uint64(), Key: d.index(table), Value: d.value(Value.checkShape)}
		})
		emitRecords(d, minPairProperty, pair, func() Property {
			return Property{Src: d.uint64(), Dst: d.uint64(), Key: d.index(table), Value: d.value(Value.checkShape)}
		})
	})
}

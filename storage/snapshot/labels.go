package snapshot

// labels.bin:
//
//	"SLBL", u32 version, table of names
//	u64 count, then per node label: u64 id, u32 name
//	u64 count, then per pair label: u64 src, u64 dst, u32 name
const (
	labelsMagic   = "SLBL"
	nodeLabelSize = 8 + 4
	pairLabelSize = 8 + 8 + 4
)

// Label gives a name to the node Src, or to the pair (Src, Dst) and so to all
// its parallel edges.
type Label struct {
	Src, Dst uint64 // Dst is unused for a node
	Name     uint32 // index into the table of names
}

// Labels writes labels.bin.
func (w *Writer) Labels(names []string, nodes, pairs Records[Label]) {
	w.file(LabelsFile, func(e *encoder) {
		e.preamble(labelsMagic)
		e.table(names)
		putRecords(e, "node labels", nodes, func(l Label) {
			e.uint64(l.Src)
			e.index(l.Name, names)
		})
		putRecords(e, "pair labels", pairs, func(l Label) {
			e.uint64(l.Src)
			e.uint64(l.Dst)
			e.index(l.Name, names)
		})
	})
}

// Labels delivers labels.bin in file order: a copy of the table, then node
// records, then pair records.
func (r *Reader) Labels(names func([]string) error, node, pair func(Label) error) error {
	if !r.Has(LabelsFile) {
		return emitEmptyTable(names)
	}
	return r.decode(LabelsFile, ErrLabelsCorrupted, func(d *decoder) {
		d.preamble(labelsMagic)
		table := d.table()
		emit(d, names, table)
		emitRecords(d, nodeLabelSize, node, func() Label {
			return Label{Src: d.uint64(), Name: d.index(table)}
		})
		emitRecords(d, pairLabelSize, pair, func() Label {
			return Label{Src: d.uint64(), Dst: d.uint64(), Name: d.index(table)}
		})
	})
}

package archive

import (
	"cmp"
	"iter"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/snapshot"
)

// An edgeSurvey is what must be known of the edges before any is written.
type edgeSurvey struct {
	types      bitset // tokens in use
	typedPairs uint64 // distinct (source, type, target)
	parallel   bitset // slots of edges that share their source and target with another
	nParallel  uint64
}

type bitset []uint64

func newBitset(size uint32) bitset { return make(bitset, size/64+1) }

func (b bitset) add(i uint32)      { b[i/64] |= 1 << (i % 64) }
func (b bitset) has(i uint32) bool { return b[i/64]>>(i%64)&1 != 0 }

func namesOf(names *state.Names, tokens bitset) (list []string) {
	for token, name := range names.Sorted() {
		if tokens.has(uint32(token)) {
			list = append(list, name)
		}
	}
	return list
}

func samePairAndType(a, b ident.Link) bool { return a.Node() == b.Node() && a.Type() == b.Type() }

func (w *writer) surveyEdges() {
	s := edgeSurvey{types: newBitset(ident.MaxToken), parallel: newBitset(w.g.EdgeSlots.Count())}
	var row []uint64 // of each edge, the slot of its target and then its own
	for from := range w.g.NodeSlots.Count() {
		var previous ident.Link
		row = row[:0]
		for link := range w.g.Row(from, graph.Outgoing) {
			s.types.add(uint32(link.Type()))
			if !samePairAndType(previous, link) {
				s.typedPairs++
			}
			previous, row = link, append(row, uint64(ident.Slot(link.Node()))<<32|uint64(ident.Slot(link.Edge())))
		}
		if !slices.IsSorted(row) { // It is, unless there are several types.
			slices.Sort(row)
		}
		for i, edge := range row {
			if i > 0 && row[i-1]>>32 == edge>>32 || i+1 < len(row) && row[i+1]>>32 == edge>>32 {
				s.parallel.add(uint32(edge))
				s.nParallel++
			}
		}
	}
	w.edges = s
}

// runsInCSROrder yields all edges, by GoGraph id of the source.
func (w *writer) runsInCSROrder(yield func(nodes, tags []uint64) bool) {
	for id := range w.slots.end() {
		for nodes, tags := range w.g.Runs(w.slots.slot(id), graph.Outgoing) {
			if !yield(nodes, tags) {
				return
			}
		}
	}
}

// inCSROrder yields one word for each of those.
func (w *writer) inCSROrder(word func(ident.Link) uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for nodes, tags := range w.runsInCSROrder {
			for i, node := range nodes {
				if !yield(word(ident.Link{node, tags[i]})) {
					return
				}
			}
		}
	}
}

func (w *writer) targets(yield func(uint64) bool) {
	queue := lookups[struct{}]{ids: w.ids, emit: func(_ *struct{}, _, dst uint64) bool { return yield(dst) }}
	defer queue.flush()
	for nodes := range w.runsInCSROrder {
		for _, node := range nodes {
			if !queue.add(struct{}{}, 0, ident.Slot(node)) {
				return
			}
		}
	}
}

// writeCSR gives handles only to parallel edges: the others need none, and
// GoGraph takes quadratic time to load a hub whose edges have them.
func (w *writer) writeCSR() {
	csr := snapshot.CSR{
		Offsets: snapshot.Records[uint64]{Count: w.slots.end() + 1, All: func(yield func(uint64) bool) {
			var offset uint64
			for id, end := uint64(0), w.slots.end(); yield(offset) && id < end; id++ {
				for nodes := range w.g.Runs(w.slots.slot(id), graph.Outgoing) {
					offset += uint64(len(nodes))
				}
			}
		}},
		Targets: snapshot.Records[uint64]{Count: uint64(w.g.EdgeSlots.Live()), All: w.targets},
	}
	if csr.WeightSize = w.weights.Size; csr.WeightSize > 0 {
		csr.Weights = w.inCSROrder(func(link ident.Link) uint64 { return w.weights.Of(graph.EdgeID(link.Edge())) })
	}
	if w.edges.nParallel > 0 {
		csr.Handles = w.inCSROrder(func(link ident.Link) uint64 {
			if w.edges.parallel.has(ident.Slot(link.Edge())) {
				return link.Edge()
			}
			return 0
		})
	}
	w.out.CSR(csr)
}

// indexesIn returns, by token, the index of each name in table.
func indexesIn(table nameTable, names *state.Names) []uint32 {
	indexes := []uint32{0}
	for _, name := range names.List() {
		indexes = append(indexes, table.index(name))
	}
	return indexes
}

func (w *writer) pairLabels(names nameTable) snapshot.Records[snapshot.Label] {
	types := indexesIn(names, &w.g.Types)
	return snapshot.Records[snapshot.Label]{Count: w.edges.typedPairs, All: func(yield func(snapshot.Label) bool) {
		queue := lookups[uint32]{ids: w.ids, emit: func(name *uint32, src, dst uint64) bool {
			return yield(snapshot.Label{Src: src, Dst: dst, Name: *name})
		}}
		defer queue.flush()
		for from := range w.g.NodeSlots.Count() {
			var previous ident.Link
			for link := range w.g.Row(from, graph.Outgoing) {
				if !samePairAndType(previous, link) && !queue.add(types[link.Type()], from, ident.Slot(link.Node())) {
					return
				}
				previous = link
			}
		}
	}}
}

func (w *writer) parallelEdges(yield func(uint32, ident.Edge) bool) {
	for slot := range w.g.EdgeSlots.Count() {
		if w.edges.parallel.has(slot) && !yield(slot, w.g.EdgeAt(slot)) {
			return
		}
	}
}

func (w *writer) writeHandles() {
	if w.edges.nParallel == 0 {
		return
	}
	usedTypes, usedKeys := newBitset(ident.MaxToken), newBitset(ident.MaxToken)
	for slot, edge := range w.parallelEdges {
		usedTypes.add(uint32(edge.Type))
		for key := range w.g.Cells(base.EdgeProperties, slot) {
			usedKeys.add(uint32(key))
		}
	}
	labelNames, keyNames := namesOf(&w.g.Types, usedTypes), namesOf(&w.g.PropertyNames, usedKeys)
	labels, keys := indexesIn(labelNames, &w.g.Types), indexesIn(keyNames, &w.g.PropertyNames)
	all := func(yield func(snapshot.HandleRecord) bool) {
		var r snapshot.HandleRecord
		for slot, edge := range w.parallelEdges {
			r.Src, r.Dst, r.Handle = w.ids[edge.From], w.ids[edge.To], edge.State.ID(slot)
			r.Labels, r.Properties = append(r.Labels[:0], labels[edge.Type]), r.Properties[:0]
			for key, value := range w.g.Cells(base.EdgeProperties, slot) {
				r.Properties = append(r.Properties, snapshot.Property{Key: keys[key], Value: toStandard(nil, value)})
			}
			slices.SortFunc(r.Properties, func(a, b snapshot.Property) int { return cmp.Compare(a.Key, b.Key) })
			if !yield(r) {
				return
			}
		}
	}
	w.out.EdgeHandles(labelNames, keyNames, snapshot.Records[snapshot.HandleRecord]{Count: w.edges.nParallel, All: all})
}

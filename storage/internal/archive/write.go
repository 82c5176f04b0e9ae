package archive

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/large"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

type column = iter.Seq2[uint32, graph.Value]

type writer struct {
	g       *state.Graph
	out     *snapshot.Writer
	ids     []uint64 // GoGraph ids, by node slot
	slots   slotIndex
	columns [base.TableCount]func(ident.Token) column
	edges   edgeSurvey
	weights Weights
}

// Weights fills the weight column of csr.bin, which Load ignores.
type Weights struct {
	Size uint8 // 0 for no column
	Of   func(graph.EdgeID) uint64
}

// Write makes dir a synced snapshot of g, without caches. Apart from the
// manifest's clock reading, its bytes depend on g's state alone, not on how that
// is divided between base and delta. It takes one core, and leaves the rest to
// the store's users.
func Write(ctx context.Context, fsys vfs.FS, dir string, g *state.Graph) error {
	w := newWriter(ctx, fsys, dir, g)
	for _, step := range append(surveys(), slices.Concat(components()...)...) {
		if err := cmp.Or(w.out.Err(), ctx.Err()); err != nil {
			return err
		}
		step(w)
	}
	return w.finish()
}

// Export is Write with weights, and on several cores.
func Export(ctx context.Context, dir string, g *state.Graph, weights Weights) error {
	w := newWriter(ctx, vfs.OS{}, dir, g)
	w.weights = weights
	var surveying sync.WaitGroup
	for _, survey := range surveys() {
		surveying.Go(func() { survey(w) })
	}
	surveying.Wait()
	var parts []func(*snapshot.Writer)
	for _, lane := range components() {
		parts = append(parts, func(out *snapshot.Writer) {
			own := *w
			own.out = out
			for _, component := range lane {
				component(&own)
			}
		})
	}
	w.out.Concurrently(parts...)
	return w.finish()
}

// WriteSeed is Export for a graph that is just b, which it saves as the snapshot's mapped/.
func WriteSeed(ctx context.Context, dir string, g *state.Graph, b *base.Base) error {
	fsys, cache := vfs.OS{}, filepath.Join(dir, mappedDir)
	if err := fsys.MkdirAll(cache); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return Export(ctx, dir, g, Weights{}) })
	group.Go(func() error { return b.Save(ctx, fsys, cache) })
	if err := group.Wait(); err != nil {
		return err
	}
	l, err := openLoader(fsys, dir)
	if err != nil {
		return err
	}
	return errors.Join(base.Stamp(fsys, cache, l.fingerprint()), l.r.Close())
}

// surveys each set other fields of the writer, and components only read those.
func surveys() []func(*writer) {
	return []func(*writer){(*writer).numberNodes, (*writer).gatherColumns, (*writer).surveyEdges}
}

// components come in lanes of about equal work, so that the longest does not end alone on one core.
func components() [][]func(*writer) {
	return [][]func(*writer){
		{(*writer).writeCSR, (*writer).writeLabels},
		{(*writer).writeProperties},
		{(*writer).writeMapper, (*writer).writeHandles, (*writer).writeExtras},
	}
}

func newWriter(ctx context.Context, fsys vfs.FS, dir string, g *state.Graph) *writer {
	return &writer{g: g, out: snapshot.NewWriter(ctx, fsys, dir), ids: large.Make[uint64](int(g.NodeSlots.Count()))}
}

func (w *writer) finish() error {
	return w.out.Finish(snapshot.Manifest{
		Version: 3, Order: uint64(w.g.NodeSlots.Live()), Size: uint64(w.g.EdgeSlots.Live()),
		GraphConfig: &snapshot.GraphConfig{Directed: true, Multigraph: true},
	})
}

// mapperKey makes up a key for a node that has none: one of the kind that
// GoGraph generates, lengthened until no user's node has it.
func (w *writer) mapperKey(id graph.NodeID) string {
	if key := w.g.Key(ident.Slot(id)); key != "" {
		return key
	}
	digits := strconv.FormatUint(uint64(id), 16)
	for {
		if _, taken := w.g.Lookup("__cx_" + digits); !taken {
			return "__cx_" + digits
		}
		digits = "0" + digits
	}
}

func (w *writer) numberNodes() {
	for id := range w.g.Nodes() {
		w.ids[ident.Slot(id)] = w.slots.add(snapshot.Shard(w.mapperKey(id)), ident.Slot(id))
	}
}

func (w *writer) gatherColumns() {
	w.columns[base.Labels] = func(label ident.Token) column {
		return func(yield func(uint32, graph.Value) bool) {
			w.g.Labelled(label)(func(slot uint32) bool { return yield(slot, graph.Bool(true)) })
		}
	}
	w.columns[base.NodeProperties] = w.g.Columns(base.NodeProperties)
	w.columns[base.EdgeProperties] = w.g.Columns(base.EdgeProperties)
}

func (w *writer) writeMapper() {
	w.out.Mapper(snapshot.Records[snapshot.Key]{Count: uint64(w.g.NodeSlots.Live()), All: func(yield func(snapshot.Key) bool) {
		for id := range w.g.Nodes() {
			if !yield(snapshot.Key{ID: w.ids[ident.Slot(id)], Key: w.mapperKey(id)}) {
				return
			}
		}
	}})
}

// A nameTable is a component's sorted table of the names in use.
type nameTable []string

func newNameTable(names []string) nameTable {
	slices.Sort(names)
	return slices.Compact(names)
}

func (t nameTable) index(name string) uint32 {
	i, _ := slices.BinarySearch(t, name)
	return uint32(i)
}

// census returns the number of values in a table, and the columns that have any.
func (w *writer) census(table base.Table) (count uint64, names []string) {
	for token, name := range w.g.ColumnNames(table).Sorted() {
		before := count
		for range w.columns[table](token) {
			count++
		}
		if count > before {
			names = append(names, name)
		}
	}
	return count, names
}

// eachCell visits a table column by column, in order of name, with each name's
// index in names.
func (w *writer) eachCell(table base.Table, names nameTable, visit func(name, slot uint32, value graph.Value) bool) {
	for token, name := range w.g.ColumnNames(table).Sorted() {
		index := names.index(name)
		for slot, value := range w.columns[table](token) {
			if !visit(index, slot, value) {
				return
			}
		}
	}
}

func (w *writer) writeLabels() {
	count, labels := w.census(base.Labels)
	names := newNameTable(append(labels, namesOf(&w.g.Types, w.edges.types)...))
	w.out.Labels(names,
		snapshot.Records[snapshot.Label]{Count: count, All: func(yield func(snapshot.Label) bool) {
			w.eachCell(base.Labels, names, func(name, slot uint32, _ graph.Value) bool {
				return yield(snapshot.Label{Src: w.ids[slot], Name: name})
			})
		}},
		w.pairLabels(names))
}

// writeProperties gives every property of every edge a pair record. Where edges
// are parallel a key then repeats, and GoGraph keeps the last, as its engine does.
func (w *writer) writeProperties() {
	nodeCount, nodeNames := w.census(base.NodeProperties)
	edgeCount, edgeNames := w.census(base.EdgeProperties)
	names := newNameTable(append(nodeNames, edgeNames...))
	type cell struct {
		name  uint32
		value graph.Value
	}
	records := func(table base.Table, count uint64) snapshot.Records[snapshot.Property] {
		return snapshot.Records[snapshot.Property]{Count: count, All: func(yield func(snapshot.Property) bool) {
			var record snapshot.Property
			queue := lookups[cell]{ids: w.ids, emit: func(c *cell, src, dst uint64) bool {
				record.Src, record.Dst, record.Key, record.Value = src, dst, c.name, toStandard(record.Value.Payload[:0], c.value)
				return yield(record)
			}}
			defer queue.flush()
			w.eachCell(table, names, func(name, slot uint32, value graph.Value) bool {
				if table == base.NodeProperties {
					return queue.add(cell{name, value}, slot, 0)
				}
				edge := w.g.EdgeAt(slot)
				return queue.add(cell{name, value}, edge.From, edge.To)
			})
		}}
	}
	w.out.Properties(names, records(base.NodeProperties, nodeCount), records(base.EdgeProperties, edgeCount))
}

package snapshot

import (
	"cmp"
	"context"
	"slices"
)

// Graph checks every standard component, and joins them. The keys, if there are
// any, must be of the given type and pass CheckMapperOf.
func (r *Reader) Graph(ctx context.Context, keys KeyType) (*Graph, error) {
	j := joiner{ctx: ctx, r: r, Graph: new(Graph)}
	for _, step := range []func() error{
		func() (err error) { j.Adjacency, err = r.CSR(); return err },
		j.locateLabels,
		j.locateProperties,
		j.readTombstones,
		j.locateHandles,
		func() (err error) { j.Constraints, err = r.Constraints(); return err },
		func() (err error) { j.IndexDefs, err = r.IndexDefs(); return err },
		func() error { return j.findNodes(keys) },
		j.matchEdges,
	} {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := step(); err != nil {
			return nil, err
		}
	}
	return j.Graph, nil
}

type joiner struct {
	*Graph
	ctx context.Context
	r   *Reader
}

func (j joiner) decodeIfListed(name string, class error, read func(*decoder)) error {
	if !j.r.Has(name) {
		return nil
	}
	return j.r.decode(name, class, read)
}

func (j joiner) locateLabels() error {
	return j.decodeIfListed(LabelsFile, ErrLabelsCorrupted, func(d *decoder) {
		d.preamble(labelsMagic)
		names := d.table()
		contents := func() bool { d.index(names); return true }
		j.nodeLabels, j.pairLabels = section{names: names}, section{names: names, ofPairs: true}
		j.nodeLabels.locate(j.ctx, d, nodeLabelSize, contents)
		j.pairLabels.locate(j.ctx, d, pairLabelSize, contents)
		j.nodeLabels.sort(unranked)
		j.pairLabels.sort(unranked)
	})
}

func (j joiner) locateProperties() error {
	return j.decodeIfListed(PropertiesFile, ErrPropertiesCorrupted, func(d *decoder) {
		d.preamble(propertiesMagic)
		keys := d.table()
		contents := func() bool {
			d.index(keys)
			if d.value(Value.checkShape).check() != nil {
				j.Skipped.MalformedLists++
				return false
			}
			return true
		}
		j.nodeProperties, j.pairProperties = section{names: keys}, section{names: keys, ofPairs: true}
		j.nodeProperties.locate(j.ctx, d, minNodeProperty, contents)
		j.pairProperties.locate(j.ctx, d, minPairProperty, contents)
		j.nodeProperties.sort(unranked)
		j.pairProperties.sort(unranked)
	})
}

func (j joiner) locateHandles() error {
	return j.decodeIfListed(EdgeHandlesFile, ErrEdgeHandlesCorrupted, func(d *decoder) {
		d.preamble(edgeHandlesMagic)
		j.handles, j.handleKeys = section{names: d.table(), ofPairs: true}, d.table()
		j.handles.locate(j.ctx, d, minHandleRecord, func() bool {
			d.uint64() // the handle
			for n := d.shortCount(4); n > 0 && d.err == nil; n-- {
				d.index(j.handles.names)
			}
			for n := d.shortCount(4 + valueHeaderSize); n > 0 && d.err == nil; n-- {
				d.index(j.handleKeys)
				d.value(Value.check)
			}
			return d.err == nil
		})
		j.handles.sort(j.handles.handleAt)
	})
}

func (j joiner) readTombstones() error {
	err := j.r.Tombstones(func(id uint64) error { j.tombstones = append(j.tombstones, id); return nil })
	j.tombstones = sortedSet(j.tombstones)
	return err
}

func (j joiner) findNodes(keys KeyType) (err error) {
	if !j.r.Has(MapperFile) {
		j.ids = j.mentioned()
		return nil
	}
	if j.keys, err = j.r.keyTable(keys); err != nil {
		return err
	}
	for shard, entries := range &j.keys.entries {
		for position := range entries {
			j.ids = append(j.ids, uint64(position)<<shardBits|uint64(shard))
		}
	}
	slices.Sort(j.ids)
	countIfUnknown := func(id uint64) {
		if !j.has(id) {
			j.Skipped.NodeRecords++
		}
	}
	for _, id := range j.tombstones {
		countIfUnknown(id)
	}
	for _, s := range []*section{&j.nodeLabels, &j.nodeProperties} {
		for _, record := range s.records {
			countIfUnknown(record.src)
		}
	}
	return nil
}

// mentioned returns the ids that occur in some slot or record.
func (j joiner) mentioned() []uint64 {
	ids := slices.Clone(j.tombstones)
	mention := func(id uint64) {
		if len(ids) == cap(ids) {
			ids = sortedSet(ids)
			ids = slices.Grow(ids, len(ids))
		}
		ids = append(ids, id)
	}
	for src := range j.Adjacency.Rows() {
		start, end := j.Adjacency.Row(src)
		if start < end {
			mention(src)
		}
		for slot := start; slot < end; slot++ {
			mention(j.Adjacency.Target(slot))
		}
	}
	for _, s := range []*section{&j.nodeLabels, &j.nodeProperties, &j.pairLabels, &j.pairProperties, &j.handles} {
		for _, record := range s.records {
			if mention(record.src); s.ofPairs {
				mention(record.dst)
			}
		}
	}
	return sortedSet(ids)
}

// matchEdges decides which slots are edges. Slots and records start out as
// skipped, and each is taken off the count when its edge is found.
func (j joiner) matchEdges() error {
	a := j.Adjacency
	j.dropped, j.parallel = newBitset(a.Slots()), newBitset(a.Slots())
	j.Skipped.Slots = int(a.Slots())
	j.Skipped.PairRecords = len(j.pairLabels.records) + len(j.pairProperties.records)
	j.Skipped.HandleRecords = len(j.handles.records)
	var row []uint64
	for i, src := range j.ids {
		if i%recordsPerCheck == 0 && j.ctx.Err() != nil {
			return j.ctx.Err()
		}
		row = row[:0]
		for slot, end := a.Row(src); slot < end; slot++ {
			if j.has(a.Target(slot)) {
				row = append(row, slot)
			} else {
				j.dropped.add(slot)
			}
		}
		j.Skipped.Slots -= len(row)
		slices.SortFunc(row, func(x, y uint64) int {
			return cmp.Or(cmp.Compare(a.Target(x), a.Target(y)), cmp.Compare(a.Handle(x), a.Handle(y)), cmp.Compare(x, y))
		})
		for start, end := 0, 0; start < len(row); start = end {
			for end < len(row) && a.Target(row[end]) == a.Target(row[start]) {
				end++
			}
			j.matchPair(src, a.Target(row[start]), row[start:end])
		}
	}
	return nil
}

// matchPair takes the slots of one pair, sorted by handle.
func (j joiner) matchPair(src, dst uint64, slots []uint64) {
	j.Skipped.PairRecords -= len(j.pairLabels.of(src, dst)) + len(j.pairProperties.of(src, dst))
	for i, slot := range slots {
		handle := j.Adjacency.Handle(slot)
		if i > 0 && handle != 0 && handle == j.Adjacency.Handle(slots[i-1]) {
			j.dropped.add(slot)
			j.Skipped.RepeatedSlots++
			continue
		}
		j.Skipped.HandleRecords -= len(j.handleRecords(src, dst, handle))
		if i > 0 {
			j.parallel.add(slots[0])
			j.parallel.add(slot)
		}
	}
}

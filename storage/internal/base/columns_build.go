package base

import (
	"fmt"
	"io"
	"math"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/ident"
)

// An AddValue takes the next value of a table. The value is not kept.
type AddValue func(column ident.Token, slot uint32, value graph.Value) error

// Table writes one table. values must add whole columns, one after another,
// each by ascending slot.
func (b *Builder) Table(table Table, values func(AddValue) error) error {
	return b.create(table.file(), func(file io.Writer) error {
		w := &columnWriter{out: newSectionWriter(file)}
		err := values(func(column ident.Token, slot uint32, value graph.Value) error {
			if !b.isLive(table, slot) {
				return fmt.Errorf("%w: slot %d is free, but has a value in column %d", ErrInconsistent, slot, column)
			}
			return w.add(column, slot, value)
		})
		if err != nil {
			return err
		}
		return w.finish()
	})
}

type columnWriter struct {
	out      *sectionWriter
	chunks   []chunk // the last one is being filled
	byColumn []span
	lastSlot uint32
	held     []graph.Value // of the last chunk, while its encoding is a typed one
	starts   []uint64      // of its values, once they are encoded
	scratch  []byte
}

func encodingOf(value graph.Value) uint16 {
	switch {
	case value.Kind() == graph.KindInt:
		return asInts
	case value.Kind() == graph.KindFloat:
		return asFloats
	case value == graph.Bool(true):
		return asTrue
	default:
		return asEncoded
	}
}

func (w *columnWriter) add(column ident.Token, slot uint32, value graph.Value) error {
	for int(column) >= len(w.byColumn) {
		w.byColumn = append(w.byColumn, span{})
	}
	place, count := &w.byColumn[column], uint32(len(w.chunks))
	started := place.end != 0
	if value.IsNull() || (started && (place.end != count || slot <= w.lastSlot)) {
		return fmt.Errorf("%w: the value of slot %d in column %d is null or out of order", ErrInconsistent, slot, column)
	}
	if !started {
		place.start = count
	}
	if !started || slot/blockSlots != w.lastSlot/blockSlots {
		w.endChunk()
		w.chunks = append(w.chunks, chunk{block: slot / blockSlots, column: column, encoding: encodingOf(value)})
		place.end = count + 1
	}
	w.lastSlot = slot
	ch := &w.chunks[len(w.chunks)-1]
	ch.present[slot%blockSlots/64] |= 1 << (slot % 64)
	w.held = append(w.held, value)
	if ch.encoding == asEncoded || ch.encoding != encodingOf(value) {
		ch.encoding = asEncoded
		for _, held := range w.held {
			w.starts = append(w.starts, w.out.length)
			w.scratch = graph.AppendValue(w.scratch[:0], held)
			w.out.write(w.scratch)
		}
		w.held = w.held[:0]
	}
	return nil
}

func (w *columnWriter) endChunk() {
	if len(w.chunks) == 0 {
		return
	}
	w.out.align()
	ch := &w.chunks[len(w.chunks)-1]
	ch.offset = w.out.length
	switch ch.encoding {
	case asEncoded:
		distances := make([]uint32, len(w.starts))
		for i, start := range w.starts {
			distances[i] = uint32(ch.offset - start)
		}
		w.out.write(bytesOf(distances))
	case asInts, asFloats:
		words := make([]uint64, len(w.held))
		for i, value := range w.held {
			if f, ok := value.AsFloat(); ok {
				words[i] = math.Float64bits(f)
			} else {
				n, _ := value.AsInt()
				words[i] = uint64(n)
			}
		}
		w.out.write(bytesOf(words))
	}
	w.held, w.starts = w.held[:0], w.starts[:0]
}

func (w *columnWriter) finish() error {
	w.endChunk()
	var byBlock []span
	for i := range w.chunks {
		for int(w.chunks[i].block) >= len(byBlock) {
			byBlock = append(byBlock, span{})
		}
		byBlock[w.chunks[i].block].end++
	}
	var total uint32
	for i, counted := range byBlock {
		byBlock[i] = span{total, total}
		total += counted.end
	}
	inBlock := make([]uint32, total)
	for i := range w.chunks {
		place := &byBlock[w.chunks[i].block]
		inBlock[place.end] = uint32(i)
		place.end++
	}
	w.out.endSection(nil)
	w.out.endSection(bytesOf(w.chunks))
	w.out.endSection(bytesOf(w.byColumn))
	w.out.endSection(bytesOf(byBlock))
	w.out.endSection(bytesOf(inBlock))
	return w.out.finish()
}

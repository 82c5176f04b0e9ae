package cypherscript

import (
	"io"
	"maps"
	"slices"
)

const (
	// A statement is written once it has so many rows or bytes.
	batchRows, batchBytes = 1000, 256 << 10
	// maxElementBytes leaves room within syntax.MaxBytes for the rest of a batch.
	maxElementBytes = 3 << 20
	// maxPendingBytes bounds the unfinished batches together.
	maxPendingBytes = 32 << 20
)

type batch struct {
	text []byte
	rows int
}

// A batcher gathers rows into statements of the form UNWIND [rows] AS row, then clauses.
type batcher struct {
	w       io.Writer
	pending map[string]*batch // by their clauses
	bytes   int
}

func (b *batcher) add(clauses, row string) error {
	next, before := b.pending[clauses], ",\n  "
	if next == nil {
		next, before = &batch{}, "UNWIND [\n  "
		b.pending[clauses] = next
		b.bytes += len(clauses)
	}
	next.text = append(append(next.text, before...), row...)
	b.bytes += len(before) + len(row)
	if next.rows++; next.rows == batchRows || len(next.text) >= batchBytes {
		return b.write(clauses)
	} else if b.bytes > maxPendingBytes {
		return b.flush()
	}
	return nil
}

func (b *batcher) write(clauses string) error {
	text := b.pending[clauses].text
	delete(b.pending, clauses)
	b.bytes -= len(clauses) + len(text)
	_, err := b.w.Write(append(text, "\n] AS row\n"+clauses+";\n"...))
	return err
}

func (b *batcher) flush() error {
	for _, clauses := range slices.Sorted(maps.Keys(b.pending)) {
		if err := b.write(clauses); err != nil {
			return err
		}
	}
	return nil
}

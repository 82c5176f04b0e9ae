package parquet

import (
	"errors"
	"fmt"
	"io"

	pq "github.com/parquet-go/parquet-go"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
)

const (
	// maxRowBytes bounds the values of a row, each counted as valueOverhead more than its bytes.
	maxRowBytes   = 64 << 20
	valueOverhead = 8
)

func damaged(cause any) error {
	return format.Invalidf("the file is damaged, cut short or not Parquet (%s); export or copy it again", format.Excerpt(fmt.Sprint(cause)))
}

// guard turns a panic into an error. The library indexes by what a file says,
// without always checking it.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

// A cursor reads one leaf of one row group.
type cursor struct {
	pages   pq.Pages
	page    pq.Page
	values  pq.ValueReader
	buffer  []pq.Value
	waiting []pq.Value
	err     error // io.EOF at the end
}

// more reports whether a value is waiting.
func (c *cursor) more() bool { return len(c.waiting) > 0 || c.fill() }

func (c *cursor) fill() bool {
	for len(c.waiting) == 0 && c.err == nil {
		if c.values == nil {
			c.release()
			if c.page, c.err = c.pages.ReadPage(); c.err != nil {
				break
			}
			c.values = c.page.Values()
		}
		n, err := c.values.ReadValues(c.buffer)
		if c.waiting = c.buffer[:n]; errors.Is(err, io.EOF) {
			c.values = nil
		} else if c.err = err; err == nil && n == 0 {
			c.err = io.ErrNoProgress
		}
	}
	return len(c.waiting) > 0
}

func (c *cursor) release() {
	if c.page != nil {
		pq.Release(c.page)
		c.page = nil
	}
}

// An assembler puts the values of fields together from their leaves.
type assembler struct {
	*converter
	leaves   []*scalar
	chunks   []pq.ColumnChunk
	cursors  []cursor
	rowBytes int
	err      error
}

func newAssembler(group pq.RowGroup, leaves []*scalar, c *converter) *assembler {
	return &assembler{converter: c, leaves: leaves, chunks: group.ColumnChunks(), cursors: make([]cursor, len(leaves))}
}

func (a *assembler) close() {
	for i := range a.cursors {
		if c := &a.cursors[i]; c.pages != nil {
			c.release()
			c.pages.Close()
		}
	}
}

// cursor opens a leaf when it is first wanted, so that others are never read.
func (a *assembler) cursor(leaf int) *cursor {
	const batch = 128
	c := &a.cursors[leaf]
	if c.pages == nil {
		c.pages, c.buffer = a.chunks[leaf].Pages(), make([]pq.Value, batch)
	}
	return c
}

// take returns a leaf's next value, which is valid until that leaf is read again.
func (a *assembler) take(leaf int) (v pq.Value) {
	c := a.cursor(leaf)
	if !c.more() {
		if a.err == nil && errors.Is(c.err, io.EOF) {
			a.err = damaged("a column has too few values")
		} else if a.err == nil {
			a.err = damaged(c.err)
		}
		return v
	}
	v, c.waiting = c.waiting[0], c.waiting[1:]
	if a.rowBytes += valueOverhead; v.Kind() == pq.ByteArray || v.Kind() == pq.FixedLenByteArray {
		a.rowBytes += len(v.ByteArray())
	}
	return v
}

// value reads a field once. Past maxRowBytes it only skips.
func (a *assembler) value(f *field) graph.Value {
	if f.shape == leafShape && !f.repeated {
		return a.present(f)
	}
	first := a.cursor(f.first)
	if !first.more() || first.waiting[0].DefinitionLevel() < f.definition {
		for leaf := f.first; leaf < f.end; leaf++ {
			a.take(leaf)
		}
		if f.repeated {
			return graph.List()
		}
		return graph.Value{}
	}
	if !f.repeated {
		return a.present(f)
	}
	return graph.List(a.items(f)...)
}

func (a *assembler) items(f *field) (items []graph.Value) {
	for first := a.cursor(f.first); ; {
		if item := a.present(f); a.rowBytes <= maxRowBytes {
			items = append(items, item)
		}
		if a.err != nil || !first.more() || first.waiting[0].RepetitionLevel() < f.repetition {
			return items
		}
	}
}

func (a *assembler) present(f *field) graph.Value {
	switch f.shape {
	case leafShape:
		v, leaf := a.take(f.first), a.leaves[f.first]
		if v.IsNull() || a.rowBytes > maxRowBytes {
			return graph.Value{}
		} else if leaf.asText {
			return graph.String(leaf.digits(v))
		}
		return leaf.convert(v, a.converter)
	case wrapperShape:
		return a.value(f.children[0])
	case entryShape:
		return graph.List(a.value(f.children[0]), a.value(f.children[1]))
	}
	entries := map[string]graph.Value{}
	if f.shape == structShape {
		for _, child := range f.children {
			entries[child.name] = a.value(child)
		}
		return graph.Map(entries)
	}
	pairs, _ := a.value(f.children[0]).AsList()
	for _, pair := range pairs {
		entry, _ := pair.AsList()
		entries[exact.Text(entry[0])] = entry[1]
	}
	a.notes.Add("entries of maps that a later one with the same key replaced", len(pairs)-len(entries))
	return graph.Map(entries)
}

// row reads one value of each of the fields.
func (a *assembler) row(index int, fields []*field, values []graph.Value) (err error) {
	defer guard(&err)
	a.rowBytes = 0
	for i, f := range fields {
		if f.shape == impliedShape {
			values[i] = f.implied(int64(index))
		} else {
			values[i] = a.value(f)
		}
	}
	return a.err
}

// finish checks that no leaf has values beyond the last row.
func (a *assembler) finish() (err error) {
	defer guard(&err)
	for i := range a.cursors {
		if c := &a.cursors[i]; c.pages != nil && c.more() {
			return damaged("a column has too many values")
		}
	}
	return nil
}

// holdsAll reports whether a leaf's numbers all convert.
func (a *assembler) holdsAll(leaf int) (all bool, err error) {
	defer guard(&err)
	for c := a.cursor(leaf); c.more(); {
		if v := a.take(leaf); !v.IsNull() && a.leaves[leaf].convert(v, a.converter).IsNull() {
			return false, nil
		}
	}
	return true, nil
}

package state

import (
	"cmp"
	"iter"
	"math/bits"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// A cell is a property, or a label with the value true. Null hides the base's.
type cell struct {
	slot   uint32
	column ident.Token
	value  graph.Value
}

func (a cell) Compare(b cell) int { return cmp.Compare(a.Rank(), b.Rank()) }

func (a cell) Rank() uint64 { return uint64(a.slot)<<16 | uint64(a.column) }

// A labelEntry repeats a cell of base.Labels, in the order that a scan wants.
type labelEntry struct {
	slot    uint32
	column  ident.Token
	present bool
}

func (a labelEntry) Compare(b labelEntry) int { return cmp.Compare(a.Rank(), b.Rank()) }

func (a labelEntry) Rank() uint64 { return uint64(a.column)<<32 | uint64(a.slot) }

// ColumnNames returns the names of a table's columns.
func (g *Graph) ColumnNames(table base.Table) *Names {
	if table == base.Labels {
		return &g.Labels
	}
	return &g.PropertyNames
}

// Cell returns a slot's value in a column, or null.
func (g *Graph) Cell(table base.Table, slot uint32, column ident.Token) graph.Value {
	if g.hints.cells[table].has(slot) {
		if value, changed := g.changedCell(table, slot, column); changed {
			return value
		}
	}
	return g.base.Tables[table].Get(slot, column)
}

// Cells yields the values of a slot, in no particular order.
func (g *Graph) Cells(table base.Table, slot uint32) iter.Seq2[ident.Token, graph.Value] {
	return func(yield func(ident.Token, graph.Value) bool) {
		changed, delta := g.hints.cells[table].has(slot), &g.cells[table]
		for column, value := range g.base.Tables[table].Of(slot) {
			if changed {
				if _, hidden := delta.Get(cell{slot: slot, column: column}); hidden {
					continue
				}
			}
			if !yield(column, value) {
				return
			}
		}
		if changed {
			for c := range delta.From(cell{slot: slot}) {
				if c.slot != slot || (!c.value.IsNull() && !yield(c.column, c.value)) {
					return
				}
			}
		}
	}
}

// Labelled yields the node slots that have a label, in ascending order.
func (g *Graph) Labelled(label ident.Token) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for index, word := range g.LabelBitmap(label) {
			for ; word != 0; word &= word - 1 {
				if !yield(index*64 + uint32(bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Columns returns a function that yields any column of a table by ascending
// slot. Making it costs a pass over the table's delta.
func (g *Graph) Columns(table base.Table) func(ident.Token) iter.Seq2[uint32, graph.Value] {
	byColumn, delta := map[ident.Token][]*cell{}, &g.cells[table]
	for run := delta.Seek(cell{}); len(run) > 0; run = delta.After(run[len(run)-1]) {
		for i := range run {
			byColumn[run[i].column] = append(byColumn[run[i].column], &run[i])
		}
	}
	return func(column ident.Token) iter.Seq2[uint32, graph.Value] {
		if len(byColumn[column]) == 0 {
			return g.base.Tables[table].Column(column)
		}
		return func(yield func(uint32, graph.Value) bool) {
			rest := byColumn[column]
			overlay(g.base.Tables[table].Column(column), yield, func() (c cell, ok bool) {
				if ok = len(rest) > 0; ok {
					c, rest = *rest[0], rest[1:]
				}
				return c, ok
			})
		}
	}
}

// overlay merges a column of the base with the cells that next returns.
func overlay(column iter.Seq2[uint32, graph.Value], yield func(uint32, graph.Value) bool, next func() (cell, bool)) {
	c, more := next()
	for slot, value := range column {
		for ; more && c.slot <= slot; c, more = next() {
			if c.slot == slot {
				value = c.value
			} else if !c.value.IsNull() && !yield(c.slot, c.value) {
				return
			}
		}
		if !value.IsNull() && !yield(slot, value) {
			return
		}
	}
	for ; more; c, more = next() {
		if !c.value.IsNull() && !yield(c.slot, c.value) {
			return
		}
	}
}

func (g *Graph) setCell(owner *cowtree.Owner, table base.Table, c cell) {
	g.hints.cells[table].add(c.slot)
	delta, label := &g.cells[table], labelEntry{c.slot, c.column, !c.value.IsNull()}
	if table == base.Labels {
		g.countLabel(owner, label)
	}
	if c.value.IsNull() && g.base.Tables[table].Get(c.slot, c.column).IsNull() {
		old, _ := delta.Get(c)
		g.payload -= int64(old.value.Size())
		delta.Delete(owner, c)
		if table == base.Labels {
			g.labelled.Delete(owner, label)
		}
		return
	}
	c.value = c.value.Clone()
	g.payload += int64(c.value.Size() - delta.Set(owner, c).value.Size())
	if table == base.Labels {
		g.labelled.Set(owner, label)
	}
}

func (g *Graph) clearCells(owner *cowtree.Owner, table base.Table, slot uint32) {
	columns := make([]ident.Token, 0, 16)
	for column := range g.Cells(table, slot) {
		columns = append(columns, column)
	}
	for _, column := range columns {
		g.setCell(owner, table, cell{slot: slot, column: column})
	}
}

package state

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
)

// MappedRows gives the rows of one direction that the delta leaves alone. The zero MappedRows has none.
type MappedRows struct {
	rows    base.Rows
	changed marks
}

// MappedRows returns those of Outgoing or of Incoming.
func (g *Graph) MappedRows(direction graph.Direction) MappedRows {
	return MappedRows{g.base.Rows[direction], g.hints.links[direction]}
}

// Row returns the whole row of a node slot, if that is just the base's.
func (m *MappedRows) Row(slot uint32) (nodes, tags []uint64, ok bool) {
	if m.changed.has(slot) {
		return
	}
	start, end := m.rows.Offsets[slot], m.rows.Offsets[slot+1]
	return m.rows.Nodes[start:end], m.rows.Tags[start:end], true
}

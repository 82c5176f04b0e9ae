package gograph

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// Every id up to the largest costs 8 bytes, so keys serve as ids only while the
// largest is below csrFreeIDs + csrIDsPerNode × nodes.
const (
	csrFreeIDs    = 1 << 24
	csrIDsPerNode = 16
)

// A csrRow is a node and its id in a CSR file.
type csrRow struct {
	id    uint64
	node  graph.NodeID
	keyed bool
}

// csrNumbering chooses the ids of a CSR file.
type csrNumbering struct {
	rows       []csrRow
	keys       int
	largest    uint64
	notNumbers bool
}

func (n *csrNumbering) add(node graph.Node) {
	row := csrRow{node: node.ID, keyed: node.Key != ""}
	if row.keyed {
		id, err := strconv.ParseUint(node.Key, 10, 64)
		n.notNumbers = n.notNumbers || err != nil || strconv.FormatUint(id, 10) != node.Key
		row.id, n.largest, n.keys = id, max(n.largest, id), n.keys+1
	}
	n.rows = append(n.rows, row)
}

// finish returns the rows in order of id. Keys are the ids if all of them can be,
// and then keyless nodes follow the largest.
func (n *csrNumbering) finish(losses *format.Losses) []csrRow {
	var next uint64
	keepKeys := false
	switch {
	case n.notNumbers:
		losses.Add("keys, since not all are plain decimal numbers (nodes are numbered from 0)", n.keys)
	case n.largest >= csrFreeIDs+csrIDsPerNode*uint64(len(n.rows)):
		losses.Add("keys, since the largest is not below 2^24 plus 16 for each node (nodes are numbered from 0)", n.keys)
	case n.keys > 0:
		keepKeys, next = true, n.largest+1
	}
	for i := range n.rows {
		if row := &n.rows[i]; !keepKeys || !row.keyed {
			row.id = next
			next++
		}
	}
	slices.SortFunc(n.rows, func(a, b csrRow) int { return cmp.Compare(a.id, b.id) })
	return n.rows
}

// csrRowCount covers every id. Sparse ones get whole blocks of 256, as GoGraph's
// own do, so that its files come out as they went in.
func csrRowCount(rows []csrRow) uint64 {
	if len(rows) == 0 {
		return 0
	}
	count := rows[len(rows)-1].id + 1
	if count == uint64(len(rows)) {
		return count
	}
	return (count + 255) &^ 255
}

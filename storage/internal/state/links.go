package state

import (
	"cmp"
	"iter"
	"sort"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// A linkEntry adds a link to a row or, if removed, hides one that the base has.
// All rows share one tree, so a hub costs no more to change than a leaf.
type linkEntry struct {
	slot    uint32
	removed bool
	link    ident.Link
}

func (a linkEntry) Compare(b linkEntry) int {
	if a.slot != b.slot {
		return cmp.Compare(a.slot, b.slot)
	}
	return a.link.Compare(b.link)
}

func (a linkEntry) Rank() uint64 {
	return uint64(a.slot)<<32 | uint64(a.link.Type())<<16 | uint64(ident.Slot(a.link.Node()))>>16
}

// PlainRow returns a node's links of one type, or with 0 of all, if its row is just the base's.
func (g *Graph) PlainRow(id graph.NodeID, direction graph.Direction, edgeType ident.Token) (nodes, tags []uint64, ok bool) {
	slot := ident.Slot(id)
	if direction > graph.Incoming || g.hints.links[direction].has(slot) || g.base.Nodes.States[slot] != ident.Holding(id) {
		return nil, nil, false
	}
	rows := &g.base.Rows[direction]
	start, end := rows.Offsets[slot], rows.Offsets[slot+1]
	nodes, tags = rows.Nodes[start:end], rows.Tags[start:end]
	if edgeType == 0 {
		return nodes, tags, true
	}
	last := countUpTo(tags, edgeType)
	first := countUpTo(tags[:last], edgeType-1)
	return nodes[first:last], tags[first:last], true
}

// countUpTo returns how many of a row's tags have at most some type.
func countUpTo(tags []uint64, edgeType ident.Token) int {
	limit, low, high := ident.LastLink(edgeType).Tag(), 0, len(tags)
	if high == 0 || tags[0] > limit {
		return 0
	} else if tags[high-1] <= limit {
		return high
	}
	for low < high {
		if middle := (low + high) / 2; tags[middle] <= limit {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// A Cursor reads part of a row as runs of links, without allocating. The zero
// Cursor is at its end.
type Cursor struct {
	nodes, tags []uint64    // what is left of the base's row
	entries     []linkEntry // what is left of a run of the delta
	delta       *cowtree.Tree[linkEntry]
	last        linkEntry
}

// Seek sets c to the links of a node slot from first through last. direction
// is Outgoing or Incoming.
func (c *Cursor) Seek(g *Graph, slot uint32, direction graph.Direction, first, last ident.Link) {
	*c = Cursor{last: linkEntry{slot: slot, link: last}}
	c.nodes, c.tags = g.base.Rows[direction].Row(slot)
	c.take(c.countBelow(first))
	end := c.countBelow(last)
	if end < len(c.nodes) && c.linkAt(end).Compare(last) == 0 {
		end++
	}
	c.nodes, c.tags = c.nodes[:end], c.tags[:end]
	if g.hints.links[direction].has(slot) {
		c.delta = &g.links[direction]
		c.entries = c.delta.Seek(linkEntry{slot: slot, link: first})
	}
}

func (c *Cursor) linkAt(i int) ident.Link { return ident.Link{c.nodes[i], c.tags[i]} }

func (c *Cursor) countBelow(link ident.Link) int {
	n := len(c.nodes)
	if n == 0 || c.linkAt(0).Compare(link) >= 0 {
		return 0
	}
	if c.linkAt(n-1).Compare(link) < 0 {
		return n
	}
	return sort.Search(n, func(i int) bool { return c.linkAt(i).Compare(link) >= 0 })
}

func (c *Cursor) take(n int) (nodes, tags []uint64) {
	nodes, tags = c.nodes[:n], c.tags[:n]
	c.nodes, c.tags = c.nodes[n:], c.tags[n:]
	return nodes, tags
}

// Next returns the next run, which is empty only at the end.
func (c *Cursor) Next() (nodes, tags []uint64) {
	for len(c.entries) > 0 && c.entries[0].Compare(c.last) <= 0 {
		entry := &c.entries[0]
		if n := c.countBelow(entry.link); n > 0 {
			return c.take(n)
		}
		if c.entries = c.entries[1:]; len(c.entries) == 0 {
			c.entries = c.delta.After(*entry)
		}
		if !entry.removed {
			return entry.link[:1], entry.link[1:]
		}
		c.take(1)
	}
	return c.take(len(c.nodes))
}

// Runs yields all links of a node slot, in ident.Link order, as runs that are never empty.
func (g *Graph) Runs(slot uint32, direction graph.Direction) iter.Seq2[[]uint64, []uint64] {
	return func(yield func(nodes, tags []uint64) bool) {
		var c Cursor
		if g.hints.links[direction].has(slot) {
			c.Seek(g, slot, direction, ident.Link{}, ident.LastLink(ident.MaxToken))
		} else {
			c.nodes, c.tags = g.base.Rows[direction].Row(slot)
		}
		for nodes, tags := c.Next(); len(nodes) > 0 && yield(nodes, tags); {
			nodes, tags = c.Next()
		}
	}
}

// Row yields all links of a node slot, in ident.Link order.
func (g *Graph) Row(slot uint32, direction graph.Direction) iter.Seq[ident.Link] {
	return func(yield func(ident.Link) bool) {
		for nodes, tags := range g.Runs(slot, direction) {
			for i, node := range nodes {
				if !yield(ident.Link{node, tags[i]}) {
					return
				}
			}
		}
	}
}

func (g *Graph) hasLinks(slot uint32) bool {
	for direction := range graph.Both {
		for range g.Row(slot, direction) {
			return true
		}
	}
	return false
}

func (g *Graph) setLinks(owner *cowtree.Owner, from, to graph.NodeID, edgeType ident.Token, edge graph.EdgeID, removed bool) {
	ends := [2]graph.NodeID{from, to}
	for direction := range ends {
		entry := linkEntry{ident.Slot(ends[direction]), removed, ident.NewLink(uint64(ends[1-direction]), edgeType, uint64(edge))}
		g.hints.links[direction].add(entry.slot)
		if !removed || !g.links[direction].Delete(owner, entry) {
			g.links[direction].Set(owner, entry)
		}
	}
}

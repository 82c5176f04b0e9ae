package base

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/large"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/vfs"
)

// An Assembler makes a temporary base from elements, one after another. Keys and
// links stay on the heap; labels and properties go to files. Each element has
// the next slot, and is the first to have it.
type Assembler struct {
	dir    string
	nodes  Nodes
	edges  [][]ident.Edge // by slot, in blocks of edgesPerBlock, so that none is copied as they grow
	tables [TableCount]spill
}

const edgesPerBlock = 1 << 16

// NewAssembler keeps its files in dir, which exists. It must be closed.
func NewAssembler(dir string) *Assembler {
	a := &Assembler{
		dir:   dir,
		nodes: Nodes{States: []ident.State{ident.Retired}, keyEnds: []uint64{0}, keyTable: make([]uint32, 16)},
		edges: [][]ident.Edge{{{State: ident.Retired}}},
	}
	for table := range TableCount {
		a.tables[table].path = filepath.Join(dir, table.file()+".spill")
	}
	return a
}

// Counts returns the numbers of nodes and of edges so far.
func (a *Assembler) Counts() (nodes, edges uint32) {
	return uint32(len(a.nodes.States) - 1), uint32((len(a.edges)-1)*edgesPerBlock + len(a.edges[len(a.edges)-1]) - 1)
}

// Nodes returns the nodes so far.
func (a *Assembler) Nodes() *Nodes { return &a.nodes }

// AddNode returns the slot of a new node. Its key must be new, or empty.
func (a *Assembler) AddNode(key string) uint32 {
	n := &a.nodes
	slot := uint32(len(n.States))
	n.keyBytes = append(n.keyBytes, key...)
	n.States, n.keyEnds = append(n.States, ident.Holding(uint64(slot))), append(n.keyEnds, uint64(len(n.keyBytes)))
	first := slot
	if 4*len(n.States) > len(n.keyTable) { // so sparse that the first probe is mostly the last
		n.keyTable, first = large.Make[uint32](2*len(n.keyTable)), 1
	}
	for ; first <= slot; first++ {
		if key := n.Key(first); key != "" {
			insertKey(n.keyTable, key, first)
		}
	}
	return slot
}

// AddEdge returns the slot of a new edge between two node slots.
func (a *Assembler) AddEdge(from uint32, edgeType ident.Token, to uint32) uint32 {
	_, slot := a.Counts()
	if slot++; slot%edgesPerBlock == 0 {
		a.edges = append(a.edges, make([]ident.Edge, 0, edgesPerBlock))
	}
	block := &a.edges[len(a.edges)-1]
	*block = append(*block, ident.Edge{From: from, To: to, State: ident.Holding(uint64(slot)), Type: edgeType})
	return slot
}

// Set gives a slot a value. Within a column, slots must ascend.
func (a *Assembler) Set(table Table, column ident.Token, slot uint32, value graph.Value) error {
	return a.tables[table].add(column, slot, value)
}

// Finish returns the base, which needs dir until it is closed.
func (a *Assembler) Finish(ctx context.Context) (*Base, error) {
	_, edges := a.Counts()
	b := &Base{Nodes: a.nodes, Edges: large.Make[ident.Edge](int(edges) + 1)}
	for i, block := range a.edges {
		copy(b.Edges[i*edgesPerBlock:], block)
	}
	a.edges = nil
	var mappings [TableCount]vfs.Mapping
	var group errgroup.Group
	for direction := range graph.Both {
		group.Go(func() error {
			b.Rows[direction] = rowsOf(b.Edges, len(a.nodes.States), direction)
			return nil
		})
	}
	for table := range TableCount {
		group.Go(func() (err error) {
			if mappings[table], err = a.mapTable(ctx, table); err != nil {
				return err
			}
			return cutSections(mappings[table].Bytes(), b.Tables[table].sections()...)
		})
	}
	err := group.Wait()
	b.mappings = slices.DeleteFunc(mappings[:], func(m vfs.Mapping) bool { return m == nil })
	if err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

func (a *Assembler) mapTable(ctx context.Context, table Table) (vfs.Mapping, error) {
	path := filepath.Join(a.dir, table.file())
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	w := &columnWriter{out: newSectionWriter(cancellable{ctx, file})}
	if err = a.tables[table].replay(ctx, w.add); err == nil {
		err = w.finish()
	}
	if err = errors.Join(err, file.Close(), a.tables[table].remove()); err != nil {
		return nil, err
	}
	return mapFleeting(path)
}

// rowsOf sorts the edges by the node slot at which they start, or end.
func rowsOf(edges []ident.Edge, nodeSlots int, direction graph.Direction) Rows {
	ends := func(e *ident.Edge) (near, far uint32) {
		if direction == graph.Incoming {
			return e.To, e.From
		}
		return e.From, e.To
	}
	// Filling a row moves its entry from its start to its end, which is the next one's start.
	offsets := large.Make[uint64](nodeSlots + 2)
	for slot := 1; slot < len(edges); slot++ {
		near, _ := ends(&edges[slot])
		offsets[int(near)+2]++
	}
	for i := 1; i < len(offsets); i++ {
		offsets[i] += offsets[i-1]
	}
	// Until a row is sorted, a link is one word: the far node's slot, and then the edge's.
	rows := Rows{Offsets: offsets[:nodeSlots+1], Nodes: large.Make[uint64](len(edges) - 1), Tags: large.Make[uint64](len(edges) - 1)}
	oneType := true
	for slot := 1; slot < len(edges); slot++ {
		near, far := ends(&edges[slot])
		at := &offsets[near+1]
		rows.Nodes[*at], oneType = uint64(far)<<32|uint64(slot), oneType && edges[slot].Type == edges[1].Type
		*at++
	}
	var links []ident.Link
	for slot := range uint32(nodeSlots) {
		nodes, tags := rows.Row(slot)
		slices.Sort(nodes)
		for i, word := range nodes {
			edge, sameType := ident.Slot(word), uint32(1)
			if !oneType {
				sameType = edge
			}
			nodes[i], tags[i] = word>>32, ident.NewLink(0, edges[sameType].Type, uint64(edge)).Tag()
		}
		if !oneType {
			links = sortRow(nodes, tags, links[:0])
		}
	}
	return rows
}

// sortRow uses, and returns, the room in links.
func sortRow(nodes, tags []uint64, links []ident.Link) []ident.Link {
	for i, node := range nodes {
		links = append(links, ident.Link{node, tags[i]})
	}
	slices.SortFunc(links, ident.Link.Compare)
	for i, link := range links {
		nodes[i], tags[i] = link.Node(), link.Tag()
	}
	return links
}

// Close removes the files that only the assembler needs.
func (a *Assembler) Close() (err error) {
	for table := range TableCount {
		err = errors.Join(err, a.tables[table].remove())
	}
	return err
}

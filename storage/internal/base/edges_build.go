package base

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/internal/large"
	"github.com/graftdb/graft/storage/csrfile"
	"github.com/graftdb/graft/storage/internal/ident"
)

// An EdgeSource describes all edges.
type EdgeSource struct {
	Slots uint32      // the number of edge slots
	Count uint64      // the number of live edges
	Types ident.Token // the highest type
	// Row returns the range of link numbers that leave a node slot.
	Row func(slot uint32) (start, end uint64)
	// Node and Tag return the two words of a link. A row is in ident.Link order.
	Node, Tag func(number uint64) uint64
	// Vacant returns the state of the next slot that holds no edge.
	Vacant func() ident.State
	// Window, unless 0, is how many entries are put in order at a time.
	Window uint64
}

// window returns how many of total entries are put in order at a time. Each
// window costs one pass over the outgoing rows, so by default there are at most
// about 16.
func (s *EdgeSource) window(total uint64) uint64 {
	return min(total, cmp.Or(s.Window, max(2<<20, total/16)))
}

// Edges writes the outgoing rows, and derives from them the incoming rows and
// the table of edges by slot.
func (b *Builder) Edges(source EdgeSource) error {
	if err := b.create(outFile, func(w io.Writer) error { return b.writeOutgoing(w, source) }); err != nil {
		return err
	}
	return b.withMapped(outFile, func(data []byte) error {
		var out Rows
		if err := out.parse(data); err != nil {
			return err
		}
		inOffsets, err := b.checkOutgoing(&out, source)
		if err != nil {
			return err
		}
		if err := b.create(inFile, func(w io.Writer) error { return b.writeIncoming(w, &out, inOffsets, source.window(source.Count)) }); err != nil {
			return err
		}
		return b.create(edgesFile, func(w io.Writer) error { return b.writeEdgeTable(w, &out, source) })
	})
}

func (b *Builder) newRowWriter(w io.Writer, edges uint64) (*csrfile.Writer, error) {
	kind := csrfile.Uint64
	if edges == 0 {
		kind = csrfile.NoWeights
	}
	return csrfile.NewWriter(w, uint64(len(b.states))+1, edges, kind)
}

func (b *Builder) writeOutgoing(w io.Writer, source EdgeSource) error {
	csr, err := b.newRowWriter(w, source.Count)
	if err != nil {
		return err
	}
	var total uint64
	csr.Append(total)
	for slot := range uint32(len(b.states)) {
		start, end := source.Row(slot)
		total += end - start
		csr.Append(total)
	}
	if total != source.Count {
		return fmt.Errorf("%w: %d of %d edges leave a node", ErrInconsistent, total, source.Count)
	}
	for _, word := range []func(uint64) uint64{source.Node, source.Tag} {
		for slot := range uint32(len(b.states)) {
			for number, end := source.Row(slot); number < end; number++ {
				csr.Append(word(number))
			}
		}
	}
	return csr.Close()
}

// checkOutgoing returns the offsets of the incoming rows.
func (b *Builder) checkOutgoing(out *Rows, source EdgeSource) ([]uint64, error) {
	offsets := large.Make[uint64](len(b.states) + 1)
	for from := range uint32(len(b.states)) {
		nodes, tags := out.Row(from)
		var previous ident.Link
		for i, node := range nodes {
			link, to := ident.Link{node, tags[i]}, ident.Slot(node)
			edgeSlot := ident.Slot(link.Edge())
			if int(to) >= len(b.states) || b.states[to] != ident.Holding(node) || edgeSlot == 0 || edgeSlot >= source.Slots ||
				link.Type() == 0 || link.Type() > source.Types || previous.Compare(link) >= 0 {
				return nil, fmt.Errorf("%w: edge %d is out of order or out of range", ErrInconsistent, link.Edge())
			}
			previous = link
			offsets[to+1]++
		}
	}
	for i := range b.states {
		offsets[i+1] += offsets[i]
	}
	return offsets, nil
}

// writeIncoming parks the tags in a file of their own until the nodes, which
// come first, are all written.
func (b *Builder) writeIncoming(w io.Writer, out *Rows, offsets []uint64, window uint64) (err error) {
	const parked = "in.tags"
	defer func() { err = errors.Join(err, b.fs.RemoveAll(filepath.Join(b.dir, parked))) }()
	csr, err := b.newRowWriter(w, uint64(len(out.Nodes)))
	if err != nil {
		return err
	}
	csr.Append(offsets...)
	err = b.create(parked, func(file io.Writer) error {
		tags := bufio.NewWriterSize(file, 64<<10)
		err := b.transpose(out, offsets, window, func(links []ident.Link) {
			for i := range links {
				csr.Append(links[i].Node())
				_, _ = tags.Write(bytesOf(links[i][1:]))
			}
		})
		return cmp.Or(err, tags.Flush())
	})
	if err != nil {
		return err
	}
	return b.withMapped(parked, func(data []byte) error {
		var tags []uint64
		into(&tags)(data)
		csr.Append(tags...)
		return csr.Close()
	})
}

// transpose emits all incoming links in order, a window of rows at a time. It
// uses up offsets.
func (b *Builder) transpose(out *Rows, offsets []uint64, window uint64, emit func([]ident.Link)) error {
	slots := uint32(len(b.states))
	var links []ident.Link
	for first, end := uint32(0), uint32(0); first < slots; first = end {
		if err := b.ctx.Err(); err != nil {
			return err
		}
		origin := offsets[first]
		for end = first + 1; end < slots && offsets[end+1]-origin <= window; {
			end++
		}
		if uint64(cap(links)) < offsets[end]-origin {
			links = large.Make[ident.Link](int(max(window, offsets[end]-origin))) // unlike slices.Grow, it can be preempted
		}
		links = links[:offsets[end]-origin]
		for from := range slots {
			nodes, tags := out.Row(from)
			for i, node := range nodes {
				if to := ident.Slot(node); to-first < end-first {
					links[offsets[to]-origin] = ident.Link{b.states[from].ID(from), tags[i]}
					offsets[to]++
				}
			}
		}
		start := origin
		for _, rowEnd := range offsets[first:end] {
			if row := links[start-origin : rowEnd-origin]; !slices.IsSortedFunc(row, ident.Link.Compare) {
				slices.SortFunc(row, ident.Link.Compare)
			}
			start = rowEnd
		}
		emit(links)
	}
	return nil
}

func (b *Builder) writeEdgeTable(file io.Writer, out *Rows, source EdgeSource) error {
	w := newSectionWriter(file)
	buffer := large.Make[ident.Edge](int(source.window(uint64(source.Slots))))
	var free []uint32
	var live uint64
	b.liveEdges = make([]uint64, source.Slots/64+1)
	for first := uint32(0); first < source.Slots; {
		if err := b.ctx.Err(); err != nil {
			return err
		}
		edges := buffer[:min(uint32(len(buffer)), source.Slots-first)]
		for piece := range slices.Chunk(edges, 1<<10) {
			clear(piece) // one long clear would stall a garbage collection, and with it every writer
		}
		for from := range uint32(len(b.states)) {
			nodes, tags := out.Row(from)
			for i, tag := range tags {
				if at := ident.Slot(tag) - first; at < uint32(len(edges)) {
					link := ident.Link{nodes[i], tag}
					edges[at] = ident.Edge{From: from, To: ident.Slot(link.Node()), State: ident.Holding(link.Edge()), Type: link.Type()}
				}
			}
		}
		for i := range edges {
			if edges[i].State.Live() {
				slot := first + uint32(i)
				b.liveEdges[slot/64] |= 1 << (slot % 64)
				live++
			} else if edges[i].State = source.Vacant(); edges[i].State.Free() && first+uint32(i) != 0 {
				free = append(free, first+uint32(i))
			} else if edges[i].State != ident.Retired {
				return fmt.Errorf("%w: edge slot %d has state %d", ErrInconsistent, first+uint32(i), edges[i].State)
			}
		}
		w.write(bytesOf(edges))
		first += uint32(len(edges))
	}
	if live != source.Count {
		return fmt.Errorf("%w: %d edges share %d slots", ErrInconsistent, source.Count, live)
	}
	w.endSection(nil)
	w.endSection(bytesOf(free))
	return w.finish()
}

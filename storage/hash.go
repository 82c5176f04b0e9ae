package storage

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
)

// Hash returns a SHA-256 of the schema and of every node and edge, as lookups by
// id, by key and through either endpoint see them. It does not depend on when
// checkpoints were.
func (r Reader) Hash(ctx context.Context) ([]byte, error) {
	r.noteEverything()
	sum, h := sha256.New(), hasher{g: r.g}
	flush := func() error {
		_, _ = sum.Write(h.buffer)
		h.buffer = h.buffer[:0]
		return ctx.Err()
	}
	const flushAt = 64 << 10
	h.words(uint64(r.g.NodeSlots.Live()), uint64(r.g.EdgeSlots.Live()))
	for id := range r.g.Nodes() {
		if h.node(id); len(h.buffer) > flushAt && flush() != nil {
			return nil, ctx.Err()
		}
	}
	for slot := range r.g.EdgeSlots.Count() {
		edge := r.g.EdgeAt(slot)
		if !edge.State.Live() {
			continue
		}
		if h.edge(graph.EdgeID(edge.State.ID(slot))); len(h.buffer) > flushAt && flush() != nil {
			return nil, ctx.Err()
		}
	}
	for _, d := range r.g.Definitions() {
		h.buffer = appendDefinition(h.buffer, d)
	}
	if err := flush(); err != nil {
		return nil, err
	}
	return sum.Sum(nil), nil
}

type hasher struct {
	g      *state.Graph
	buffer []byte
	named  []namedValue
}

type namedValue struct {
	name  string
	value graph.Value
}

func (h *hasher) words(words ...uint64) {
	for _, word := range words {
		h.buffer = binary.AppendUvarint(h.buffer, word)
	}
}

func (h *hasher) node(id graph.NodeID) {
	slot := ident.Slot(id)
	key := h.g.Key(slot)
	found, _ := h.g.Lookup(key)
	h.words(uint64(id), uint64(found))
	h.buffer = codec.AppendString(h.buffer, key)
	h.cells(base.Labels, slot)
	h.cells(base.NodeProperties, slot)
	for direction := range graph.Both {
		var links uint64 // a sum, since the order of a row depends on tokens
		for link := range h.g.Row(slot, direction) {
			links += link.Edge() * (2*link.Node() + 1)
		}
		h.words(links)
	}
}

func (h *hasher) edge(id graph.EdgeID) {
	edge, _ := h.g.Edge(id)
	h.words(uint64(id), uint64(edge.From), uint64(edge.To))
	h.buffer = codec.AppendString(h.buffer, h.g.Types.Name(edge.Type))
	h.cells(base.EdgeProperties, ident.Slot(id))
}

func (h *hasher) cells(table base.Table, slot uint32) {
	h.named = h.named[:0]
	for token, value := range h.g.Cells(table, slot) {
		h.named = append(h.named, namedValue{h.g.ColumnNames(table).Name(token), value})
	}
	slices.SortFunc(h.named, func(a, b namedValue) int { return strings.Compare(a.name, b.name) })
	h.words(uint64(len(h.named)))
	for _, cell := range h.named {
		h.buffer = graph.AppendValue(codec.AppendString(h.buffer, cell.name), cell.value)
	}
}

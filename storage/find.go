package storage

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/index"
	"github.com/graftdb/graft/storage/internal/sortkey"
	"github.com/graftdb/graft/storage/internal/state"
)

// Find yields the ids of the nodes or edges that q selects, ordered by their
// values and then as Nodes and Edges are. Descending is the exact reverse.
//
// It streams from an index on just that scope and list of properties, if one is
// built, and otherwise scans the scope, until ctx ends, and sorts. The answer is the same.
func (r Reader) Find(ctx context.Context, q graph.Criteria) (iter.Seq[uint64], error) {
	if err := q.Check(); err != nil {
		return nil, err
	}
	keys, descending := sortkey.RangeOf(q), q.Descending
	if r.noteQuery(q, keys); keys.Empty() {
		return idsOf(slices.Values([]index.Entry{})), nil
	} else if x := r.g.Index(q.Scope, q.Properties); x != nil {
		return func(yield func(uint64) bool) {
			x.Entries(keys, descending)(func(entry index.Entry) bool { return yield(entry.ID) })
		}, nil
	}
	p := r.g.Project(q.Scope, q.Properties)
	if len(q.Properties) == 0 && !descending {
		return p.Elements(), nil
	}
	found, err := sortedWithin(ctx, p.Entries(), keys)
	if descending {
		slices.Reverse(found)
	}
	return idsOf(slices.Values(found)), err
}

func idsOf(entries iter.Seq[index.Entry]) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for entry := range entries {
			if !yield(entry.ID) {
				return
			}
		}
	}
}

func sortedWithin(ctx context.Context, entries iter.Seq[index.Entry], keys sortkey.Range) ([]index.Entry, error) {
	// Gathered in pieces: growing one long slice would stall a garbage collection.
	var pieces [][]index.Entry
	var piece []index.Entry
	const pieceLength = 4096
	for entry := range entries {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !keys.Contains(entry.Key) {
			continue
		}
		if len(piece) == pieceLength {
			pieces, piece = append(pieces, piece), make([]index.Entry, 0, pieceLength)
		}
		piece = append(piece, index.Entry{Key: strings.Clone(entry.Key), ID: entry.ID})
	}
	found := make([]index.Entry, 0, len(pieces)*pieceLength+len(piece))
	for _, piece := range append(pieces, piece) {
		found = append(found, piece...)
	}
	slices.SortFunc(found, index.Entry.Compare)
	return found, nil
}

// Count returns the number of elements in a scope, without visiting them. A
// scope with an empty name holds every node, or every edge.
func (r Reader) Count(scope graph.Scope) int {
	r.note(scopeItem(scope))
	return r.g.Count(scope)
}

// Scopes yields the labels that some node has, and then the types that some edge
// has, each in order of name.
func (r Reader) Scopes() iter.Seq[graph.Scope] {
	r.noteEverything()
	return func(yield func(graph.Scope) bool) {
		for _, names := range []*state.Names{&r.g.Labels, &r.g.Types} {
			for _, name := range names.Sorted() {
				if scope := (graph.Scope{Edges: names == &r.g.Types, Name: name}); r.g.Count(scope) > 0 && !yield(scope) {
					return
				}
			}
		}
	}
}

// keyOf returns an element's sort key, unless the element is missing, is
// outside the scope or lacks one of the properties.
func (r Reader) keyOf(scope graph.Scope, properties []string, id uint64) (key string, ok bool) {
	p := r.g.Project(scope, properties)
	return p.Key(id)
}

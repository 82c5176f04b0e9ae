// Package algo traverses a graph at one revision. Every result is the same on
// all members.
//
// It only reads, and must not depend on fsm, replication or client.
package algo

import (
	"context"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// A Filter says which edges of a node to follow.
type Filter struct {
	Direction graph.Direction
	Types     []string // empty for all
}

// A walker follows the edges that pass a filter.
type walker struct {
	ctx   context.Context
	r     storage.Reader
	types []storage.EdgeType
	steps int
}

func newWalker(ctx context.Context, r storage.Reader, names []string) *walker {
	w := &walker{ctx: ctx, r: r}
	if len(names) == 0 {
		w.types = append(w.types, storage.AnyType)
	}
	for _, name := range names {
		if t, ok := r.EdgeType(name); ok {
			w.types = append(w.types, t)
		}
	}
	slices.Sort(w.types)
	w.types = slices.Compact(w.types)
	return w
}

// expand visits the links of a node until visit fails or the context ends.
func (w *walker) expand(id graph.NodeID, direction graph.Direction, visit func(storage.Link) error) error {
	for _, t := range w.types {
		for link := range w.r.Links(id, direction, t) {
			if w.steps++; w.steps%4096 == 0 && w.ctx.Err() != nil {
				return w.ctx.Err()
			}
			if err := visit(link); err != nil {
				return err
			}
		}
	}
	return nil
}

// Edges visits the edges of a node. A self loop is visited once.
func Edges(ctx context.Context, r storage.Reader, id graph.NodeID, filter Filter, visit func(graph.EdgeID) error) error {
	w := newWalker(ctx, r, filter.Types)
	for direction := range graph.Both {
		if filter.Direction != direction && filter.Direction != graph.Both {
			continue
		}
		loopsSeen := filter.Direction == graph.Both && direction == graph.Incoming
		err := w.expand(id, direction, func(link storage.Link) error {
			if loopsSeen && link.Node() == id {
				return nil
			}
			return visit(link.Edge())
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Neighbors visits each node within depth hops of start, nearest first, and
// without start itself.
func Neighbors(ctx context.Context, r storage.Reader, start graph.NodeID, filter Filter, depth uint32, visit func(graph.NodeID) error) error {
	w, seen := newWalker(ctx, r, filter.Types), map[graph.NodeID]bool{start: true}
	for frontier := []graph.NodeID{start}; depth > 0 && len(frontier) > 0; depth-- {
		var next []graph.NodeID
		for _, id := range frontier {
			err := w.expand(id, filter.Direction, func(link storage.Link) error {
				if seen[link.Node()] {
					return nil
				}
				seen[link.Node()], next = true, append(next, link.Node())
				return visit(link.Node())
			})
			if err != nil {
				return err
			}
		}
		frontier = next
	}
	return nil
}

package algo

import (
	"container/heap"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// ErrNoPath reports that no path joins two nodes.
var ErrNoPath = errors.New("no path")

// A Path is a walk by ids: Edges[i] joins Nodes[i] and Nodes[i+1].
type Path struct {
	Cost  float64
	Nodes []graph.NodeID
	Edges []graph.EdgeID
}

// A trail says how each node was reached. The origin has the zero step.
type trail map[graph.NodeID]step

type step struct {
	from graph.NodeID
	edge graph.EdgeID
	cost float64 // from the origin
}

// back returns the path from id to the origin.
func (t trail) back(id graph.NodeID) Path {
	p := Path{Cost: t[id].cost, Nodes: []graph.NodeID{id}}
	for s := t[id]; s.from != 0; s = t[s.from] {
		p.Nodes, p.Edges = append(p.Nodes, s.from), append(p.Edges, s.edge)
	}
	return p
}

func (t trail) to(id graph.NodeID) Path {
	p := t.back(id)
	slices.Reverse(p.Nodes)
	slices.Reverse(p.Edges)
	return p
}

// FewestHops searches from both ends, always widening the smaller frontier.
func FewestHops(ctx context.Context, r storage.Reader, from, to graph.NodeID, filter Filter) (Path, error) {
	w := newWalker(ctx, r, filter.Types)
	trails := [2]trail{{from: {}}, {to: {}}}
	frontiers := [2][]graph.NodeID{{from}, {to}}
	directions := [2]graph.Direction{filter.Direction, filter.Direction.Reverse()}
	meeting, errMet := from, errors.New("the searches have met")
	for met := from == to; !met; {
		side := 0
		if len(frontiers[1]) < len(frontiers[0]) {
			side = 1
		}
		frontier, own := frontiers[side], trails[side]
		if frontiers[side] = nil; len(frontier) == 0 {
			return Path{}, ErrNoPath
		}
		for i := 0; i < len(frontier) && !met; i++ {
			id, cost := frontier[i], own[frontier[i]].cost+1
			err := w.expand(id, directions[side], func(link storage.Link) error {
				if _, seen := own[link.Node()]; seen {
					return nil
				}
				own[link.Node()], frontiers[side] = step{id, link.Edge(), cost}, append(frontiers[side], link.Node())
				if _, met = trails[1-side][link.Node()]; met {
					meeting = link.Node()
					return errMet
				}
				return nil
			})
			if err != nil && !met {
				return Path{}, err
			}
		}
	}
	first, second := trails[0].to(meeting), trails[1].back(meeting)
	return Path{first.Cost + second.Cost, append(first.Nodes, second.Nodes[1:]...), append(first.Edges, second.Edges...)}, nil
}

// LeastWeight is Dijkstra's search by an edge property. Edges without it are not
// followed; one whose value is not a finite number of at least 0 is an error.
func LeastWeight(ctx context.Context, r storage.Reader, from, to graph.NodeID, filter Filter, weight string) (Path, error) {
	w, best, queue := newWalker(ctx, r, filter.Types), trail{from: {}}, &candidates{{id: from}}
	unweighted := 0
	for queue.Len() > 0 {
		nearest := heap.Pop(queue).(candidate)
		if nearest.id == to {
			return best.to(to), nil
		}
		if nearest.cost > best[nearest.id].cost {
			continue
		}
		err := w.expand(nearest.id, filter.Direction, func(link storage.Link) error {
			value := r.EdgeProperty(link.Edge(), weight)
			if value.IsNull() {
				unweighted++
				return nil
			}
			length, ok := value.Number()
			cost := nearest.cost + length
			if !ok || !(length >= 0) || math.IsInf(cost, 1) {
				return fmt.Errorf("%w: property %q of edge %d is %.64s; weights must be numbers of at least 0, with a finite sum",
					graph.ErrInvalid, weight, link.Edge(), value)
			}
			if known, seen := best[link.Node()]; !seen || cost < known.cost {
				best[link.Node()] = step{nearest.id, link.Edge(), cost}
				heap.Push(queue, candidate{link.Node(), cost})
			}
			return nil
		})
		if err != nil {
			return Path{}, err
		}
	}
	if unweighted > 0 {
		return Path{}, fmt.Errorf("%w (edges without the property %.64q are not followed, and the search met %d)", ErrNoPath, weight, unweighted)
	}
	return Path{}, ErrNoPath
}

type candidate struct {
	id   graph.NodeID
	cost float64
}

// candidates implements heap.Interface.
type candidates []candidate

func (c candidates) Len() int           { return len(c) }
func (c candidates) Less(i, j int) bool { return c[i].cost < c[j].cost }
func (c candidates) Swap(i, j int)      { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)        { *c = append(*c, x.(candidate)) }

func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}

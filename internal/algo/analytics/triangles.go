package analytics

import (
	"math/bits"
	"sync/atomic"

	"github.com/graftdb/graft/graph"
)

// Triangles returns how many triangles each node is in, and its local clustering coefficient.
// A node's neighbours are those of either direction, without itself, and parallel edges count once.
// With graph.Both the coefficient is the share of the pairs of neighbours that an edge joins.
// Otherwise it is that share of the ordered pairs.
func (g *Graph) Triangles() (triangles []int64, coefficients []float64, err error) {
	defer catch(&err)
	g.listNodes()
	o := g.orient()
	triangles = allocate[int64](g, g.slots)
	arcs := allocate[int64](g, g.slots) // ordered pairs of neighbours that are joined
	type corner struct{ triangles, arcs int64 }
	credit := func(v uint32, c corner) {
		if c.triangles > 0 {
			atomic.AddInt64(&triangles[v], c.triangles)
			atomic.AddInt64(&arcs[v], c.arcs)
		}
	}
	corners := perWorker(g, func() *[]corner { return new([]corner) })
	g.sweep("counting triangles", func(w *worker, c chunk) {
		places, others := o.scratch(w).places, corners(w)
		for a := range g.members.within(c) {
			higher, ways := o.row(a)
			*others = (*others)[:0]
			for i, b := range higher {
				places[b], *others = uint32(i)+1, push(g, *others, corner{})
			}
			own, at := corner{}, *others
			for i, b := range higher {
				beyond, waysBeyond := o.row(b)
				w.spend(1 + len(beyond))
				for j, third := range beyond {
					if k := places[third]; k != 0 {
						own = corner{own.triangles + 1, own.arcs + int64(waysBeyond[j])}
						at[i] = corner{at[i].triangles + 1, at[i].arcs + int64(ways[k-1])}
						at[k-1] = corner{at[k-1].triangles + 1, at[k-1].arcs + int64(ways[i])}
					}
				}
			}
			credit(a, own)
			for i, b := range higher {
				credit(b, at[i])
				places[b] = 0
			}
		}
	})
	coefficients = allocate[float64](g, g.slots)
	for v, k := range o.degrees {
		if k > 1 {
			coefficients[v] = float64(arcs[v]) / (float64(k) * float64(k-1))
		}
	}
	return triangles, coefficients, nil
}

// An orientation lists each pair of neighbours once, at the one that has fewer. That
// keeps rows short, also those of hubs, and has each triangle found just once.
type orientation struct {
	degrees []uint32 // distinct neighbours
	offsets []int
	higher  []uint32
	ways    []uint8 // in how many directions, 1 or 2, the pair is joined
	scratch func(*worker) *neighbourSet
}

type neighbourSet struct {
	places []uint32 // by slot; all 0 between uses
	list   []uint32
}

func (o *orientation) row(v uint32) (higher []uint32, ways []uint8) {
	return o.higher[o.offsets[v]:o.offsets[v+1]], o.ways[o.offsets[v]:o.offsets[v+1]]
}

func (g *Graph) orient() *orientation {
	o := &orientation{
		degrees: allocate[uint32](g, g.slots), offsets: allocate[int](g, g.slots+1),
		scratch: perWorker(g, func() *neighbourSet { return &neighbourSet{places: allocate[uint32](g, g.slots)} }),
	}
	eachPair := func(stage string, visit func(v, u uint32, ways int)) {
		g.sweep(stage, func(w *worker, c chunk) {
			set := o.scratch(w)
			for v := range g.members.within(c) {
				set.list = set.list[:0]
				for side := range graph.Both {
					nodes, _ := w.row(v, side)
					for _, id := range nodes {
						if u := uint32(id); u != v {
							if set.places[u] == 0 {
								set.list = push(g, set.list, u)
							}
							set.places[u] |= 1 << side
						}
					}
				}
				for _, u := range set.list {
					visit(v, u, bits.OnesCount32(set.places[u]))
					set.places[u] = 0
				}
			}
		})
	}
	below := func(v, u uint32) bool { return o.degrees[v] < o.degrees[u] || o.degrees[v] == o.degrees[u] && v < u }
	eachPair("counting neighbours", func(v, _ uint32, _ int) { o.degrees[v]++ })
	eachPair("ordering neighbours", func(v, u uint32, _ int) {
		if below(v, u) {
			o.offsets[v]++
		}
	})
	for v := range g.slots {
		o.offsets[v+1] += o.offsets[v]
	}
	o.higher, o.ways = allocate[uint32](g, o.offsets[g.slots]), allocate[uint8](g, o.offsets[g.slots])
	eachPair("listing neighbours", func(v, u uint32, ways int) { // Filling backwards turns each row's end into its start.
		if g.selection.Direction == graph.Both {
			ways = 2
		}
		if below(v, u) {
			o.offsets[v]--
			o.higher[o.offsets[v]], o.ways[o.offsets[v]] = u, uint8(ways)
		}
	})
	return o
}

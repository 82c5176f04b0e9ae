package analytics

import (
	"sync/atomic"

	"github.com/graftdb/graft/graph"
)

// WeakComponents returns for each node the lowest that edges of either direction join it to.
//
// It first follows two edges of each node, which forms most of any giant component.
// Then only the nodes outside that need to follow the rest.
func (g *Graph) WeakComponents() (_ []uint32, err error) {
	defer catch(&err)
	g.listNodes()
	f := forest(allocate[uint32](g, g.slots))
	for v := range f {
		f[v] = uint32(v)
	}
	const sampled = 2
	g.sweep("sampling edges", func(w *worker, c chunk) {
		for v := range g.members.within(c) {
			nodes, _ := w.row(v, graph.Outgoing)
			for _, u := range nodes[:min(sampled, len(nodes))] {
				f.join(v, uint32(u))
			}
		}
	})
	giant := f.commonRoot(g.members)
	g.sweep("joining components", func(w *worker, c chunk) {
		for v := range g.members.within(c) {
			if f.root(v) == f.root(giant) {
				continue
			}
			for side := range graph.Both {
				nodes, _ := w.row(v, side)
				for _, u := range nodes {
					f.join(v, uint32(u))
				}
			}
		}
	})
	for v, parent := range f {
		f[v] = f[parent]
	}
	return f, nil
}

// A forest is a union-find structure for many goroutines. No parent is higher than its child.
type forest []uint32

func (f forest) root(v uint32) uint32 {
	for {
		parent := atomic.LoadUint32(&f[v])
		above := atomic.LoadUint32(&f[parent])
		if above == parent {
			return parent
		}
		atomic.StoreUint32(&f[v], above)
		v = above
	}
}

func (f forest) join(a, b uint32) {
	for {
		a, b = f.root(a), f.root(b)
		if a == b || atomic.CompareAndSwapUint32(&f[max(a, b)], max(a, b), min(a, b)) {
			return
		}
	}
}

// commonRoot guesses the root of the largest tree.
func (f forest) commonRoot(members bitset) (common uint32) {
	const samples = 512
	counts := map[uint32]int{}
	for i := range uint64(min(samples, len(f))) {
		// A prime stride, since a graph's numbering may well have a period.
		if v := uint32(i * 2654435761 % uint64(len(f))); members.has(v) {
			root := f.root(v)
			if counts[root]++; counts[root] > counts[common] {
				common = root
			}
		}
	}
	return common
}

package analytics

import "sync/atomic"

// A tally adds up weights by community.
type tally struct {
	weights []float64
	touched []uint32 // the communities with a weight, in the order of their first
}

func (g *Graph) tallies() func(*worker) *tally {
	return perWorker(g, func() *tally {
		return &tally{allocate[float64](g, g.slots), allocate[uint32](g, g.slots)[:0]}
	})
}

func (t *tally) add(community uint32, weight float64) {
	if t.weights[community] == 0 && weight > 0 {
		t.touched = append(t.touched, community)
	}
	t.weights[community] += weight
}

func (t *tally) reset() {
	for _, community := range t.touched {
		t.weights[community] = 0
	}
	t.touched = t.touched[:0]
}

// identity returns a partition with each slot on its own.
func (g *Graph) identity(slots int) []uint32 {
	communities := allocate[uint32](g, slots)
	for v := range communities {
		communities[v] = uint32(v)
	}
	return communities
}

// PropagateLabels starts each node with itself as its label. In each iteration all nodes at once take
// the label with the most weight among their neighbours, or the lowest of several. It ends early once none changes.
func (g *Graph) PropagateLabels(iterations int) (_ []uint32, err error) {
	defer catch(&err)
	g.loadWeights()
	labels, next, tallies := g.identity(g.slots), allocate[uint32](g, g.slots), g.tallies()
	for i := range iterations {
		g.report("iterating", i, iterations)
		var changed atomic.Bool
		g.sweep("", func(w *worker, c chunk) {
			t := tallies(w)
			for v := range g.members.within(c) {
				for _, side := range g.forward {
					nodes, edges := w.row(v, side)
					for i, u := range nodes {
						t.add(labels[uint32(u)], g.weight(edges[i]))
					}
				}
				best, most := labels[v], 0.0
				for _, label := range t.touched {
					if weight := t.weights[label]; weight > most || weight == most && label < best {
						best, most = label, weight
					}
				}
				t.reset()
				if next[v] = best; best != labels[v] && !changed.Load() {
					changed.Store(true)
				}
			}
		})
		if labels, next = next, labels; !changed.Load() {
			break
		}
	}
	return labels, nil
}

package analytics

import (
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
)

// An arrival is a node with the cost of some way to it.
type arrival struct {
	cost float64
	node graph.NodeID
}

// A queue gives the cheapest arrival first. Only the nearest few are in order, so that they stay in the cache.
type queue struct {
	near  heap
	far   []arrival // those that cost more than limit
	limit float64
}

func (q *queue) len() int { return len(q.near) + len(q.far) }

func (q *queue) add(g *Graph, a arrival) {
	if q.len() == 0 {
		q.limit = a.cost
	}
	if a.cost > q.limit {
		q.far = push(g, q.far, a)
	} else {
		q.near.add(g, a)
	}
}

func (q *queue) take(g *Graph) arrival {
	const fewest, samples, share = 1024, 64, 16
	if total := len(q.far); len(q.near) == 0 {
		if total >= fewest {
			var costs [samples]float64
			for i := range costs {
				costs[i] = q.far[i*(total/samples)].cost
			}
			slices.Sort(costs[:])
			q.bringNear(g, costs[samples/share])
		}
		if len(q.near) <= total/(8*share) { // They are few, or the sample has misled.
			q.bringNear(g, math.Inf(1))
		}
	}
	return q.near.take()
}

func (q *queue) bringNear(g *Graph, limit float64) {
	far := q.far[:0]
	for _, a := range q.far {
		if a.cost > limit {
			far = append(far, a)
		} else {
			q.limit = max(q.limit, a.cost)
			q.near.add(g, a)
		}
	}
	q.far = far
}

// A heap is binary, cheapest first. Unlike container/heap it allocates nothing for an item.
type heap []arrival

func (q *heap) add(g *Graph, a arrival) {
	heap := push(g, *q, a)
	i := len(heap) - 1
	for ; i > 0 && a.cost < heap[(i-1)/2].cost; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = a, heap
}

func (q *heap) take() arrival {
	heap := *q
	first, last, i := heap[0], heap[len(heap)-1], 0
	for child := 1; child < len(heap)-1; i, child = child, 2*child+1 {
		if heap[child+1].cost < heap[child].cost {
			child++
		}
		if heap[child].cost >= last.cost {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], *q = last, heap[:len(heap)-1]
	return first
}

package analytics

import "github.com/graftdb/graft/graph"

// An arrival is a node with the cost of some way to it.
type arrival struct {
	cost float64
	node graph.NodeID
}

// A queue is a binary heap, cheapest first. Unlike container/heap it allocates nothing for an item.
type queue []arrival

func (q *queue) add(g *Graph, a arrival) {
	heap := push(g, *q, a)
	i := len(heap) - 1
	for ; i > 0 && a.cost < heap[(i-1)/2].cost; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = a, heap
}

func (q *queue) take() arrival {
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

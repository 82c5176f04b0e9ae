package analytics

import (
	"fmt"

	"github.com/graftdb/graft/graph"
)

// Louvain looks for the communities of the highest modularity, taking edges as undirected.
// It returns the lowest node of each node's community. A higher resolution gives smaller ones.
// Each level has at most so many iterations.
func (g *Graph) Louvain(resolution float64, iterations int) (communities []uint32, modularity float64, err error) {
	defer catch(&err)
	g.loadWeights()
	l := &level{Graph: g, resolution: resolution, tallies: g.tallies(), strengths: allocate[float64](g, g.slots)}
	both := sides(graph.Both)
	g.sweep("", func(w *worker, c chunk) {
		for v := range g.members.within(c) {
			l.strengths[v] = w.strength(v, both)
		}
	})
	for _, strength := range l.strengths {
		l.total += strength
	}
	communities = g.identity(g.slots)
	if l.total == 0 {
		return communities, 0, nil
	}
	for depth := 1; ; depth++ {
		partition := l.improve(fmt.Sprint("level ", depth), iterations)
		count := renumber(g, partition)
		if count == len(partition) {
			break
		}
		for v, node := range communities {
			communities[v] = partition[node]
		}
		l = l.merge(partition, count)
	}
	lowest := allocate[uint32](g, len(l.strengths))
	for v := range g.members.all() {
		if lowest[communities[v]] == 0 {
			lowest[communities[v]] = v
		}
		communities[v] = lowest[communities[v]]
	}
	return communities, l.modularity(), nil
}

// A level is a graph whose nodes are the communities of the level before. The first is the graph itself.
type level struct {
	*Graph
	resolution float64
	total      float64 // of strengths
	tallies    func(*worker) *tally

	strengths []float64 // which include the edges inside a node
	// The edges between different nodes, from both ends. The first level has none of its own.
	offsets     []int
	neighbours  []uint32
	linkWeights []float64
}

// count adds the edges from v to other nodes to a tally, by the community that they lead to.
func (l *level) count(w *worker, v uint32, partition []uint32, t *tally) {
	if l.offsets != nil {
		w.spend(1 + l.offsets[v+1] - l.offsets[v])
		for i := l.offsets[v]; i < l.offsets[v+1]; i++ {
			t.add(partition[l.neighbours[i]], l.linkWeights[i])
		}
		return
	}
	if !l.members.has(v) {
		return
	}
	for side := range graph.Both {
		nodes, edges := w.row(v, side)
		for i, u := range nodes {
			if uint32(u) != v {
				t.add(partition[uint32(u)], l.weight(edges[i]))
			}
		}
	}
}

// bestCommunity returns where v adds the most to modularity. sizes has each community's strength.
func (l *level) bestCommunity(w *worker, v uint32, partition []uint32, sizes []float64) uint32 {
	const roundingError = 1e-12
	t, best := l.tallies(w), partition[v]
	l.count(w, v, partition, t)
	expected := l.resolution * l.strengths[v] / l.total
	most := t.weights[best] - float64(expected*(sizes[best]-l.strengths[v])) + float64(roundingError*l.strengths[v])
	for _, community := range t.touched {
		if gain := t.weights[community] - float64(expected*sizes[community]); gain > most && community != partition[v] {
			best, most = community, gain
		}
	}
	t.reset()
	return best
}

// improve moves nodes between communities. The workers find those that would gain, and one
// of them then decides for each in turn, so that every move is a gain when it is made.
func (l *level) improve(stage string, iterations int) []uint32 {
	nodes := len(l.strengths)
	partition, sizes, content := l.identity(nodes), allocate[float64](l.Graph, nodes), allocate[bool](l.Graph, nodes)
	copy(sizes, l.strengths)
	for i, moved := 0, true; i < iterations && moved; i++ {
		l.report(stage, i, iterations)
		if i > 0 { // At first nearly all would gain.
			l.parallel(nodes, nodesPerChunk, func(w *worker, c chunk) {
				for v := uint32(c.start); v < uint32(c.end); v++ {
					content[v] = l.bestCommunity(w, v, partition, sizes) == partition[v]
				}
			})
		}
		moved = false
		for v := range uint32(nodes) {
			if content[v] {
				continue
			}
			if from, to := partition[v], l.bestCommunity(l.workers[0], v, partition, sizes); from != to {
				sizes[from], sizes[to] = sizes[from]-l.strengths[v], sizes[to]+l.strengths[v]
				partition[v], moved = to, true
			}
		}
	}
	return partition
}

// renumber gives the communities the numbers from 0, and returns how many there are.
func renumber(g *Graph, partition []uint32) (count int) {
	numbers := allocate[uint32](g, len(partition)) // from 1
	for v, community := range partition {
		if numbers[community] == 0 {
			count++
			numbers[community] = uint32(count)
		}
		partition[v] = numbers[community] - 1
	}
	return count
}

// merge returns the next level.
func (l *level) merge(partition []uint32, count int) *level {
	g := l.Graph
	next := &level{
		Graph: g, resolution: l.resolution, total: l.total, tallies: l.tallies,
		strengths: allocate[float64](g, count), offsets: allocate[int](g, count+1),
	}
	// Each community's nodes as a linked list, numbered from 1.
	first, after := allocate[uint32](g, count), allocate[uint32](g, len(partition))
	for v, community := range partition {
		next.strengths[community] += l.strengths[v]
		first[community], after[v] = uint32(v)+1, first[community]
	}
	eachLink := func(visit func(from, to uint32, weight float64)) {
		g.parallel(count, 64, func(w *worker, c chunk) {
			t := l.tallies(w)
			for from := uint32(c.start); from < uint32(c.end); from++ {
				for v := first[from]; v != 0; v = after[v-1] {
					l.count(w, v-1, partition, t)
				}
				for _, to := range t.touched {
					if to != from {
						visit(from, to, t.weights[to])
					}
				}
				t.reset()
			}
		})
	}
	eachLink(func(from, _ uint32, _ float64) { next.offsets[from]++ })
	for i := range count {
		next.offsets[i+1] += next.offsets[i]
	}
	next.neighbours, next.linkWeights = allocate[uint32](g, next.offsets[count]), allocate[float64](g, next.offsets[count])
	eachLink(func(from, to uint32, weight float64) { // Filling backwards turns each row's end into its start.
		next.offsets[from]--
		next.neighbours[next.offsets[from]], next.linkWeights[next.offsets[from]] = to, weight
	})
	return next
}

// modularity is that of the partition with each node of the level on its own.
func (l *level) modularity() (sum float64) {
	w, partition := l.workers[0], l.identity(len(l.strengths))
	t := l.tallies(w)
	for v, strength := range l.strengths {
		inside, share := strength, strength/l.total
		l.count(w, uint32(v), partition, t)
		for _, other := range t.touched {
			inside -= t.weights[other]
		}
		t.reset()
		sum += inside/l.total - float64(l.resolution*share*share)
	}
	return sum
}

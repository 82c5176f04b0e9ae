// Package analytics runs algorithms over a whole graph, in place, at one revision.
//
// Results are slices indexed by a node's slot, and those that name a node give its slot.
// Their bits depend only on the graph: not on the number of cores, on the processor, or on
// what has been checkpointed. For that, floats are summed in a fixed order, and a product
// is converted to float64 before it is added, which keeps the compiler from fusing the two.
package analytics

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// A Selection is the part of a graph that an algorithm sees, and how it sees it.
type Selection struct {
	Labels    []string // nodes with any of these; none for all nodes
	Types     []string // edges between those nodes with any of these; none for all
	Direction graph.Direction
	// Weight names a property of the edges. Without it each weighs 1.
	Weight string
	// DefaultWeight stands in for a missing property, which is an error if this is null.
	DefaultWeight graph.Value
}

// A Host lends an algorithm what it needs. Its functions may be nil.
type Host struct {
	// Workers is how many goroutines compute at once; 0 for one on each core.
	Workers int
	// Hold is asked before memory is allocated, by one goroutine at a time. Its error ends the algorithm.
	Hold func(bytes int64) error
	// Report is told of progress, by one goroutine at a time. It must not wait.
	Report func(stage string, done, total int64)
}

// A Graph is a Selection of a storage.Reader. It runs one algorithm at a time, and none after an error.
type Graph struct {
	ctx       context.Context
	host      Host
	hostLock  sync.Mutex
	selection Selection
	reader    storage.Reader
	topology  *storage.Topology
	workers   []*worker

	slots             int
	forward, backward []graph.Direction // the rows that lead on from a node, and those that lead to it
	labelled          bool              // some nodes are left out
	members           bitset            // nil until listNodes
	count             int               // of members
	weights           []float64         // by edge slot; nil until loadWeights, and without a weight
}

// Open selects part of a graph. Nothing may be written through r while an algorithm runs.
// If r is a transaction's, an algorithm records all that its result depends on.
func Open(ctx context.Context, r storage.Reader, selection Selection, host Host) (_ *Graph, err error) {
	defer catch(&err)
	g := &Graph{ctx: ctx, host: host, selection: selection, reader: r, topology: r.Topology(selection.Types, selection.Weight)}
	g.slots, _ = g.topology.Slots()
	g.forward, g.backward = sides(selection.Direction), sides(selection.Direction.Reverse())
	if host.Workers <= 0 {
		host.Workers = runtime.GOMAXPROCS(0)
	}
	for i := range host.Workers {
		g.workers = append(g.workers, &worker{Graph: g, number: i})
	}
	if len(selection.Labels) > 0 {
		g.listNodes()
		g.labelled = g.count < r.Unrecorded().NodeCount()
	}
	return g, nil
}

func sides(direction graph.Direction) []graph.Direction {
	if direction == graph.Both {
		return []graph.Direction{graph.Outgoing, graph.Incoming}
	}
	return []graph.Direction{direction}
}

// eachNode visits a node once for each selected label that it has.
func (g *Graph) eachNode(visit func(graph.NodeID)) {
	w := g.workers[0]
	if len(g.selection.Labels) == 0 {
		for id := range g.reader.Nodes() {
			w.spend(1)
			visit(id)
		}
	}
	for _, label := range slices.Compact(slices.Sorted(slices.Values(g.selection.Labels))) {
		for id := range g.reader.NodesLabelled(label) {
			w.spend(1)
			visit(id)
		}
	}
}

// listNodes sets members and count. A search for one path does without them.
func (g *Graph) listNodes() {
	if g.members != nil {
		return
	}
	g.members = g.newBitset()
	if len(g.selection.Labels) == 0 && g.reader.NodeCount() == g.slots-1 {
		g.members.fill(g.slots)
	} else {
		g.eachNode(func(id graph.NodeID) { g.members.add(uint32(id)) })
	}
	g.count = g.members.count()
}

// Has reports whether a node exists and is selected. Sources and targets must be.
func (g *Graph) Has(id graph.NodeID) bool {
	return g.reader.HasNode(id) && (!g.labelled || g.members.has(uint32(id)))
}

// IDs returns the selected nodes by slot, and 0 for the other slots.
func (g *Graph) IDs() (_ []graph.NodeID, err error) {
	defer catch(&err)
	ids := allocate[graph.NodeID](g, g.slots)
	g.eachNode(func(id graph.NodeID) { ids[uint32(id)] = id })
	return ids, nil
}

func (g *Graph) report(stage string, done, total int) {
	if g.host.Report != nil {
		g.hostLock.Lock()
		defer g.hostLock.Unlock()
		g.host.Report(stage, int64(done), int64(total))
	}
}

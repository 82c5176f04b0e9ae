package load

import (
	"context"
	"crypto/sha256"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// A route is what parallel edges from one node have in common.
type route struct {
	to       graph.NodeID // in the cluster
	edgeType string
}

// A likeness is equal for edges from one node that differ only in their ids.
type likeness struct {
	route
	properties [sha256.Size]byte
}

func likenessOf(r route, properties graph.Properties) likeness {
	var encoded []byte
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		encoded = graph.AppendValue(graph.AppendValue(encoded, graph.String(name)), properties[name])
	}
	return likeness{r, sha256.Sum256(encoded)}
}

// An edgeSet holds ids of the gathered graph. It is safe for concurrent use.
type edgeSet []atomic.Uint64

func newEdgeSet(edges int) edgeSet { return make(edgeSet, edges/64+1) }

func (s edgeSet) add(id graph.EdgeID)      { s[id/64].Or(1 << (id % 64)) }
func (s edgeSet) has(id graph.EdgeID) bool { return s[id/64].Load()>>(id%64)&1 != 0 }

// existingEdges says which of the files' edges the cluster knows.
type existingEdges struct {
	same edgeSet // it has their like
	// changed are alone on their route in the files, and differ from the cluster's there.
	changed  edgeSet
	nChanged atomic.Int64
}

// findExistingEdges follows the writing of the nodes. It reads nothing of those that are new.
func (l *loader) findExistingEdges(ctx context.Context) (*existingEdges, error) {
	g := l.graph
	found := &existingEdges{same: newEdgeSet(g.EdgeCount()), changed: newEdgeSet(g.EdgeCount())}
	fans := func(yield func(fan) bool) {
		for from := range g.Nodes() {
			if l.targets[from].created {
				continue
			}
			var links []storage.Link
			for link := range g.Links(from, graph.Outgoing, storage.AnyType) {
				if !l.targets[link.Node()].created {
					links = append(links, link)
				}
			}
			if len(links) > 0 && !yield(fan{from, links}) {
				return
			}
		}
	}
	return found, concurrently(ctx, fans, func(ctx context.Context, f fan) error { return l.matchEdges(ctx, f, found) })
}

// A fan is edges of the files that leave one node.
type fan struct {
	from  graph.NodeID
	links []storage.Link
}

func (l *loader) matchEdges(ctx context.Context, f fan, found *existingEdges) error {
	onRoute, unmatched := map[route][]graph.EdgeID{}, map[likeness][]graph.EdgeID{}
	var follow client.Follow
	for _, link := range f.links {
		edge, err := l.graph.Edge(link.Edge())
		if err != nil {
			return err
		}
		r := route{l.targets[edge.To].id, edge.Type}
		like := likenessOf(r, edge.Properties)
		onRoute[r], unmatched[like] = append(onRoute[r], edge.ID), append(unmatched[like], edge.ID)
		follow.Types = append(follow.Types, edge.Type)
	}
	follow.Types = slices.Compact(follow.Types)
	taken := map[route]bool{}
	for edge, err := range l.client.EdgesOf(ctx, client.NodeID(l.targets[f.from].id), follow, client.Linearizable) {
		if err != nil {
			return err
		}
		if r := (route{edge.To, edge.Type}); onRoute[r] != nil {
			taken[r] = true
			like := likenessOf(r, edge.Properties)
			if ids := unmatched[like]; len(ids) > 0 {
				found.same.add(ids[0])
				unmatched[like] = ids[1:]
			}
		}
	}
	for r := range taken {
		if ids := onRoute[r]; len(ids) == 1 && !found.same.has(ids[0]) {
			found.changed.add(ids[0])
			found.nChanged.Add(1)
		}
	}
	return nil
}

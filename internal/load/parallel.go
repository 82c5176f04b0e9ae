package load

import (
	"context"
	"crypto/sha256"
	"maps"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

// A likeness is equal for edges that differ only in their ids.
type likeness struct {
	route      route
	properties [sha256.Size]byte
}

func likenessOf(r route, properties graph.Properties) likeness {
	var encoded []byte
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		encoded = graph.AppendValue(graph.AppendValue(encoded, graph.String(name)), properties[name])
	}
	return likeness{r, sha256.Sum256(encoded)}
}

// existingParallels counts the cluster's edges on the routes where the files
// have parallel ones. The nodes must have been written.
func (l *loader) existingParallels(ctx context.Context) (map[likeness]int, error) {
	type fan struct {
		from     *node
		edgeType *edgeType
	}
	targets := map[fan]map[graph.NodeID]*node{}
	for r, n := range l.index.onRoute {
		if n > 1 && !r.from.created && !r.to.created {
			f := fan{r.from, r.edgeType}
			if targets[f] == nil {
				targets[f] = map[graph.NodeID]*node{}
			}
			targets[f][r.to.id] = r.to
		}
	}

	var mu sync.Mutex
	existing := map[likeness]int{}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(concurrentReads)
	for f, byID := range targets {
		group.Go(func() error {
			follow := client.Follow{Types: []string{f.edgeType.name}}
			for edge, err := range l.client.Edges(ctx, client.NodeID(f.from.id), follow, client.Linearizable) {
				if err != nil {
					return err
				}
				if to := byID[edge.To]; to != nil {
					like := likenessOf(route{f.from, to, f.edgeType}, edge.Properties)
					mu.Lock()
					existing[like]++
					mu.Unlock()
				}
			}
			return nil
		})
	}
	return existing, group.Wait()
}

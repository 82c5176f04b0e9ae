package gather

import (
	"context"
	"fmt"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

func (g *gatherer) impliesNodes(b *block) bool {
	rule := b.identity.Endpoints
	return g.CreateMissing || rule == format.Implied || rule == format.ImpliedIfAlone && g.declared == 0
}

// findEnds looks up a whole block's endpoints at once: in memory that overlaps
// the cache misses, and in a Target the round trips. Unknown ones stay 0.
func (g *gatherer) findEnds(ctx context.Context, b *block) error {
	g.endKeys = g.endKeys[:0]
	for i := range b.rows {
		g.endKeys = append(g.endKeys, b.rows[i].From.Key(), b.rows[i].To.Key())
	}
	if g.ends = g.builder.LookupAll(g.ends[:0], g.endKeys); g.Target == nil || g.impliesNodes(b) {
		return nil
	}
	var keys []string
	places := map[string]Place{}
	for i, key := range g.endKeys {
		if row := &b.rows[i/2]; g.ends[i] == 0 && key != "" && row.Bad == nil && !g.missing[format.Ref(key)] && places[key].Input == nil {
			keys, places[key] = append(keys, key), Place{b.input, row.Line}
		}
	}
	if len(keys) == 0 {
		return nil
	}
	ids, err := g.Target.Find(ctx, keys)
	for i := 0; i < len(ids) && err == nil; i++ {
		if ids[i] != 0 {
			var own graph.NodeID
			own, err = g.createNode(format.Ref(keys[i]), nil, origin{Place: places[keys[i]]})
			g.graph.Foreign[own] = ids[i]
		}
	}
	return err
}

func (g *gatherer) addEdge(b *block, i int) (err error) {
	row, ends := &b.rows[i], [2]graph.NodeID(g.ends[2*i:])
	at := Place{b.input, row.Line}
	var unknown []format.Ref
	for end, ref := range [2]format.Ref{row.From, row.To} {
		if ends[end] == 0 {
			ends[end] = g.lookup(ref) // It may have no key, or have come since the block began.
		}
		switch {
		case ends[end] != 0:
		case g.impliesNodes(b):
			if ends[end], err = g.createNode(ref, g.Labels, origin{Place: at}); err != nil {
				return err
			}
			g.notes.Add("nodes that only edges name", 1)
		case g.EdgesAlone && g.declared == 0:
			if ends[end], err = g.createNode(ref, nil, origin{Place: at}); err != nil {
				return err
			}
			g.graph.Foreign[ends[end]] = 0
			g.notes.Add("nodes that the edges name, and that must come from elsewhere", 1)
		default:
			if unknown = append(unknown, ref); !g.missing[ref] {
				g.missing[format.Ref(strings.Clone(string(ref)))] = true
			}
		}
	}
	if len(unknown) > 0 {
		return g.reject(dangling, row, at, g.missingEndpoint(unknown[0], at))
	}
	if g.Undirected && g.mirrors.folds(ends, row) {
		g.notes.Add("edges left out as the mirror image of an earlier one", 1)
		return nil
	}
	if _, err := g.builder.CreateEdge(ends[0], row.Type, ends[1]); err != nil {
		return err
	}
	return g.addProperties(row)
}

func (g *gatherer) missingEndpoint(ref format.Ref, at Place) error {
	where := "no input has"
	if g.Target != nil {
		where = "is neither in the files nor in the cluster"
	}
	return fmt.Errorf("%v: the edge names the node %s, which %s; add its node file, correct the id, or pass --create-missing",
		at, format.Excerpt(ref.ID()), where)
}

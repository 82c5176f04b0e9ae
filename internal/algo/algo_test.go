package algo_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo"
	"github.com/graftdb/graft/storage"
)

func TestAgainstBruteForce(t *testing.T) {
	for seed := range uint64(25) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random, g := rand.New(rand.NewPCG(seed, 0)), newSample(t)
			g.grow(random, 1+random.IntN(14), random.IntN(25))
			g.checkpoint() // Half of the graph is mapped, and half in the delta.
			g.grow(random, random.IntN(3), random.IntN(25))
			r := g.view()
			for _, direction := range []graph.Direction{graph.Outgoing, graph.Incoming, graph.Both} {
				for _, types := range [][]string{nil, {"A"}, {"C", "A", "C", "Unknown"}, {"Unknown"}} {
					filter := algo.Filter{Direction: direction, Types: types}
					for _, from := range g.nodes {
						g.checkEdges(r, from, filter)
						g.checkNeighbors(r, from, filter)
						g.checkPaths(r, from, filter, "")
						g.checkPaths(r, from, filter, weight)
					}
				}
			}
		})
	}
}

func (g *sample) checkEdges(r storage.Reader, from graph.NodeID, filter algo.Filter) {
	var got, want []graph.EdgeID
	must(g.t, algo.Edges(g.t.Context(), r, from, filter, appendTo(&got)))
	for _, e := range g.edges {
		if leads(e, from, e.To, filter) || leads(e, from, e.From, filter) {
			want = append(want, e.ID)
		}
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		g.t.Fatalf("edges of %d with %v: got %v, want %v", from, filter, got, want)
	}
}

func (g *sample) checkNeighbors(r storage.Reader, from graph.NodeID, filter algo.Filter) {
	hops := g.distances(from, filter, "")
	for _, depth := range []uint32{1, 2, 3, math.MaxUint32} {
		var got, want []graph.NodeID
		must(g.t, algo.Neighbors(g.t.Context(), r, from, filter, depth, appendTo(&got)))
		for id, n := range hops {
			if id != from && n <= float64(depth) {
				want = append(want, id)
			}
		}
		nearestFirst := slices.IsSortedFunc(got, func(a, b graph.NodeID) int { return int(hops[a] - hops[b]) })
		if slices.Sort(want); !nearestFirst || !slices.Equal(slices.Sorted(slices.Values(got)), want) {
			g.t.Fatalf("within %d of %d with %v: got %v, with the distances %v", depth, from, filter, got, hops)
		}
	}
}

func (g *sample) checkPaths(r storage.Reader, from graph.NodeID, filter algo.Filter, weight string) {
	distances := g.distances(from, filter, weight)
	for _, to := range g.nodes {
		path, err := algo.FewestHops(g.t.Context(), r, from, to, filter)
		if weight != "" {
			path, err = algo.LeastWeight(g.t.Context(), r, from, to, filter, weight)
		}
		want, reachable := distances[to]
		if !reachable && errors.Is(err, algo.ErrNoPath) {
			continue
		}
		if !reachable || err != nil || path.Cost != want || path.Nodes[0] != from || path.Nodes[len(path.Nodes)-1] != to || !g.isWalk(path, filter, weight) {
			g.t.Fatalf("from %d to %d with %v by %q: got %v, %v; the distances are %v", from, to, filter, weight, path, err, distances)
		}
	}
}

func TestBadWeightsAreRefused(t *testing.T) {
	for _, value := range []graph.Value{graph.Int(-1), graph.Float(math.NaN()), graph.Float(math.Inf(1)), graph.String("1"), graph.Float(math.MaxFloat64)} {
		g := newSample(t)
		g.update(func(tx *storage.Tx) {
			a, b, c := g.addNode(tx), g.addNode(tx), g.addNode(tx)
			g.addEdge(tx, a, "A", b, graph.Float(math.MaxFloat64))
			g.addEdge(tx, b, "A", c, value)
		})
		if path, err := algo.LeastWeight(t.Context(), g.view(), g.nodes[0], g.nodes[2], algo.Filter{}, weight); !errors.Is(err, graph.ErrInvalid) {
			t.Errorf("%v gave %v, %v", value, path, err)
		}
	}
}

func TestLongSearchesHonourTheirContext(t *testing.T) {
	g := newSample(t)
	g.update(func(tx *storage.Tx) {
		for previous := g.addNode(tx); len(g.nodes) < 5000; previous = g.nodes[len(g.nodes)-1] {
			g.addEdge(tx, previous, "A", g.addNode(tx), graph.Int(1))
		}
	})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, first, last := g.view(), g.nodes[0], g.nodes[len(g.nodes)-1]
	_, byHops := algo.FewestHops(ctx, r, first, last, algo.Filter{})
	_, byWeight := algo.LeastWeight(ctx, r, first, last, algo.Filter{}, weight)
	for i, err := range []error{byHops, byWeight, algo.Neighbors(ctx, r, first, algo.Filter{}, math.MaxUint32, appendTo(new([]graph.NodeID)))} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("search %d gave %v", i, err)
		}
	}
}

func appendTo[ID any](ids *[]ID) func(ID) error {
	return func(id ID) error {
		*ids = append(*ids, id)
		return nil
	}
}

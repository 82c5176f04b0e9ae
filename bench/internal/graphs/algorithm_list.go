package graphs

import (
	"fmt"
	"math"

	"github.com/graftdb/graft/bench/internal/bare"
	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo/analytics"
)

// A fetch turns a result into a value for each node, in the order of the dataset. It is not timed.
type fetch func() []float64

// An algorithm is one row of work, as each system does it.
type algorithm struct {
	work   string
	weight string
	graft  func(*analytics.Graph) (fetch, error)
	bare   func(bare.Graph) fetch

	libraries []string
	method    string
	arguments []any

	// agree returns a test of two systems' values for a node, which is applied to each node in turn.
	agree func() func(a, b float64) bool
}

func (a algorithm) compare(want, got []float64) error {
	if len(want) != len(got) {
		return fmt.Errorf("have %d and %d nodes", len(want), len(got))
	}
	agree := a.agree()
	for node := range want {
		if !agree(want[node], got[node]) {
			return fmt.Errorf("give node %d the values %v and %v", node, want[node], got[node])
		}
	}
	return nil
}

// sameCost takes all that is at least bare.Unreached for infinite.
func sameCost() func(a, b float64) bool {
	return func(a, b float64) bool { return min(a, bare.Unreached) == min(b, bare.Unreached) }
}

// sameGroups accepts any one-to-one renaming.
func sameGroups() func(a, b float64) bool {
	forward, backward := map[float64]float64{}, map[float64]float64{}
	return func(a, b float64) bool {
		if known, seen := forward[a]; seen {
			return known == b
		}
		_, taken := backward[b]
		forward[a], backward[b] = b, a
		return !taken
	}
}

func nearScores() func(a, b float64) bool {
	return func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*a }
}

// floats skips the slots before the first node: in Graft the dataset's node n has the slot n+1.
func floats[T uint32 | float64](values []T, skip int) fetch {
	return func() []float64 {
		converted := make([]float64, len(values)-skip)
		for i, v := range values[skip:] {
			converted[i] = float64(v)
		}
		return converted
	}
}

// depths subtracts 1 from levels, so that 0 becomes bare.Unreached.
func depths(levels []uint32, skip int) fetch {
	return func() []float64 {
		for i := range levels {
			levels[i]--
		}
		return floats(levels, skip)()
	}
}

func algorithms(d *dataset.Dataset) []algorithm {
	source, nodes := uint32(d.Bindings["middle"][0]["id"].(int64)), d.Tables[0].Rows
	const damping, iterations = 0.85, 20
	both := []string{igraph, networKit}
	pageRank := func(work string, ranking analytics.Ranking, libraries []string, plain func(bare.Graph) fetch) algorithm {
		return algorithm{
			work: work, libraries: libraries, method: "page_rank", arguments: []any{damping, ranking.Iterations, ranking.Tolerance}, agree: nearScores,
			graft: func(g *analytics.Graph) (fetch, error) {
				scores, err := g.PageRank(ranking)
				return floats(scores, 1), err
			},
			bare: plain,
		}
	}
	return []algorithm{
		{
			work: "breadth-first search", libraries: both, method: "search", arguments: []any{source}, agree: sameCost,
			graft: func(g *analytics.Graph) (fetch, error) {
				levels, err := g.Search(graph.NodeID(source+1), math.MaxInt)
				return depths(levels, 1), err
			},
			bare: func(g bare.Graph) fetch { return depths(g.Search(source), 0) },
		},
		{
			work: "weighted shortest paths", weight: "weight", libraries: both, method: "shortest_paths", arguments: []any{source}, agree: sameCost,
			graft: func(g *analytics.Graph) (fetch, error) {
				tree, err := g.ShortestPaths(graph.NodeID(source + 1))
				return func() []float64 { return costs(tree, nodes) }, err
			},
			bare: func(g bare.Graph) fetch { return floats(g.ShortestPaths(source), 0) },
		},
		{
			work: "weak components", libraries: both, method: "components", agree: sameGroups,
			graft: func(g *analytics.Graph) (fetch, error) {
				components, err := g.WeakComponents()
				return floats(components, 1), err
			},
			bare: func(g bare.Graph) fetch { return floats(g.Components(), 0) },
		},
		pageRank("PageRank, 20 iterations", analytics.Ranking{Damping: damping, Iterations: iterations}, []string{networKit},
			func(g bare.Graph) fetch { return floats(g.PageRank(damping, iterations), 0) }),
		pageRank("PageRank, to 1e-10", analytics.Ranking{Damping: damping, Iterations: 1000, Tolerance: 1e-10}, both, nil),
	}
}

func costs(tree analytics.Tree, nodes int) []float64 {
	costs := make([]float64, nodes)
	for node := range costs {
		costs[node] = math.Inf(1)
		if step, reached := tree.To(graph.NodeID(node + 1)); reached {
			costs[node] = step.Cost
		}
	}
	return costs
}

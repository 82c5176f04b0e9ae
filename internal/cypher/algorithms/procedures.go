package algorithms

import (
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo/analytics"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// Procedures returns them all.
func Procedures() (procedures []function.Procedure) {
	for _, a := range slices.Concat(searches(), groupings(), measures()) {
		procedures = append(procedures, a.procedure())
	}
	return procedures
}

func integer(name string) function.Parameter {
	return function.Parameter{Name: name, Type: value.TypeInt}
}
func float(name string) function.Parameter {
	return function.Parameter{Name: name, Type: value.TypeFloat}
}

func nodeAnd(fields ...function.Parameter) []function.Parameter {
	return append([]function.Parameter{{Name: "node", Type: value.TypeNode}}, fields...)
}

func searches() []algorithm {
	return []algorithm{{
		name: "algo.bfs", description: "The fewest hops from a node to each that it reaches.",
		nodes: []string{"source"}, fields: nodeAnd(integer("depth")),
		options:  []option{integerOption("maxDepth", 0, func(c *config, n int) { c.maxDepth = n })},
		defaults: config{maxDepth: math.MaxInt},
		run: func(c *call) error {
			levels, err := c.Search(c.nodes[0], c.maxDepth)
			return c.eachNode(err, 1, func(slot int, _ []graph.NodeID, row []value.Value) bool {
				row[0] = value.Int(int64(levels[slot]) - 1)
				return levels[slot] > 0
			})
		},
	}, {
		name: "algo.shortestPaths", description: "The least weight from a node to each that it reaches.",
		nodes: []string{"source"}, options: weighted(),
		fields: nodeAnd(float("cost"), function.Parameter{Name: "previous", Type: value.TypeNode}),
		run: func(c *call) error {
			tree, err := c.ShortestPaths(c.nodes[0])
			return c.eachNode(err, 2, func(slot int, ids []graph.NodeID, row []value.Value) bool {
				step, reached := tree.To(ids[slot])
				if row[0], row[1] = value.Float(step.Cost), (value.Value{}); step.Previous != 0 {
					row[1] = value.Node(step.Previous)
				}
				return reached
			})
		},
	}, {
		name: "algo.shortestPath", description: "A path of the least weight between two nodes.",
		nodes: []string{"source", "target"}, options: weighted(),
		fields: []function.Parameter{{Name: "path", Type: value.TypePath}, float("cost")},
		run: func(c *call) error {
			path, found, err := c.ShortestPath(c.nodes[0], c.nodes[1])
			if found {
				c.yield(value.PathOf(value.Path{Nodes: path.Nodes, Edges: path.Edges}), value.Float(path.Cost))
			}
			return err
		},
	}}
}

func groupings() []algorithm {
	undirected := analytics.Selection{Direction: graph.Both}
	return []algorithm{{
		name: "algo.wcc", description: "The weakly connected components.", fields: nodeAnd(integer("component")),
		run: func(c *call) error { return c.yieldGroups(c.WeakComponents()) },
	}, {
		name: "algo.scc", description: "The strongly connected components.", fields: nodeAnd(integer("component")),
		run: func(c *call) error { return c.yieldGroups(c.StrongComponents()) },
	}, {
		name: "algo.labelPropagation", description: "Communities, by label propagation.", fields: nodeAnd(integer("community")),
		options: weighted(iterationsOption()), defaults: config{selection: undirected, iterations: 10},
		run: func(c *call) error { return c.yieldGroups(c.PropagateLabels(c.iterations)) },
	}, {
		name: "algo.louvain", description: "Communities of high modularity.", fields: nodeAnd(integer("community"), float("modularity")),
		options: weighted(iterationsOption(), numberOption("resolution", "a number from 0 to 1e6",
			func(x float64) bool { return x >= 0 && x <= 1e6 }, func(c *config, x float64) { c.resolution = x })),
		defaults: config{iterations: 10, resolution: 1},
		run: func(c *call) error {
			communities, modularity, err := c.Louvain(c.resolution, c.iterations)
			return c.eachNode(err, 2, func(slot int, ids []graph.NodeID, row []value.Value) bool {
				row[0], row[1] = value.Int(int64(ids[communities[slot]])), value.Float(modularity)
				return true
			})
		},
	}}
}

func measures() []algorithm {
	return []algorithm{{
		name: "algo.pageRank", description: "PageRank, personalised if sources are given.", fields: nodeAnd(float("score")),
		options: weighted(iterationsOption(),
			fractionOption("damping", func(c *config, x float64) { c.damping = x }),
			fractionOption("tolerance", func(c *config, x float64) { c.tolerance = x }),
			option{"sources", "a node or a list of at least one", func(c *config, v value.Value) bool {
				if c.sources = []value.Value{v}; v.Kind() == value.KindList {
					c.sources = v.Items()
				}
				return len(c.sources) > 0
			}}),
		defaults: config{iterations: 100, damping: 0.85, tolerance: 1e-7},
		run:      pageRank,
	}, {
		name: "algo.degree", description: "The number of each node's edges, and the sum of their weights.",
		fields: nodeAnd(integer("degree"), float("strength")), options: weighted(),
		run: func(c *call) error { return c.yieldCounts(c.Degrees()) },
	}, {
		name: "algo.triangles", description: "Each node's triangles and local clustering coefficient.",
		fields: nodeAnd(integer("triangles"), float("coefficient")), defaults: config{selection: analytics.Selection{Direction: graph.Both}},
		run: func(c *call) error { return c.yieldCounts(c.Triangles()) },
	}, {
		name: "algo.betweenness", description: "Betweenness centrality, exact or from a sample.", fields: nodeAnd(float("score")),
		options: weighted(
			integerOption("samples", 1, func(c *config, n int) { c.samples = n }),
			integerOption("seed", 0, func(c *config, n int) { c.seed = uint64(n) })),
		run: func(c *call) error { return c.yieldScores(c.Betweenness(c.samples, c.seed)) },
	}}
}

func pageRank(c *call) error {
	ranking := analytics.Ranking{Damping: c.damping, Iterations: c.iterations, Tolerance: c.tolerance}
	for _, source := range c.sources {
		id, err := c.node("source", source)
		if err != nil {
			return err
		}
		ranking.Sources = append(ranking.Sources, id)
	}
	return c.yieldScores(c.PageRank(ranking))
}

// yieldGroups names each group by the id of a node.
func (c *call) yieldGroups(groups []uint32, err error) error {
	return c.eachNode(err, 1, func(slot int, ids []graph.NodeID, row []value.Value) bool {
		row[0] = value.Int(int64(ids[groups[slot]]))
		return true
	})
}

func (c *call) yieldScores(scores []float64, err error) error {
	return c.eachNode(err, 1, func(slot int, _ []graph.NodeID, row []value.Value) bool {
		row[0] = value.Float(scores[slot])
		return true
	})
}

func (c *call) yieldCounts(counts []int64, measures []float64, err error) error {
	return c.eachNode(err, 2, func(slot int, _ []graph.NodeID, row []value.Value) bool {
		row[0], row[1] = value.Int(counts[slot]), value.Float(measures[slot])
		return true
	})
}

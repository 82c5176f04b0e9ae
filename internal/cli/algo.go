package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
)

// An algorithm is a command that calls one procedure.
type algorithm struct {
	use, procedure, short, example string
	columns                        string // beside those of the node
	best                           string // the order for --top; "" if it has none
	direction                      string // the default; "" if it makes no difference
	weighted                       bool
	flags                          func(*algoCall)
}

func algoCommand() *cobra.Command {
	iterations := func(c *algoCall, usage string) { c.integer("iterations", "iterations", 1, usage) }
	cmd := group("algo", "Run an algorithm over the whole graph", mapped([]algorithm{{
		use: "bfs SOURCE", procedure: "bfs", short: "Count the hops from a node to each that it reaches", example: "ada --type KNOWS --max-depth 3",
		columns: "depth", best: "depth", direction: "out",
		flags: func(c *algoCall) { c.integer("max-depth", "maxDepth", 0, "take at most `N` hops") },
	}, {
		use: "shortest-paths SOURCE", procedure: "shortestPaths", short: "Find the least weight from a node to each that it reaches",
		example: "ada --weight since", columns: "cost", best: "cost", direction: "out", weighted: true,
	}, {
		use: "shortest-path SOURCE TARGET", procedure: "shortestPath", short: "List the nodes of a path of the least weight",
		example: "ada charles --weight since", direction: "out", weighted: true,
	}, {
		use: "wcc", procedure: "wcc", short: "Find the weakly connected components", example: "--label Person --format csv", columns: "component",
	}, {
		use: "scc", procedure: "scc", short: "Find the strongly connected components", example: "--type KNOWS", columns: "component", direction: "out",
	}, {
		use: "pagerank", procedure: "pageRank", short: "Rank the nodes by PageRank", example: "--top 10 --show name",
		columns: "score", best: "score DESC", direction: "out", weighted: true,
		flags: func(c *algoCall) {
			iterations(c, "stop after `N` iterations (default 100)")
			c.number("damping", "damping", "the chance `X` that the walk follows an edge (default 0.85)")
			c.number("tolerance", "tolerance", "stop once the scores together change by less than `X` (default 1e-7)")
			c.cmd.Flags().StringArrayVar(&c.sources, "source", nil, "personalise for the node with this `KEY`; may be repeated")
			c.names = idFlag(c.cmd)
		},
	}, {
		use: "label-propagation", procedure: "labelPropagation", short: "Find communities by label propagation", example: "--iterations 20",
		columns: "community", direction: "both", weighted: true,
		flags: func(c *algoCall) { iterations(c, "stop after `N` iterations (default 10)") },
	}, {
		use: "louvain", procedure: "louvain", short: "Find communities of high modularity", example: "--resolution 2",
		columns: "community, modularity", weighted: true,
		flags: func(c *algoCall) {
			iterations(c, "stop each level after `N` iterations (default 10)")
			c.number("resolution", "resolution", "a higher `X` gives smaller communities (default 1)")
		},
	}, {
		use: "triangles", procedure: "triangles", short: "Count triangles, and measure local clustering", example: "--top 10",
		columns: "triangles, coefficient", best: "triangles DESC", direction: "both",
	}, {
		use: "degree", procedure: "degree", short: "Count each node's edges, and sum their weights", example: "--direction both --top 10",
		columns: "degree, strength", best: "strength DESC", direction: "out", weighted: true,
	}, {
		use: "betweenness", procedure: "betweenness", short: "Measure how many shortest paths pass each node", example: "--samples 100 --top 10",
		columns: "score", best: "score DESC", direction: "out", weighted: true,
		flags: func(c *algoCall) {
			c.integer("samples", "samples", 1, "estimate from the paths of `N` nodes (default all)")
			c.integer("seed", "seed", 0, "draw the samples by this `N`")
		},
	}}, algorithm.command)...)
	cmd.Long = `Run an algorithm on one member, at one revision, and print a row for each node.
Progress goes to standard error. To filter the results or to write them back,
call the procedure of the same name in a query.`
	return cmd
}

func (a algorithm) command() *cobra.Command {
	cmd := &cobra.Command{Use: a.use, Short: a.short}
	cmd.Example = "  graft algo " + cmd.Name() + " " + a.example
	if a.procedure != cmd.Name() {
		cmd.Aliases = []string{a.procedure}
	}
	c, out := &algoCall{algorithm: a, cmd: cmd, config: map[string]any{}}, &queryOutput{cmd: cmd}
	c.addFlags()
	out.addFlags()
	out.conn = clientCommand(cmd, noTimeout, func(ctx context.Context, cl *client.Client, args []string) error {
		return c.run(ctx, cl, args, out)
	})
	out.conn.levelFlag(cmd)
	out.conn.preparations = append(out.conn.preparations, out.checkFlags)
	return cmd
}

package cli

import (
	"context"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

func neighborsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "neighbors KEY",
		Aliases: []string{"neighbours"},
		Short:   "List the nodes within some hops of a node",
		Long:    "List the distinct nodes within --depth hops of a node, nearest first, without\nthe node itself.",
		Example: `  graft neighbors ada
  graft neighbors ada --type KNOWS --direction both --depth 2 --json`,
	}
	names, follow, asJSON := idFlag(cmd), followFlags(cmd), jsonFlag(cmd)
	depth := cmd.Flags().Int("depth", 1, "the most hops to take")
	readCommand(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		start, err := names.node(args[0])
		if err != nil {
			return err
		}
		if *depth < 1 {
			return usagef("--depth is %d; make it at least 1", *depth)
		}
		return printNodes(cmd.OutOrStdout(), c.Neighbors(ctx, start, *follow, *depth), *asJSON)
	})
	return cmd
}

func pathCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "path FROM TO",
		Short: "Find a shortest path between two nodes",
		Long: `Find a path with the fewest edges or, with --weight, the least sum of an edge
property. Edges without that property are not followed. Exits 1 if there is none.`,
		Example: `  graft path ada mary
  graft path 3 65 --type route --weight dist --json`,
	}
	names, follow, asJSON := idFlag(cmd), followFlags(cmd), jsonFlag(cmd)
	weight := cmd.Flags().String("weight", "", "minimise the sum of this edge `PROPERTY`")
	readCommand(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		from, to, err := names.pair(args[0], args[1])
		if err != nil {
			return err
		}
		path, err := c.ShortestPath(ctx, from, to, client.PathOptions{Follow: *follow, Weight: *weight})
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), struct {
				Cost  graph.Value `json:"cost"`
				Nodes []nodeJSON  `json:"nodes"`
				Edges []edgeJSON  `json:"edges"`
			}{costValue(path.Cost), mapped(path.Nodes, toNodeJSON), mapped(path.Edges, toEdgeJSON)})
		}
		return printPath(cmd.OutOrStdout(), path, *weight)
	})
	return cmd
}

// costValue prints a whole cost without a fraction, and an infinite one at all.
func costValue(cost float64) graph.Value {
	if whole, err := strconv.ParseInt(strconv.FormatFloat(cost, 'f', -1, 64), 10, 64); err == nil {
		return graph.Int(whole)
	}
	return graph.Float(cost)
}

func printPath(w io.Writer, path graph.Path, weight string) error {
	t := newTable(w)
	for i, edge := range path.Edges {
		text := edge.Type
		if weight != "" {
			text += " " + weight + "=" + edge.Properties[weight].String()
		}
		arrow := "-[" + text + "]->"
		if edge.From != path.Nodes[i].ID {
			arrow = "<-[" + text + "]-"
		}
		t.row(nodeName(path.Nodes[i]), arrow, nodeName(path.Nodes[i+1]))
	}
	if err := t.flush(); err != nil {
		return err
	}
	if weight == "" {
		return printLine(w, "%s", counted(len(path.Edges), "hop"))
	}
	return printLine(w, "%s, total %s %v", counted(len(path.Edges), "hop"), weight, costValue(path.Cost))
}

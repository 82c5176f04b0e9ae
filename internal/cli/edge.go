package cli

import (
	"context"
	"io"
	"iter"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

func edgeCommand() *cobra.Command {
	return group("edge", "Add, list and delete edges", edgeAddCommand(), edgeListCommand(), edgeDeleteCommand())
}

func edgeAddCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "add FROM TYPE TO [NAME=VALUE]...",
		Short:   "Add an edge between two nodes",
		Long:    "Add an edge between two existing nodes, also if a parallel one exists.\n\n" + propertiesHelp,
		Example: "  graft edge add ada KNOWS charles since=1833",
	}
	names, asJSON := idFlag(cmd), cmd.Flags().Bool("json", false, `print {"id": ...}`)
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		from, to, err := names.pair(args[0], args[2])
		if err != nil {
			return err
		}
		props, err := parseProperties(args[3:])
		if err != nil {
			return err
		}
		var b client.Batch
		edge := b.AddEdge(from, args[1], to, props)
		result, err := commit(ctx, c, &b)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), map[string]graph.EdgeID{"id": result.EdgeID(edge)})
		}
		return printLine(cmd.OutOrStdout(), "Added edge %d: %s -[%s]-> %s", result.EdgeID(edge), args[0], args[1], args[2])
	})
	return cmd
}

func edgeListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list KEY",
		Short:   "List a node's edges, with their ids",
		Example: "  graft edge list ada --type KNOWS --direction both",
	}
	names, follow, asJSON := idFlag(cmd), followFlags(cmd), jsonFlag(cmd)
	readCommand(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		node, err := names.node(args[0])
		if err != nil {
			return err
		}
		return printEdges(cmd.OutOrStdout(), c.EdgesOf(ctx, node, *follow), *asJSON)
	})
	return cmd
}

func printEdges(w io.Writer, edges iter.Seq2[graph.Edge, error], asJSON bool) error {
	if asJSON {
		return printJSONArray(w, edges, toEdgeJSON)
	}
	t := newTable(w, "ID", "FROM ID", "TYPE", "TO ID", "PROPERTIES")
	for edge, err := range edges {
		if err != nil {
			return err
		}
		t.row(edge.ID, edge.From, edge.Type, edge.To, propertiesText(edge.Properties))
	}
	return t.flush()
}

func edgeDeleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "delete ID",
		Short:   "Delete an edge",
		Long:    "Delete an edge. 'graft edge add' and 'graft edge list' print ids.",
		Example: "  graft edge delete 12",
	}
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		id, err := parseID("an edge", args[0])
		if err != nil {
			return err
		}
		var b client.Batch
		b.DeleteEdge(client.EdgeID(graph.EdgeID(id)))
		if _, err := commit(ctx, c, &b); err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Deleted edge %d", id)
	})
	return cmd
}

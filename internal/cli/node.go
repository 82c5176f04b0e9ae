package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

func nodeCommand() *cobra.Command {
	return group("node", "Put, get and delete nodes", nodePutCommand(), nodeGetCommand(), nodeDeleteCommand())
}

func nodePutCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "put KEY [NAME=VALUE]...",
		Short: "Create a node, or update the one that has the key",
		Long:  "Create a node, or update the one that has the key. Its other labels and\nproperties stay.\n\n" + propertiesHelp,
		Example: `  graft node put ada --label Person name="Ada Lovelace" born=1815
  graft node put ada fields='["mathematics","computing"]' born=null`,
	}
	labels := cmd.Flags().StringArray("label", nil, "add this `LABEL`; may be repeated")
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		props, err := parseProperties(args[1:])
		if err != nil {
			return err
		}
		var b client.Batch
		node := b.PutNode(args[0], props, *labels...)
		result, err := commit(ctx, c, &b)
		if err != nil {
			return err
		}
		verb := "Updated"
		if result.Created(node) {
			verb = "Created"
			if name, value, _ := strings.Cut(args[0], "="); name != "" && strings.Trim(value, "=") != "" {
				_ = printLine(cmd.ErrOrStderr(), "note: the first argument, %s, is the node's key and not a property", args[0])
			}
		}
		return printLine(cmd.OutOrStdout(), "%s node %s (id %d)", verb, args[0], result.NodeID(node))
	})
	return cmd
}

func nodeGetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "get KEY",
		Short: "Show a node",
		Example: `  graft node get ada
  graft node get --id 12 --json
  graft node get ada --addr 127.0.0.1:7688 --read stale`,
	}
	names, asJSON := idFlag(cmd), jsonFlag(cmd)
	readCommand(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		ref, err := names.node(args[0])
		if err != nil {
			return err
		}
		node, err := c.Node(ctx, ref)
		if _, idErr := parseID("a node", args[0]); errors.Is(err, graph.ErrNotFound) && idErr == nil && !names.byID {
			return fmt.Errorf("%w\nIf that is the node's id and not its key, add --id", err)
		} else if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), toNodeJSON(node))
		}
		return printNode(cmd.OutOrStdout(), node)
	})
	return cmd
}

func printNode(w io.Writer, node graph.Node) error {
	t := newTable(w)
	t.row("id", node.ID)
	t.row("key", node.Key)
	t.row("labels", strings.Join(node.Labels, ", "))
	heading := "properties"
	for _, name := range slices.Sorted(maps.Keys(node.Properties)) {
		t.row(heading, name+" = "+node.Properties[name].String())
		heading = " "
	}
	return t.flush()
}

func printNodes(w io.Writer, nodes iter.Seq2[graph.Node, error], asJSON bool) error {
	if asJSON {
		return printJSONArray(w, nodes, toNodeJSON)
	}
	t := newTable(w, "ID", "KEY", "LABELS", "PROPERTIES")
	for node, err := range nodes {
		if err != nil {
			return err
		}
		t.row(node.ID, node.Key, strings.Join(node.Labels, ", "), propertiesText(node.Properties))
	}
	return t.flush()
}

func nodeDeleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete KEY",
		Short: "Delete a node",
		Example: `  graft node delete ada --detach
  graft node delete --id 12`,
	}
	names, detach := idFlag(cmd), cmd.Flags().Bool("detach", false, "delete its edges too; without this, a node that has edges stays")
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		node, err := names.node(args[0])
		if err != nil {
			return err
		}
		var b client.Batch
		if *detach {
			b.DeleteNode(node, client.Detach)
		} else {
			b.DeleteNode(node)
		}
		if _, err := commit(ctx, c, &b); errors.Is(err, graph.ErrHasEdges) {
			return fmt.Errorf("%w\n--detach deletes the edges too", err)
		} else if err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Deleted node %s", args[0])
	})
	return cmd
}

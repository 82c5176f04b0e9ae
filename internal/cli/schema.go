package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

func indexCommand() *cobra.Command {
	create := &cobra.Command{
		Use:   "create PROPERTY...",
		Short: "Create an index",
		Long: `Create an index on properties of a label or an edge type. It is built in the
background, and speeds up a 'graft find' on the same properties in the same order.`,
		Example: `  graft index create --label Person born
  graft index create --type route airline dist --name routes`,
	}
	defineCommand(create, func(args []string) (graph.DefinitionKind, []string, error) { return graph.Index, args, nil })
	return group("index", "Create, list and drop indexes", create, listDefinitionsCommand("index", "indexes"), dropCommand("index"))
}

func constraintCommand() *cobra.Command {
	create := &cobra.Command{
		Use:   "create KIND PROPERTY...",
		Short: "Create a constraint",
		Long: `Create a constraint on a label or an edge type. KIND is unique (no two have equal
values for all the properties; this is an index too) or required (each has them).

If the graph breaks the constraint, the command fails and names an element. On a
large graph the check can take minutes. The command is safe to repeat.`,
		Example: `  graft constraint create unique --label Person email
  graft constraint create required --type route dist`,
	}
	defineCommand(create, func(args []string) (kind graph.DefinitionKind, properties []string, err error) {
		if err := choose(&kind, []choice[graph.DefinitionKind]{{"unique", graph.Unique}, {"required", graph.Required}}).Set(args[0]); err != nil {
			return 0, nil, usagef("KIND is %q; %w", args[0], err)
		}
		return kind, args[1:], nil
	})
	return group("constraint", "Create, list and drop constraints", create, listDefinitionsCommand("constraint", "constraints"), dropCommand("constraint"))
}

// nounOf returns the command that deals with a kind of definition.
func nounOf(kind graph.DefinitionKind) string {
	if kind == graph.Index {
		return "index"
	}
	return "constraint"
}

func elementsOf(scope graph.Scope) string {
	if scope.Edges {
		return "edges"
	}
	return "nodes"
}

func defaultName(d graph.Definition) string {
	return strings.Join(append([]string{d.Kind.String(), elementsOf(d.Scope), d.Scope.Name}, d.Properties...), ".")
}

func defineCommand(cmd *cobra.Command, parse func(args []string) (graph.DefinitionKind, []string, error)) {
	scope, asJSON := scopeFlags(cmd), cmd.Flags().Bool("json", false, `print {"name": ...}`)
	name := cmd.Flags().String("name", "", "its `NAME` (default: made from what it covers, like unique.nodes.Person.email)")
	clientCommand(cmd, noTimeout, func(ctx context.Context, c *client.Client, args []string) (err error) {
		d := graph.Definition{Name: *name}
		if d.Kind, d.Properties, err = parse(args); err != nil {
			return err
		}
		if d.Scope, err = scope(); err != nil {
			return err
		}
		if d.Name == "" {
			if d.Name = defaultName(d); len(d.Name) > graph.MaxNameBytes {
				return usagef("the default name would have over %d bytes; give one with --name", graph.MaxNameBytes)
			}
		}
		if err := d.Check(); err != nil {
			return usageError{err}
		}
		if err := c.Define(ctx, d); errors.Is(err, graph.ErrExists) {
			return fmt.Errorf("%w\n'graft index list' and 'graft constraint list' show what there is, and --name gives another name", err)
		} else if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), map[string]string{"name": d.Name})
		}
		return printLine(cmd.OutOrStdout(), "Defined %s %s", nounOf(d.Kind), d.Name)
	})
}

func listDefinitionsCommand(noun, plural string) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the " + plural,
		Long:  "List the " + plural + ". BUILT is no while the member that answers is still building\none's index; until then it scans, with the same results.",
	}
	asJSON := jsonFlag(cmd)
	readCommand(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		schema, err := c.Schema(ctx)
		if err != nil {
			return err
		}
		schema = slices.DeleteFunc(schema, func(d client.DefinitionStatus) bool { return nounOf(d.Kind) != noun })
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), map[string]any{"definitions": mapped(schema, toDefinitionJSON)})
		}
		return printDefinitions(cmd.OutOrStdout(), schema)
	})
	return cmd
}

func printDefinitions(w io.Writer, schema []client.DefinitionStatus) error {
	t := newTable(w, "NAME", "KIND", "LABEL", "EDGE TYPE", "PROPERTIES", "BUILT")
	for _, d := range mapped(schema, toDefinitionJSON) {
		built := "no"
		if d.Built {
			built = "yes"
		}
		t.row(d.Name, d.Kind, d.Label, d.Type, strings.Join(d.Properties, ", "), built)
	}
	return t.flush()
}

func dropCommand(noun string) *cobra.Command {
	cmd := &cobra.Command{Use: "drop NAME", Short: "Drop the " + noun + " of that name"}
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		schema, err := c.Schema(ctx)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(schema, func(d client.DefinitionStatus) bool { return d.Name == args[0] })
		if i < 0 {
			return fmt.Errorf("no %s is named %q; 'graft %[1]s list' shows the names", noun, args[0])
		} else if actual := nounOf(schema[i].Kind); actual != noun {
			return fmt.Errorf("%q is no %s; 'graft %s drop' drops it", args[0], noun, actual)
		}
		if err := c.Drop(ctx, args[0]); err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Dropped %s %s", noun, args[0])
	})
	return cmd
}

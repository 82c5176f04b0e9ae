package cli

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/backup"
)

func watchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Print each committed transaction as a line of JSON, until Ctrl-C",
		Long: `Print whole transactions in revision order, by default from now on. The watch
carries on through failovers and restarts, with no gap or repeat.

With --label or --type it prints only the changes to nodes that have one of the
labels at some point of the transaction, and to edges of one of the types.`,
		Example: `  graft watch
  graft watch --label Person --type KNOWS
  graft watch --from-revision 1200`,
	}
	var options client.WatchOptions
	flags := cmd.Flags()
	flags.Func("from-revision", "start with the transaction of this `REVISION`", func(text string) error {
		revision, err := parseRevision(text)
		options.After = &client.Position{Revision: max(revision, 1) - 1}
		return err
	})
	flags.Func("after", "resume after the `POSITION` of a line; unlike a revision, it is refused after a restore", func(text string) error {
		options.After = &client.Position{}
		return options.After.UnmarshalText([]byte(text))
	})
	flags.Func("label", "the nodes with this `LABEL`; may be repeated", func(name string) error {
		options.Labels = append(options.Labels, name)
		return graph.CheckName("label", name)
	})
	flags.Func("type", "the edges of this `TYPE`; may be repeated", func(name string) error {
		options.EdgeTypes = append(options.EdgeTypes, name)
		return graph.CheckName("edge type", name)
	})
	progress := flags.Bool("progress", false, "also print lines with no changes, whose positions keep a filtered watch from growing too old")
	clientCommand(cmd, noTimeout, func(ctx context.Context, c *client.Client, _ []string) error {
		if flags.Changed("from-revision") && flags.Changed("after") {
			return usagef("give --from-revision or --after, not both")
		}
		return printFeed(ctx, cmd, c, options, *progress)
	})
	return cmd
}

func parseRevision(text string) (uint64, error) {
	revision, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("a revision is a whole number, such as 'graft status' and 'graft watch' show")
	}
	return revision, nil
}

func printFeed(ctx context.Context, cmd *cobra.Command, c *client.Client, options client.WatchOptions, progress bool) error {
	options.Progress = true
	options.Stalled = func(err error) { warner(cmd)(fmt.Errorf("still trying: %w", err)) }
	started := false
	for commit, err := range c.Watch(ctx, options) {
		switch {
		case errors.Is(err, context.Canceled):
			return nil
		case errors.Is(err, client.ErrTooOld):
			return fmt.Errorf("%w\nRead the graph afresh and watch from its revision; the members' --feed-retention sets how much they keep", err)
		case err != nil:
			return err
		case !started:
			started = true
			_ = printLine(cmd.ErrOrStderr(), "Watching after revision %d", commit.Position.Revision)
		}
		if progress || !commit.Time.IsZero() {
			if err := printJSON(cmd.OutOrStdout(), toCommitJSON(commit)); err != nil {
				return err
			}
		}
	}
	return nil
}

type commitJSON struct {
	Revision uint64          `json:"revision"`
	Position client.Position `json:"position"`
	Time     string          `json:"time,omitempty"`
	Changes  []changeJSON    `json:"changes"`
}

type changeJSON struct {
	Kind       string                 `json:"kind"`
	Node       *changedNodeJSON       `json:"node,omitempty"`
	Edge       *changedEdgeJSON       `json:"edge,omitempty"`
	Definition *changedDefinitionJSON `json:"definition,omitempty"`
	Label      string                 `json:"label,omitempty"`
	Property   string                 `json:"property,omitempty"`
	Value      *graph.Value           `json:"value,omitempty"`
	OldKey     *graph.Value           `json:"old_key,omitempty"`
}

type changedNodeJSON struct {
	ID     graph.NodeID `json:"id"`
	Key    *string      `json:"key"`
	Labels []string     `json:"labels"`
}

type changedEdgeJSON struct {
	ID   graph.EdgeID `json:"id"`
	From graph.NodeID `json:"from"`
	To   graph.NodeID `json:"to"`
	Type string       `json:"type"`
}

type changedDefinitionJSON struct {
	Name       string   `json:"name"`
	Kind       string   `json:"kind"`
	Label      string   `json:"label,omitempty"`
	Type       string   `json:"type,omitempty"`
	Properties []string `json:"properties"`
}

func toCommitJSON(c client.Commit) commitJSON {
	j := commitJSON{Revision: c.Position.Revision, Position: c.Position, Changes: mapped(c.Changes, toChangeJSON)}
	if !c.Time.IsZero() {
		j.Time = backup.TimeText(c.Time)
	}
	return j
}

func toChangeJSON(c graph.Change) changeJSON {
	j := changeJSON{Kind: c.Kind.String()}
	switch {
	case c.Definition != nil:
		d := toDefinitionJSON(client.DefinitionStatus{Definition: *c.Definition})
		j.Definition = &changedDefinitionJSON{d.Name, d.Kind, d.Label, d.Type, d.Properties}
	case c.Edge != 0:
		j.Edge = &changedEdgeJSON{c.Edge, c.From, c.To, c.Type}
	default:
		n := toNodeJSON(graph.Node{ID: c.Node, Key: c.Key, Labels: c.Labels})
		j.Node = &changedNodeJSON{c.Node, n.Key, n.Labels}
	}
	switch c.Kind {
	case graph.LabelAdded, graph.LabelRemoved:
		j.Label = c.Name
	case graph.NodePropertySet, graph.EdgePropertySet:
		j.Property, j.Value = c.Name, &c.Value
	case graph.KeySet:
		if j.OldKey = new(graph.Value); c.OldKey != "" {
			*j.OldKey = graph.String(c.OldKey)
		}
	}
	return j
}

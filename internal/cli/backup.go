package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/backup"
)

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup DIR",
		Short: "Save the graph, its schema and its users, and optionally every later change",
		Long: `Write a checked snapshot of one revision, while writes go on. It appears whole or
not at all, and replaces only an earlier snapshot of the same cluster. The check
needs room for a copy of the graph in $TMPDIR.

With --follow the command then archives every change in DIR until Ctrl-C, so that
'graft restore' can stop at any revision or time. Run again, it carries on where
it stopped.`,
		Example: `  graft backup monday
  graft backup this-week --follow
  graft backup rescue --addr 10.0.0.3:7687 --read stale`,
	}
	follow := cmd.Flags().Bool("follow", false, "keep archiving changes after the snapshot")
	clientCommand(cmd, noTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		dir := args[0]
		if dir == "" || dir == "-" {
			return usagef("a backup is a folder; name one")
		}
		if !*follow || !backup.Exists(dir) {
			taken, err := backup.Take(ctx, c, dir)
			if err != nil {
				return err
			}
			err = printLine(cmd.OutOrStdout(), "Backed up revision %d, with %s and %s, to %s",
				taken.Revision, counted(taken.Nodes, "node"), counted(taken.Edges, "edge"), dir)
			if err != nil || !*follow {
				return err
			}
		}
		return followBackup(ctx, cmd, c, dir)
	}).levelFlag(cmd)
	return cmd
}

func followBackup(ctx context.Context, cmd *cobra.Command, c *client.Client, dir string) error {
	started := false
	span, err := backup.Follow(ctx, c, dir, backup.FollowOptions{Warn: warner(cmd), Started: func(span backup.Span) {
		started = true
		_ = printLine(cmd.ErrOrStderr(), "Archiving the changes after revision %d, until Ctrl-C", span.Last.Revision)
	}})
	if started && errors.Is(err, context.Canceled) {
		return printLine(cmd.OutOrStdout(), "%s holds %v", dir, span)
	}
	return err
}

package cli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/internal/backup"
)

func restoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore BACKUP",
		Short: "Make the data directory of a new cluster from a backup or a snapshot",
		Long: `Check a backup, apply its archived changes, and leave the result in a new data
directory. The member that starts there founds a new cluster, with the same ids,
schema and users. Nothing is overwritten, and no cluster need be running.

BACKUP may also be a snapshot from 'graft convert' or 'graft export'. Applying
changes needs room for about three copies of the graph in $TMPDIR.`,
		Example: `  graft restore monday --data /var/lib/graft-new
  graft restore this-week --data graft-data/n1 --to-revision 1199
  graft restore this-week --data new --to-time "2026-03-01 14:30"`,
		Args: expect,
	}
	var target backup.Target
	data := cmd.Flags().String("data", "", "the new member's `DIR`, which must be missing or empty")
	cmd.Flags().Func("to-revision", "stop after the transaction of this `REVISION`", func(text string) error {
		revision, err := parseRevision(text)
		target.Revision = &revision
		return err
	})
	cmd.Flags().Func("to-time", "stop after the last transaction up to this `TIME`, which is local unless it has a zone", func(text string) error {
		at, err := backup.ParseTime(text, time.Local)
		target.Time = &at
		return err
	})
	cmd.RunE = interruptible(func(cmd *cobra.Command, args []string) error {
		if *data == "" {
			return usagef("--data is missing; name the new member's directory")
		} else if target.Revision != nil && target.Time != nil {
			return usagef("give --to-revision or --to-time, not both")
		}
		restored, err := backup.Restore(cmd.Context(), args[0], *data, target)
		if err != nil {
			return err
		}
		return printRestored(cmd, restored, *data)
	})
	return cmd
}

func printRestored(cmd *cobra.Command, r backup.Restored, data string) error {
	if r.Span.Torn {
		warner(cmd)(fmt.Errorf("the archive ends in part of a record, after revision %d, as it does after a crash or while it is being written", r.Span.Last.Revision))
	} else if r.Span.Damage != nil {
		warner(cmd)(fmt.Errorf("the archive is damaged after revision %d: %w", r.Span.Last.Revision, r.Span.Damage))
	}
	committed := ""
	if r.Revision > 0 {
		committed = ", committed at " + backup.TimeText(r.Time) + ","
	}
	out := cmd.OutOrStdout()
	return cmp.Or(printLine(out, "Restored revision %d%s into %s", r.Revision, committed, data), printHowToFound(out, data))
}

func printHowToFound(out io.Writer, data string) error {
	err := cmp.Or(
		printLine(out, "Start the new cluster, with --peers or alone for others to --join. The other members start empty:"),
		printLine(out, "  %s", shellLine("graft", "serve", "--id", memberID(0), "--data", data)),
	)
	if data = filepath.Clean(data); err == nil && filepath.Base(data) == memberID(0) {
		return cmp.Or(printLine(out, "or on this machine:"), printLine(out, "  %s", shellLine("graft", "cluster", "up", "--data", filepath.Dir(data))))
	}
	return err
}

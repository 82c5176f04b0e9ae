package cli

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/internal/backup"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/gather"
)

// unlessOffline adds --data to import, whose way into a running cluster is live.
func unlessOffline(cmd *cobra.Command, reading *reading, live func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	data := cmd.Flags().String("data", "", "write to this missing or empty `DIR`, for the first member of a new cluster")
	offline := interruptible(func(cmd *cobra.Command, paths []string) error {
		if *data == "" {
			return usagef("--data is empty; name the new member's directory")
		}
		for _, flag := range []string{"addr", "timeout", "update", "user"} {
			if cmd.Flags().Changed(flag) {
				return usagef("--%s is for a running cluster, and --data for a new one; leave one out", flag)
			}
		}
		return importOffline(cmd, reading, paths, *data)
	})
	return func(cmd *cobra.Command, paths []string) error {
		if cmd.Flags().Changed("data") {
			return offline(cmd, paths)
		}
		return live(cmd, paths)
	}
}

func importOffline(cmd *cobra.Command, reading *reading, paths []string, data string) error {
	if err := backup.CheckVacant(data); err != nil {
		return err
	}
	ctx, started := cmd.Context(), time.Now()
	counts, outcome := "", "Nothing was written"
	err := reading.with(ctx, paths, func(inputs exchange.Inputs, opts gather.Options) ([]string, error) {
		g, err := inputs.Gather(ctx, opts)
		if err != nil {
			return nil, err
		}
		counts = counted(g.NodeCount(), "node") + " and " + counted(g.EdgeCount(), "edge")
		if err = backup.WriteSeed(ctx, data, func(dir string) error { return g.WriteSeed(ctx, dir) }); err == nil {
			outcome = "The graph is whole in " + data + " all the same"
		}
		return g.Notes, errors.Join(err, g.Close())
	})
	if err != nil {
		return fmt.Errorf("%w\n%s", err, outcome)
	}
	out := cmd.OutOrStdout()
	return cmp.Or(printLine(out, "Imported %s into %s in %v", counts, data, time.Since(started).Round(time.Millisecond)), printHowToFound(out, data))
}

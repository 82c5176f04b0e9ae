package cli

import (
	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
)

// stalenessFlag adds --max-staleness to a command whose --read sets level.
func stalenessFlag(cmd *cobra.Command, level *client.Level) {
	const name = "max-staleness"
	bound := cmd.Flags().Duration(name, 0, "read at the stale level, but see every write that is older than this, such as 5s")
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case !cmd.Flags().Changed(name):
		case *bound < 0:
			return usagef("--%s is negative; give a time such as 5s", name)
		case cmd.Flags().Changed("read") && *level != client.Stale:
			return usagef("--%s bounds only a stale read; leave out --read, or make it stale", name)
		default:
			*level = client.StaleWithin(*bound)
		}
		return nil
	}
}

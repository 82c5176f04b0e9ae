package cli

import "github.com/spf13/cobra"

func feedCommands() []*cobra.Command {
	return []*cobra.Command{watchCommand(), backupCommand(), restoreCommand()}
}

// warner returns a function that prints a problem which does not end the command.
func warner(cmd *cobra.Command) func(error) {
	return func(problem error) { _ = printLine(cmd.ErrOrStderr(), "warning: %v", problem) }
}

package cli

import "github.com/spf13/cobra"

func feedCommands() []*cobra.Command { return nil }

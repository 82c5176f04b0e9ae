// Package cli is the command line of the graft and graft-node programs.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// Run runs graft with the arguments after the program's name, and returns its
// exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	return execute(ctx, rootCommand(), args, stdin, stdout, stderr)
}

// SignalContext returns a context that SIGINT or SIGTERM ends. A second signal
// ends the process at once.
func SignalContext() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}

func rootCommand() *cobra.Command {
	root := group("graft", "A replicated graph database",
		serveCommand("serve", "graft serve"), clusterCommand(), statusCommand(), verifyCommand(), checkpointCommand(),
		nodeCommand(), edgeCommand(), neighborsCommand(), pathCommand(), findCommand(), countCommand(),
		queryCommand(), shellCommand(), algoCommand(), indexCommand(), constraintCommand(), exportCommand(), memberCommand(), versionCommand(),
		refusingScripts(importCommand(), 0), refusingScripts(convertCommand(), 1), refusingScripts(inspectCommand(), 0),
	)
	root.AddCommand(slices.Concat(securityCommands(), feedCommands())...)
	root.Long = `Graft is a property-graph database that survives the loss of a machine.

Results go to standard output, progress and errors to standard error.
The exit status is 0 if done, 1 if failed and 2 for wrong usage.`
	root.Example = `  graft cluster up --example
  graft node put ada --label Person born=1815
  graft node get ada`
	root.Version = version()
	root.SetHelpCommand(helpCommand())
	completeChoices(root)
	return root
}

// helpCommand replaces cobra's, which answers a misspelt name with the general help.
func helpCommand() *cobra.Command {
	return &cobra.Command{
		Use: "help [COMMAND]...", Short: "Show the help of a command",
		RunE: func(help *cobra.Command, args []string) error {
			cmd, rest, err := help.Root().Find(args)
			if err != nil {
				return usageError{err}
			} else if len(rest) > 0 && cmd.HasSubCommands() {
				return errUnknownCommand(cmd, rest[0])
			}
			cmd.InitDefaultHelpFlag()
			return cmd.Help()
		},
	}
}

// group returns a command that only holds others.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: name, Short: short, SuggestionsMinimumDistance: 2,
		Args: cobra.ArbitraryArgs,
		// The flags may be those of the command that was meant.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("a command is missing\n\n%s", strings.TrimSpace(cmd.UsageString()))
			}
			return errUnknownCommand(cmd, args[0])
		},
	}
	cmd.AddCommand(commands...)
	return cmd
}

func execute(ctx context.Context, root *cobra.Command, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root.SetArgs(append([]string{}, args...)) // For nil, cobra would take the process's own.
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(explainFlagError)
	root.SilenceErrors, root.SilenceUsage = true, true
	parsed := false // Cobra's own errors are all about usage, and come before this hook.
	root.PersistentPreRun = func(*cobra.Command, []string) { parsed = true }

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	fmt.Fprintf(stderr, "%s: %s\n", root.Name(), escapeLines(err.Error()))
	if _, usage := errors.AsType[usageError](err); parsed && !usage {
		return exitFailed
	}
	if !cmd.HasSubCommands() || cmd.Flags().NArg() > 0 {
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	}
	return exitUsage
}

// A usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// expect checks the arguments against the words of the command's Use line:
// NAME is required, [NAME] optional, and NAME... repeats.
func expect(cmd *cobra.Command, args []string) error {
	words := strings.Fields(cmd.Use)[1:]
	if len(args) < len(words) && !strings.HasPrefix(words[len(args)], "[") {
		return usagef("%s is missing; the form is: %s", strings.TrimSuffix(words[len(args)], "..."), cmd.UseLine())
	}
	if len(args) > len(words) && !strings.Contains(cmd.Use, "...") {
		return usagef("unexpected argument %q; the form is: %s", args[len(words)], cmd.UseLine())
	}
	return nil
}

package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/gather"
)

const aboutOutput = `The output appears whole or not at all, and replaces an earlier one. If its format
cannot hold part of the graph, the command fails and says how much, unless given
--lossy. A snapshot holds everything. The work needs room for about three copies
of the graph in $TMPDIR.`

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export PATH",
		Short: "Write the cluster's graph to a file or a snapshot directory",
		Long:  "Write the graph at one revision, while writes go on.\n\n" + aboutOutput,
		Example: `  graft export routes
  graft export routes.jsonl.gz
  graft export tables --format csv
  graft export routes.csr --weight dist --lossy`,
	}
	var opts exchange.WriteOptions
	writeFlags(cmd, &opts, "format", "to")
	weightTypeFlag(cmd, &opts.WeightType)
	clientCommand(cmd, noTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		if opts.WeightType != "" && opts.Weight == "" {
			return usagef("--weight-type has no effect alone; name the property with --weight")
		}
		defer outliveBrokenPipe()()
		opts.Stdout = cmd.OutOrStdout()
		output, err := exchange.NewOutput(args[0], opts)
		if err != nil {
			return usageError{err}
		}
		result, revision, err := exchange.Export(ctx, c, output)
		if err != nil {
			return err
		}
		printNotes(cmd, result.Notes)
		return printResult(cmd, result, fmt.Sprintf("Exported revision %d", revision), args[0])
	}).levelFlag(cmd)
	return cmd
}

func convertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert [INPUT...] OUTPUT",
		Short: "Convert files to another format, with no cluster",
		Long:  "Read the inputs as 'graft import' does, and write their graph as 'graft export' does.\n\n" + aboutOutput,
		Example: `  graft convert nodes.csv edges.csv routes
  graft convert routes.graphml routes.parquet
  graft convert routes - --to dot`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("OUTPUT is missing; the form is: %s", cmd.UseLine())
			}
			return nil
		},
	}
	var write exchange.WriteOptions
	reading := newReading(cmd, "from")
	reading.writingFlags()
	writeFlags(cmd, &write, "to", "format")
	cmd.RunE = reading.unlessDryRun(1, interruptible(func(cmd *cobra.Command, args []string) error {
		defer outliveBrokenPipe()()
		paths, target := args[:len(args)-1], args[len(args)-1]
		write.WeightType, write.Stdout = reading.options.WeightType, cmd.OutOrStdout()
		output, err := exchange.NewOutput(target, write)
		if err != nil {
			return usageError{err}
		}
		var result exchange.Result
		err = reading.with(cmd.Context(), paths, func(inputs exchange.Inputs, opts gather.Options) (_ []string, err error) {
			result, err = exchange.Convert(cmd.Context(), inputs, opts, output)
			return result.Notes, err
		})
		if err != nil {
			return err
		}
		return printResult(cmd, result, "Converted a graph", target)
	}))
	return cmd
}

// outliveBrokenPipe makes a closed standard output an error, until stop is called. The
// signal would end the process, and leave its copy of the graph in the temporary folder.
func outliveBrokenPipe() (stop func()) {
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, syscall.SIGPIPE)
	return func() { signal.Stop(caught) }
}

func printResult(cmd *cobra.Command, result exchange.Result, done, path string) error {
	w, place := cmd.OutOrStdout(), fmt.Sprint("the ", result.Format, " ", path)
	if path == "-" {
		w, place = cmd.ErrOrStderr(), "standard output"
	}
	return printLine(w, "%s, with %s and %s, to %s", done, counted(result.Nodes, "node"), counted(result.Edges, "edge"), place)
}

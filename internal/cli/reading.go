package cli

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/gather"
)

// A reading is how a command takes its input files.
type reading struct {
	cmd     *cobra.Command
	options exchange.ReadOptions
	gather  gather.Options
	skip    bool
	rejects gather.RejectsFile
	dryRun  bool
}

// newReading adds the flags that every command which reads files has.
func newReading(cmd *cobra.Command, formatFlag string) *reading {
	r := &reading{cmd: cmd}
	readFlags(cmd, &r.options, formatFlag)
	cmd.Flags().BoolVar(&r.gather.Undirected, "undirected", false, "keep one edge of each pair that differ only in direction")
	cmd.Flags().BoolVar(&r.gather.CreateMissing, "create-missing", false, "make a node of each endpoint that has none")
	return r
}

// writingFlags adds those of a command that writes what it has read.
func (r *reading) writingFlags() {
	flags := r.cmd.Flags()
	flags.BoolVar(&r.skip, "skip-bad-rows", false, "go on without bad rows, and list them in a file")
	flags.StringVar(&r.rejects.Path, "rejects", "", "the `FILE` for those rows, as JSON lines (default rejected.jsonl)")
	flags.BoolVar(&r.dryRun, "dry-run", false, "check the input and say how it would be read; write nothing")
}

// with opens the inputs for use, and then says how they were read. use returns further notes.
func (r *reading) with(ctx context.Context, paths []string, use func(exchange.Inputs, gather.Options) ([]string, error)) error {
	if r.rejects.Path != "" && !r.skip {
		return usagef("--rejects has no effect alone; add --skip-bad-rows")
	}
	if err := r.rejects.Check(); err != nil {
		return err
	}
	opts, rejected := r.gather, 0
	opts.Labels = r.options.Labels
	if r.skip {
		opts.Reject = func(rejection gather.Rejection) error {
			if rejected++; r.dryRun {
				return nil
			}
			return r.rejects.Add(rejection)
		}
	}
	r.options.Stdin = r.cmd.InOrStdin()
	inputs, err := exchange.Open(ctx, paths, r.options)
	if err != nil {
		return err
	}
	defer inputs.Close()
	notes, err := use(inputs, opts)
	err = errors.Join(err, r.rejects.Close())
	if rejected > 0 && !r.dryRun && r.rejects.Path != "" {
		notes = append(notes, "the skipped rows are listed in "+r.rejects.Path)
	}
	w := r.cmd.ErrOrStderr()
	if r.dryRun {
		w = r.cmd.OutOrStdout()
	}
	printDecisions(w, inputs)
	for _, note := range append(inputs.Notes(), notes...) {
		_ = printLine(w, "note: %s", note)
	}
	return err
}

func printDecisions(w io.Writer, inputs exchange.Inputs) {
	for _, input := range inputs {
		decisions := input.Describe().Decisions
		if len(decisions) > 0 {
			_ = printLine(w, "%s: %s", input.Path, input.Format)
		}
		for _, decision := range decisions {
			_ = printLine(w, "  %s", decision)
		}
	}
}

func (r *reading) inspect(paths []string) (report exchange.Report, err error) {
	err = r.with(r.cmd.Context(), paths, func(inputs exchange.Inputs, opts gather.Options) ([]string, error) {
		report, err = inputs.Inspect(r.cmd.Context(), opts)
		return report.Notes, err
	})
	return report, err
}

// unlessDryRun is for a command whose arguments are inputs, and then so many outputs.
func (r *reading) unlessDryRun(outputs int, run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	dryRun := interruptible(func(cmd *cobra.Command, args []string) error {
		report, err := r.inspect(args[:len(args)-outputs])
		if err == nil {
			err = printReport(cmd.OutOrStdout(), report)
		}
		if err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "This was a dry run; nothing was written")
	})
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == outputs && r.options.Mapping == "" {
			return usagef("the input is missing; name a file, a folder or -, or give --mapping. The form is: %s", cmd.UseLine())
		}
		if r.dryRun {
			return dryRun(cmd, args)
		}
		return run(cmd, args)
	}
}

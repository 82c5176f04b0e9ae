package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/format"
)

// nameFlag adds a flag that takes one of names. Its usage gets them for %v.
func nameFlag[T ~string](cmd *cobra.Command, target *T, flag, usage string, names ...T) {
	choices := mapped(names, func(name T) choice[T] { return choice[T]{string(name), name} })
	cmd.Flags().Var(choose(target, choices), flag, fmt.Sprintf(usage, names))
}

// readFlags adds the flags of a command that reads files.
func readFlags(cmd *cobra.Command, opts *exchange.ReadOptions, formatFlag string) {
	nameFlag(cmd, &opts.Format, formatFlag, "the input's `FORMAT`, if its content misleads: one of %v", exchange.Readable()...)
	cmd.Flags().StringVar(&opts.Encoding, "encoding", "", "the `NAME` of the text's encoding, if it is not UTF-8 or UTF-16")
	cmd.Flags().BoolVar(&opts.DecimalComma, "decimal-comma", false, "read 1,234 as a fraction, where a file leaves that open")
	nameFlag(cmd, &opts.KeyType, "key-type", "the `TYPE` of a snapshot's keys: one of %v (default string)", "string", "int64", "int32", "uint64", "uuid")
	nameFlag(cmd, &opts.Dialect, "dialect", "the `DIALECT` of a LORASNAP file: one of %v (default A)", "A", "B")
	weightTypeFlag(cmd, &opts.WeightType)
}

func weightTypeFlag(cmd *cobra.Command, target *format.WeightType) {
	nameFlag(cmd, target, "weight-type", "the `TYPE` of the weights in a snapshot or CSR file (default a float, if one fits):\none of %v", format.WeightTypes()...)
}

// writeFlags adds the flags of a command that writes a file. --to and --format are the same.
func writeFlags(cmd *cobra.Command, opts *exchange.WriteOptions, shown, hidden string) {
	for _, flag := range []string{shown, hidden} {
		nameFlag(cmd, &opts.Format, flag, "the output's `FORMAT`: one of %v\n(default by the extension; with none, snapshot)", exchange.Writable()...)
	}
	cmd.Flags().Lookup(hidden).Hidden = true
	cmd.Flags().StringVar(&opts.Weight, "weight", "", "write this edge `PROPERTY` as the weight of a snapshot or CSR file")
	cmd.Flags().BoolVar(&opts.Lossy, "lossy", false, "leave out what the format cannot hold, instead of failing")
}

// interruptible words Ctrl-C for a command that changes nothing until it is done.
func interruptible(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if errors.Is(err, context.Canceled) {
			return errors.New("interrupted; nothing was written")
		}
		return err
	}
}

func printNotes(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		_ = printLine(cmd.ErrOrStderr(), "note: %s", note)
	}
}

package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/format"
)

// nameFlag adds a flag that takes one of names. Its usage gets them for %v.
func nameFlag[T ~string](cmd *cobra.Command, target *T, flag, usage string, names ...T) {
	choices := mapped(names, func(name T) choice[T] { return choice[T]{string(name), name} })
	cmd.Flags().Var(choose(target, choices), flag, fmt.Sprintf(usage, names))
}

// formatFlag adds a flag that takes one of formats, or "json" for jsonl.
func formatFlag(cmd *cobra.Command, target *exchange.Format, flag, usage string, formats []exchange.Format) {
	choices := mapped(formats, func(f exchange.Format) choice[exchange.Format] { return choice[exchange.Format]{string(f), f} })
	choices = append(choices, choice[exchange.Format]{exchange.JSONAlias, exchange.JSONL})
	cmd.Flags().Var(choose(target, choices), flag, fmt.Sprintf(usage, formats))
}

// A checkedFlag hands each of its values to a function that may refuse it.
type checkedFlag func(string) error

func (f checkedFlag) Set(text string) error { return f(text) }
func (checkedFlag) String() string          { return "" }
func (checkedFlag) Type() string            { return "string" }

func parsedFlag[T any](target *T, parse func(string) (T, error)) checkedFlag {
	return func(text string) (err error) {
		*target, err = parse(text)
		return err
	}
}

// readFlags adds the flags of a command that reads files.
func readFlags(cmd *cobra.Command, opts *exchange.ReadOptions, formatName string) {
	flags := cmd.Flags()
	formatFlag(cmd, &opts.Format, formatName, "the input's `FORMAT`, if its content misleads:\none of %v", exchange.Readable())
	flags.StringVar(&opts.Mapping, "mapping", "", "a YAML or JSON `FILE` that lists inputs, each with settings of its own")
	flags.StringVar(&opts.Sheet, "sheet", "", "the `NAME` of the one sheet to read of a workbook")
	flags.Var(parsedFlag(&opts.Encoding, exchange.ParseEncoding), "encoding", "the `NAME` of the text's encoding, if it is not UTF-8, UTF-16 or Windows-1252")
	flags.Var(checkedFlag(func(text string) error {
		labels, err := exchange.ParseLabels(text)
		opts.Labels = append(opts.Labels, labels...)
		return err
	}), "label", "a `LABEL` for every node; may be repeated")
	flags.Var(parsedFlag(&opts.Type, exchange.ParseType), "type", "the `TYPE` of edges that have none (default "+format.DefaultEdgeType+")")
	flags.Var(parsedFlag(&opts.IDSpace, exchange.ParseSpace), "id-space", "make each id the key `SPACE`:id, to keep it apart from those of other imports")
	flags.Var(parsedFlag(&opts.FromSpace, exchange.ParseSpace), "from-space", "the id `SPACE` of the edges' sources (default --id-space)")
	flags.Var(parsedFlag(&opts.ToSpace, exchange.ParseSpace), "to-space", "the id `SPACE` of the edges' targets (default --id-space)")
	columnFlags(cmd, &opts.TableOptions)
	cellFlags(cmd, &opts.ReadOptions)
	nameFlag(cmd, &opts.KeyType, "key-type", "the `TYPE` of a snapshot's keys: one of %v (default string)", "string", "int64", "int32", "uint64", "uuid")
	nameFlag(cmd, &opts.Dialect, "dialect", "the `DIALECT` of a LORASNAP file: one of %v (default A)", "A", "B")
	weightTypeFlag(cmd, &opts.WeightType)
}

// columnFlags adds the flags that say what a table's columns are.
func columnFlags(cmd *cobra.Command, opts *format.TableOptions) {
	flags := cmd.Flags()
	flags.Var(parsedFlag(&opts.Columns, exchange.ParseColumns), "columns", "the `HEADINGS` of a file that has no header, such as id,name")
	flags.StringVar(&opts.KeyColumn, "key", "", "the `COLUMN` of the nodes' keys")
	flags.StringVar(&opts.FromColumn, "from-column", "", "the `COLUMN` of the edges' sources")
	flags.StringVar(&opts.ToColumn, "to-column", "", "the `COLUMN` of the edges' targets")
	flags.StringVar(&opts.LabelColumn, "label-column", "", "the `COLUMN` of the nodes' labels")
	flags.StringVar(&opts.TypeColumn, "type-column", "", "the `COLUMN` of the edges' types")
	flags.Var(checkedFlag(func(text string) error {
		at := strings.LastIndexByte(text, '=')
		if at <= 0 || at == len(text)-1 {
			return errors.New("give a heading and a type, such as zip=string")
		}
		if opts.Types == nil {
			opts.Types = map[string]string{}
		}
		opts.Types[text[:at]] = text[at+1:]
		return nil
	}), "column-type", "a column's type, as `HEADING=TYPE`, such as zip=string or notes=ignore; may be repeated")
}

// cellFlags adds the flags that say how a table's values are written.
func cellFlags(cmd *cobra.Command, opts *format.ReadOptions) {
	flags := cmd.Flags()
	flags.Var(parsedFlag(&opts.Delimiter, exchange.ParseDelimiter), "delimiter", "the `CHARACTER` between cells, or the word tab or space")
	flags.Var(parsedFlag(&opts.ArrayDelimiter, exchange.ParseDelimiter), "array-delimiter", "the `CHARACTER` between the items of a list (default ;)")
	flags.StringArrayVar(&opts.Null, "null", nil, "a `TEXT` that stands for no value; may be repeated")
	flags.BoolVar(&opts.DecimalComma, "decimal-comma", false, "read 1,234 as a fraction, where a file leaves that open")
	nameFlag(cmd, &opts.DateOrder, "date-order", "the `ORDER` of a date such as 03/04/2025: one of %v", "dmy", "mdy")
}

func weightTypeFlag(cmd *cobra.Command, target *format.WeightType) {
	nameFlag(cmd, target, "weight-type", "the `TYPE` of the weights in a snapshot or CSR file (default a float, if one fits):\none of %v", format.WeightTypes()...)
}

// writeFlags adds the flags of a command that writes a file. --to and --format are the same.
func writeFlags(cmd *cobra.Command, opts *exchange.WriteOptions, shown, hidden string) {
	for _, flag := range []string{shown, hidden} {
		formatFlag(cmd, &opts.Format, flag, "the output's `FORMAT`: one of %v\n(default by the extension; with none, snapshot)", exchange.Writable())
	}
	cmd.Flags().Lookup(hidden).Hidden = true
	cmd.Flags().StringVar(&opts.Weight, "weight", "", "write this edge `PROPERTY` as the weight of a snapshot, CSR file or edge list")
	cmd.Flags().BoolVar(&opts.Spreadsheet, "spreadsheet", false, "keep a spreadsheet from taking text in CSV files for a formula")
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

package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/rivo/uniseg"
	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/cypher/fault"
)

type resultFormat int

const (
	tableFormat resultFormat = iota
	csvFormat
	jsonFormat
)

// A resultWriter prints one result. Its errors are those of the buffer that it writes to.
type resultWriter interface {
	row(values []any) error
	// end is told whether all the rows have come.
	end(summary client.Summary, complete bool) error
}

// A queryOutput is the shell.Output of a command.
type queryOutput struct {
	cmd         *cobra.Command
	conn        *connection
	format      resultFormat
	spreadsheet bool
	printed     bool // some result
}

func (o *queryOutput) addFlags() {
	o.cmd.Flags().Var(choose(&o.format, []choice[resultFormat]{{"table", tableFormat}, {"csv", csvFormat}, {"json", jsonFormat}}),
		"format", "the `FORMAT` of results: table, csv or json")
	o.cmd.Flags().BoolVar(&o.spreadsheet, "spreadsheet", false, "keep a spreadsheet from taking text in CSV for a formula")
}

func (o *queryOutput) checkFlags() error {
	if o.spreadsheet && o.format != csvFormat {
		return usagef("--spreadsheet is for CSV; add --format csv")
	}
	return nil
}

func (o *queryOutput) Result(rows *client.Rows, start time.Time) error {
	out := bufio.NewWriter(o.cmd.OutOrStdout())
	w, count := o.newWriter(out, rows.Columns()), 0
	for ; rows.Next(); count++ {
		if err := w.row(rows.Values()); err != nil {
			return err
		}
	}
	summary := rows.Summary()
	if err := cmp.Or(w.end(summary, rows.Err() == nil), out.Flush(), rows.Err()); err != nil {
		return err
	}
	if summary.Plan != nil && o.format != jsonFormat {
		planOutput := o.cmd.OutOrStdout()
		if o.format == csvFormat {
			planOutput = o.cmd.ErrOrStderr()
		}
		if err := printPlan(planOutput, summary); err != nil {
			return err
		}
	}
	for _, warning := range summary.Warnings {
		o.Note("warning: " + warning.Message)
	}
	outcome := "Done"
	if summary.Plan != nil && !summary.Profiled {
		outcome = "Planned"
	} else if len(rows.Columns()) > 0 {
		outcome = counted(count, "row")
	}
	o.Note(fmt.Sprintf("%s in %v%s", outcome, time.Since(start).Round(100*time.Microsecond), countersText(summary)))
	return nil
}

func (o *queryOutput) newWriter(out *bufio.Writer, columns []string) resultWriter {
	first := !o.printed
	o.printed = o.printed || len(columns) > 0
	switch o.format {
	case jsonFormat:
		return newJSONResult(out, columns)
	case csvFormat:
		return newCSVResult(out, columns, o.spreadsheet, first)
	default:
		// On a terminal, the line of the timing parts one table from the next.
		if !first && len(columns) > 0 && !isTerminal(o.cmd.OutOrStdout()) {
			_ = out.WriteByte('\n')
		}
		return tableResult{newGrid(out, columns)}
	}
}

func (o *queryOutput) Params(params client.Params) error {
	if len(params) == 0 {
		o.Note("No parameters are set")
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if err := o.Text(escape(nameText(name) + " => " + cypherText(params[name]))); err != nil {
			return err
		}
	}
	return nil
}

// Text keeps out of CSV and JSON.
func (o *queryOutput) Text(text string) error {
	w := o.cmd.OutOrStdout()
	if o.format != tableFormat {
		w = o.cmd.ErrOrStderr()
	}
	_, err := io.WriteString(w, text+"\n")
	return err
}

func (o *queryOutput) Note(text string) { _ = printLine(o.cmd.ErrOrStderr(), "%s", text) }

func (o *queryOutput) Error(err error) {
	fmt.Fprintln(o.cmd.ErrOrStderr(), escapeLines(o.conn.advise(o.cmd, explainFault(err)).Error()))
}

func countersText(s client.Summary) string {
	var parts []string
	for _, c := range []struct {
		n               int64
		one, many, verb string
	}{
		{s.NodesCreated, "node", "nodes", "created"}, {s.NodesDeleted, "node", "nodes", "deleted"},
		{s.EdgesCreated, "edge", "edges", "created"}, {s.EdgesDeleted, "edge", "edges", "deleted"},
		{s.LabelsAdded, "label", "labels", "added"}, {s.LabelsRemoved, "label", "labels", "removed"},
		{s.PropertiesSet, "property", "properties", "set"},
		{s.IndexesAdded, "index", "indexes", "added"}, {s.IndexesRemoved, "index", "indexes", "removed"},
		{s.ConstraintsAdded, "constraint", "constraints", "added"}, {s.ConstraintsRemoved, "constraint", "constraints", "removed"},
	} {
		if c.n == 1 {
			parts = append(parts, "1 "+c.one+" "+c.verb)
		} else if c.n > 1 {
			parts = append(parts, humanize.Comma(c.n)+" "+c.many+" "+c.verb)
		}
	}
	if len(parts) == 0 {
		return ""
	}
	return ": " + strings.Join(parts, ", ")
}

// caretLines matches a line of a query, and the caret under it.
var caretLines = regexp.MustCompile(`(?m)^(.*)\n( *)\^$`)

// explainFault fits the error of a query to the command line.
func explainFault(err error) error {
	switch e, ok := errors.AsType[*client.Error](err); {
	case ok && e.Type == string(fault.ParameterMissing):
		return fmt.Errorf("%s\n--param NAME=JSON or ':param NAME => EXPR' gives a parameter its value", alignCaret(err.Error()))
	case ok && e.Line > 0:
		return errors.New(alignCaret(err.Error()))
	default:
		return err
	}
}

// alignCaret moves the caret of a query's error, which a member has indented by
// one space to a character, to where the terminal shows that character.
func alignCaret(message string) string {
	return caretLines.ReplaceAllStringFunc(message, func(lines string) string {
		excerpt, caret, _ := strings.Cut(lines, "\n")
		runes := []rune(excerpt)
		before := escape(string(runes[:min(len(runes), len(caret)-1)]))
		return excerpt + "\n" + strings.Repeat(" ", uniseg.StringWidth(before)) + "^"
	})
}

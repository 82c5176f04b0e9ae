package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
)

func inspectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect [PATH...]",
		Short: "Check files or a snapshot directory, and say what they hold",
		Long: `Read the whole input as 'graft import' would, with no cluster, and change nothing.
Counts leave out deleted elements. An input without keys has the nodes that some
edge or record mentions.`,
		Example: `  graft inspect graph.kgl-wal
  graft inspect store/snapshot --key-type int64 --json`,
		Args: expect,
	}
	reading := newReading(cmd, "format")
	asJSON := jsonFlag(cmd)
	cmd.RunE = reading.unlessDryRun(0, interruptible(func(cmd *cobra.Command, args []string) error {
		report, err := reading.inspect(args)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), toReportJSON(report))
		}
		return printReport(cmd.OutOrStdout(), report)
	}))
	return cmd
}

type reportJSON struct {
	Format  exchange.Format  `json:"format"`
	Nodes   int              `json:"nodes"`
	Edges   int              `json:"edges"`
	Labels  map[string]int   `json:"labels"`
	Types   map[string]int   `json:"types"`
	Schema  []definitionJSON `json:"schema"`
	Details map[string]any   `json:"details,omitempty"`
	Notes   []string         `json:"notes"`
}

func toReportJSON(r exchange.Report) reportJSON {
	schema := mapped(r.Schema, func(d graph.Definition) definitionJSON {
		return toDefinitionJSON(client.DefinitionStatus{Definition: d})
	})
	return reportJSON{r.Format, r.Nodes, r.Edges, r.Labels, r.Types, schema, r.Details, append(append([]string{}, r.InputNotes...), r.Notes...)}
}

func printReport(w io.Writer, r exchange.Report) error {
	t := newTable(w)
	t.row("format", r.Format)
	t.row("nodes", r.Nodes)
	t.row("edges", r.Edges)
	t.row("labels", countsText(r.Labels))
	t.row("types", countsText(r.Types))
	for _, d := range r.Schema {
		t.row(d.Kind, fmt.Sprintf("%s on %s(%s)", d.Name, d.Scope.Name, strings.Join(d.Properties, ", ")))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Details)) {
		text, err := json.Marshal(r.Details[name])
		if err != nil {
			return err
		}
		t.row(strings.ReplaceAll(name, "_", " "), strings.Trim(string(text), `"`))
	}
	return t.flush()
}

func countsText(counts map[string]int) string {
	return strings.Join(mapped(slices.Sorted(maps.Keys(counts)), func(name string) string {
		return fmt.Sprintf("%s (%d)", name, counts[name])
	}), ", ")
}

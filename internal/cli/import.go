package cli

import (
	"cmp"
	"context"
	"io"
	"os"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/load"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE...",
		Short: "Load files into the cluster",
		Long: `Load snapshot directories, CSR, LORASNAP and KWAL files, and Gremlin-style CSV,
in any order. Their content tells the format.

A CSV file of nodes has the columns ~id and ~label; one of edges has ~from, ~to
and ~label. Other columns are properties, typed like dist:int. A node's ~id
becomes its key; an edge's is not kept.

Every file is checked before anything is written. The writing takes many
transactions, so readers may see a part. Importing the same files again doubles
nothing, and finishes an import that was cut short:

  - A node updates the one that has its key. One with no key is always added.
  - An edge that is alone in the files with its source, type and target updates
    such an edge of the cluster, if there is one.
  - Parallel edges are all kept. Each is added unless the cluster already has
    one like it, with the same properties.

A node or an edge may have 12 MiB.`,
		Example: `  graft import nodes.csv edges.csv
  graft import --encoding windows-1252 people.csv
  graft import --key-type int64 store/snapshot`,
	}
	var options load.Options
	readFlags(cmd, &options.Read, "format")
	conn := clientCommand(cmd, noTimeout, func(ctx context.Context, c *client.Client, paths []string) error {
		started, bar := time.Now(), progress{w: cmd.ErrOrStderr()}
		if isTerminal(bar.w) {
			options.Progress = bar.show
		}
		summary, err := load.Files(ctx, c, paths, options)
		bar.clear()
		printNotes(cmd, summary.Notes)
		if err != nil {
			return err
		}
		schema := ""
		if summary.Definitions > 0 {
			schema = ", with " + counted(summary.Definitions, "schema definition") + ","
		}
		return printLine(cmd.OutOrStdout(), "Imported %s and %s%s in %v",
			countText(summary.Nodes, "node"), countText(summary.Edges, "edge"), schema, time.Since(started).Round(time.Millisecond))
	})
	// A cluster under a large load slows its writers while it takes a checkpoint.
	conn.options.MemberTimeout = 6 * time.Second
	conn.options.RetryFor = 2 * retryFor
	return cmd
}

func countText(count load.Count, noun string) string {
	if count.Existing == 0 {
		return counted(count.Total, noun)
	}
	return counted(count.Total, noun) + " (" + humanize.Comma(int64(count.Existing)) + " already there)"
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// A progress draws one bar for each stage of a load.
type progress struct {
	w     io.Writer
	stage load.Stage
	bar   *progressbar.ProgressBar
}

func (p *progress) show(now load.Progress) {
	if now.Stage != p.stage {
		p.clear()
		const unknown = -1
		p.stage, p.bar = now.Stage, progressbar.NewOptions(cmp.Or(now.Total, unknown),
			progressbar.OptionSetWriter(p.w), progressbar.OptionSetDescription(string(now.Stage)), progressbar.OptionShowCount(),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionThrottle(100*time.Millisecond))
	}
	_ = p.bar.Set(now.Done) // A bar that cannot be drawn is no reason to stop.
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

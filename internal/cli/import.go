package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/gather"
	"github.com/graftdb/graft/internal/load"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import [FILE...]",
		Short: "Load files into the cluster, or into the data directory of a new one",
		Long: `Load CSV files (plain, Gremlin, neo4j-admin or LDBC), workbooks, Parquet, JSON,
GraphML, edge lists, and snapshot, CSR, LORASNAP and KWAL files, in any order.
Their content tells the format. A FILE may be compressed with gzip or zstd, or be
a folder, or - for standard input. NAME=FILE gives a file's nodes a label, or its
edges a type. --dry-run shows how the input would be read, and needs no cluster.

Every file is checked before anything is written. The writing takes many
transactions, so readers may see a part. Importing the same files again finishes
an import that was cut short, and doubles nothing:

  - A node updates the one that has its key.
  - An edge is added unless the cluster has one like it, with the same properties.
  - Only nodes with no key are added again, once an import of them has finished.

With --data the files go into a new data directory, with no cluster, and the member
that starts there founds one. For a large graph that is many times faster.

A node or an edge may have 12 MiB. The work needs room for about two copies of
the properties in $TMPDIR.`,
		Example: `  graft import nodes.csv edges.csv
  graft import Person=people.csv Company=companies.csv WORKS_AT=jobs.csv
  graft import --from-column caller --to-column callee --type CALLED calls.xlsx
  graft import --dry-run ldbc/
  graft import --data graft-data/n1 nodes.csv edges.csv`,
	}
	var options load.Options
	reading := newReading(cmd, "format")
	reading.writingFlags()
	cmd.Flags().BoolVar(&options.Update, "update", false, "change the cluster's nodes and edges where the files differ, though the match may be chance")
	cmd.Flags().StringVar(&options.JournalDir, "journal", "", "the `FOLDER` that remembers nodes with no key until their import is done\n(default graft/imports in the user's cache folder)")
	conn := clientCommand(cmd, noTimeout, func(ctx context.Context, c *client.Client, paths []string) error {
		started, bar := time.Now(), progress{w: cmd.ErrOrStderr()}
		options.JournalDir, options.Progress = cmp.Or(options.JournalDir, defaultJournalDir()), bar.show
		var summary load.Summary
		outcome := "\nNothing was written" // until a load can say
		err := reading.with(ctx, paths, func(inputs exchange.Inputs, opts gather.Options) (_ []string, err error) {
			defer bar.clear()
			options.Gather, outcome = opts, ""
			summary, err = load.Files(ctx, c, inputs, options)
			return summary.Notes, err
		})
		if err != nil {
			return fmt.Errorf("%w%s", err, outcome)
		}
		schema := ""
		if summary.Definitions > 0 {
			schema = ", with " + counted(summary.Definitions, "schema definition") + ","
		}
		return printLine(cmd.OutOrStdout(), "Imported %s and %s%s in %v",
			countText(summary.Nodes, "node"), countText(summary.Edges, "edge"), schema, time.Since(started).Round(time.Millisecond))
	})
	cmd.RunE = reading.unlessDryRun(0, unlessOffline(cmd, reading, cmd.RunE))
	// A cluster under a large load slows its writers while it takes a checkpoint.
	conn.options.MemberTimeout = 6 * time.Second
	conn.options.RetryFor = 2 * retryFor
	return cmd
}

func defaultJournalDir() string {
	cache, err := os.UserCacheDir()
	if err != nil {
		return filepath.Join(os.TempDir(), fmt.Sprint("graft-imports-", os.Getuid()))
	}
	return filepath.Join(cache, "graft", "imports")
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

// A progress draws one bar for each stage of a load, on a terminal.
type progress struct {
	w     io.Writer
	stage load.Stage
	bar   *progressbar.ProgressBar
}

func (p *progress) show(now load.Progress) {
	if now.Stage != p.stage {
		p.begin(now)
	}
	if p.bar != nil {
		_ = p.bar.Set(now.Done) // A bar that cannot be drawn is no reason to stop.
	}
}

func (p *progress) begin(now load.Progress) {
	const unknown, manyElements = -1, 3_000_000
	p.clear()
	if p.stage = now.Stage; now.Total > manyElements {
		_ = printLine(p.w, "note: this will take minutes. To start a new cluster, 'graft import --data' is many times faster")
	}
	if isTerminal(p.w) {
		p.bar = progressbar.NewOptions(cmp.Or(now.Total, unknown),
			progressbar.OptionSetWriter(p.w), progressbar.OptionSetDescription(string(now.Stage)), progressbar.OptionShowCount(),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionThrottle(100*time.Millisecond))
	}
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

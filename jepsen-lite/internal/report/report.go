// Package report presents a run: on a terminal, and as the files of a folder.
package report

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// PageFile is the name of the page in a run's folder.
const PageFile = "report.html"

// Save writes the history, the results, the command and the page into dir.
func Save(dir string, run *history.Run) error {
	return errors.Join(
		save(dir, "history.jsonl", func(w io.Writer) (err error) {
			encoder := json.NewEncoder(w)
			for i := 0; i < len(run.Ops) && err == nil; i++ {
				err = encoder.Encode(run.Ops[i])
			}
			return err
		}),
		save(dir, "results.json", func(w io.Writer) error {
			encoder := json.NewEncoder(w)
			encoder.SetIndent("", "  ")
			return encoder.Encode(run)
		}),
		save(dir, "command.txt", func(w io.Writer) error {
			_, err := fmt.Fprintln(w, run.Command)
			return err
		}),
		save(dir, PageFile, func(w io.Writer) error { return writePage(w, run) }),
	)
}

func save(dir, name string, write func(io.Writer) error) error {
	file, err := os.Create(filepath.Join(dir, name))
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file)
	return errors.Join(write(buffered), buffered.Flush(), file.Close())
}

// A figure is one line of a run's summary.
type figure struct{ Name, Value string }

func figures(run *history.Run) []figure {
	counts := map[history.Outcome]int64{}
	for _, op := range run.Ops {
		counts[op.Outcome]++
	}
	outage := run.LongestOutage()
	list := []figure{
		{"operations", fmt.Sprintf("%s ok, %s failed, %s unknown",
			humanize.Comma(counts[history.OK]), humanize.Comma(counts[history.Failed]), humanize.Comma(counts[history.Unknown]))},
		{"elections", fmt.Sprintf("the term rose by %d", run.Terms)},
		{"longest write outage", fmt.Sprintf("%s, from %s", rounded(outage.Length()), rounded(outage.Start))},
	}
	if len(run.Flags) > 0 {
		list = append(list, figure{"settings", strings.Join(run.Flags, " ")})
	}
	if times := run.Recoveries(history.KillLeader); len(times) > 1 {
		list = append(list, figure{"failover", fmt.Sprintf("writes resumed in %s (median of %d kills of the leader; %s to %s)",
			rounded(times[len(times)/2]), len(times), rounded(times[0]), rounded(times[len(times)-1]))})
	}
	return list
}

func rounded(d time.Duration) string { return d.Round(time.Millisecond).String() }

// Print writes the verdict, and what led to it.
func Print(w io.Writer, run *history.Run, dir string) error {
	const mostSteps = 12
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(t, "%s %s, seed %d, %d members, %v\n", run.Verdict(), run.Workload, run.Seed, run.Members, run.Duration)
	for _, f := range run.Findings {
		fmt.Fprintf(t, "  %s\t%s\t%s\n", f.Verdict, f.Check, f.Summary)
		for _, step := range f.Steps[:min(len(f.Steps), mostSteps)] {
			fmt.Fprintf(t, "\t\t  %s\n", step)
		}
	}
	for _, f := range append(figures(run), figure{"report", filepath.Join(dir, PageFile)}) {
		fmt.Fprintf(t, "\t%s\t%s\n", f.Name, f.Value)
	}
	if run.Verdict() != history.Pass {
		fmt.Fprintf(t, "\trepeat\t%s\n", run.Command)
	}
	return t.Flush()
}

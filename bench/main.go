// Bench measures Graft beside other systems, and checks that their answers agree.
// `make bench` installs those and runs it.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := run(ctx, suites(), os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// run returns the exit status: 1 if a suite fails, and 2 for a mistake in args. A missed target is no failure.
func run(ctx context.Context, all []suite.Suite, args []string, stdout, stderr io.Writer) int {
	env := suite.Env{Log: stderr}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.BoolVar(&env.Quick, "quick", false, "use small data and short rounds")
	flags.BoolVar(&env.Large, "large", false, "also measure growth at ten times the size")
	flags.Uint64Var(&env.Seed, "seed", 1, "seed of the generated data")
	flags.StringVar(&env.Graft, "graft", "bin/graft", "the `program` to measure")
	flags.StringVar(&env.Peers, "peers", "bin/bench", "`directory` in which the other systems are installed")
	flags.StringVar(&env.Data, "data", "bin/bench/data", "`directory` that keeps generated data between runs")
	flags.StringVar(&env.Work, "work", "bin/bench/work", "`directory` for the systems' files, on the disk to be measured")
	out := flags.String("out", "bin/bench/results", "`directory` for results.md, results.json and results.svg")
	only := flags.String("only", "", "run only these `suites`, separated by commas")
	list := flags.Bool("list", false, "list the suites")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}
	chosen, err := choose(all, *only)
	if flags.NArg() > 0 {
		err = fmt.Errorf("unexpected argument %q; choose suites with --only", flags.Arg(0))
	}
	if err != nil {
		fmt.Fprintln(stderr, "bench:", err)
		return 2
	}
	if *list {
		fmt.Fprintln(stdout, strings.Join(names(chosen), "\n"))
		return 0
	}
	if err := runAll(ctx, chosen, env, *out, stdout); err != nil {
		fmt.Fprintln(stderr, "bench:", err)
		return 1
	}
	return 0
}

func names(suites []suite.Suite) (names []string) {
	for _, s := range suites {
		names = append(names, s.Name)
	}
	return names
}

func choose(all []suite.Suite, only string) (chosen []suite.Suite, err error) {
	if only == "" {
		return all, nil
	}
	for name := range strings.SplitSeq(only, ",") {
		i := slices.Index(names(all), strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("there is no suite %q; choose from %s", name, strings.Join(names(all), ", "))
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

// runAll goes on after a suite that fails, and saves the results after each.
func runAll(ctx context.Context, suites []suite.Suite, env suite.Env, out string, stdout io.Writer) (err error) {
	for _, path := range []*string{&env.Graft, &env.Peers, &env.Data, &env.Work} {
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
	}
	if err := errors.Join(os.MkdirAll(env.Data, 0o755), os.MkdirAll(env.Work, 0o755), os.MkdirAll(out, 0o755)); err != nil {
		return err
	}
	var all []report.Row
	var failures []error
	for _, s := range suites {
		if ctx.Err() != nil {
			return errors.Join(append(failures, ctx.Err())...)
		}
		rows, err := runOne(ctx, s, env)
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", s.Name, err))
			rows = append(rows, report.Row{Group: "Failed suites", Work: s.Name, Graft: report.Measure{Unavailable: err.Error()}})
		}
		for i := 0; i < len(rows) && env.Quick; i++ {
			rows[i].Targets = nil // They are for the full size, at which the peers are warm.
		}
		all = append(all, rows...)
		failures = append(failures, report.WriteMarkdown(stdout, rows), save(out, describe(env), all))
	}
	fmt.Fprintln(env.Log, "The results are in", out)
	return errors.Join(failures...)
}

func runOne(ctx context.Context, s suite.Suite, env suite.Env) (rows []report.Row, err error) {
	if env.Work, err = os.MkdirTemp(env.Work, s.Name+"-"); err != nil {
		return nil, err
	}
	fmt.Fprintln(env.Log, "Running", s.Name)
	start := time.Now()
	rows, err = s.Run(ctx, env)
	fmt.Fprintln(env.Log, s.Name, "took", time.Since(start).Round(time.Second))
	return rows, errors.Join(err, os.RemoveAll(env.Work))
}

func describe(env suite.Env) string {
	size := "Full size"
	if env.Quick {
		size = "Quick size, which only shows that all runs"
	}
	return fmt.Sprintf("%s; seed %d; %d cores of %s/%s.\n\n", size, env.Seed, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH)
}

func save(dir, description string, rows []report.Row) (err error) {
	page := func(w io.Writer, rows []report.Row) error {
		_, err := io.WriteString(w, description)
		return errors.Join(err, report.WriteMarkdown(w, rows))
	}
	for name, write := range map[string]func(io.Writer, []report.Row) error{
		"results.md": page, "results.json": report.WriteJSON, "results.svg": report.WriteChart,
	} {
		var content bytes.Buffer
		err = errors.Join(err, write(&content, rows), os.WriteFile(filepath.Join(dir, name), content.Bytes(), 0o644))
	}
	return err
}

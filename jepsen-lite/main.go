//go:build unix

// Command jepsen-lite tests Graft's guarantees under faults. It starts real
// members, drives them through the real client, and checks the history.
// docs/testing.md describes it.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/report"
	"github.com/graftdb/graft/jepsen-lite/internal/run"
)

const (
	exitPass = iota
	exitFail
	exitUsage
	exitInconclusive
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	o, err := parseOptions(args, stdout)
	if errors.Is(err, pflag.ErrHelp) {
		return exitPass
	} else if err != nil {
		fmt.Fprintln(stderr, "jepsen-lite:", err)
		return exitUsage
	}
	var tally [history.Fail + 1]int
	if err = runAll(ctx, o, stdout, func(v history.Verdict) { tally[v]++ }); ctx.Err() != nil {
		fmt.Fprintln(stderr, "jepsen-lite: interrupted")
	} else if err != nil {
		fmt.Fprintln(stderr, "jepsen-lite:", err)
	}
	verdict, status := history.Pass, exitPass
	if tally[history.Fail] > 0 {
		verdict, status = history.Fail, exitFail
	} else if tally[history.Inconclusive] > 0 || err != nil {
		verdict, status = history.Inconclusive, exitInconclusive
	}
	fmt.Fprintf(stdout, "%s: %d passed, %d failed, %d inconclusive\n", verdict, tally[history.Pass], tally[history.Fail], tally[history.Inconclusive])
	return status
}

func runAll(ctx context.Context, o options, stdout io.Writer, count func(history.Verdict)) error {
	if o.config.Program == "" {
		scratch, err := os.MkdirTemp("", "jepsen-lite-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		if o.config.Program, err = run.Build(ctx, scratch, o.needsTestBuild()); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(o.out, 0o750); err != nil {
		return err
	}
	seed := o.config.Seed
	for range o.rounds {
		for _, w := range o.workloads {
			verdict, err := runOne(ctx, o, w, seed, stdout)
			if err != nil {
				return err
			}
			count(verdict)
			seed++
		}
	}
	return nil
}

func runOne(ctx context.Context, o options, w namedWorkload, seed uint64, stdout io.Writer) (history.Verdict, error) {
	dir, err := os.MkdirTemp(o.out, fmt.Sprintf("%s-%s-%d-", time.Now().Format("20060102-150405"), w.name, seed))
	if err != nil {
		return 0, err
	}
	config := o.config
	config.Workload, config.Seed, config.Dir = w.create(), seed, dir
	result, err := run.Do(ctx, config)
	if err != nil {
		return 0, fmt.Errorf("%w; the members' logs are in %s", err, filepath.Clean(dir))
	}
	result.Workload, result.Command = w.name, o.command(w, seed)
	return result.Verdict(), errors.Join(report.Save(dir, result), report.Print(stdout, result, dir))
}

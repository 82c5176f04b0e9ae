//go:build unix

package main

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/pflag"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/jepsen-lite/internal/nemesis"
	"github.com/graftdb/graft/jepsen-lite/internal/run"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/bank"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/counter"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/feed"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/listappend"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/register"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/session"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/topology"
)

type namedWorkload struct {
	name, about string
	create      func() workload.Workload
}

func workloads() []namedWorkload {
	return []namedWorkload{
		{"register", "reads, writes and compare-and-set are linearizable", register.New},
		{"list-append", "transactions are strictly serializable", listappend.New},
		{"bank", "every read, even a stale one, sees the same total", bank.New},
		{"list-append-query", "list-append, in openCypher", listappend.NewByQuery},
		{"bank-query", "bank, in openCypher", bank.NewByQuery},
		{"counter", "a retried increment applies exactly once", counter.New},
		{"graph", "edges, constraints and indexes stay whole under races", topology.New},
		{"session", "a session sees its own writes and reads, on any member", session.New},
		{"feed", "replaying the change feed gives the final graph", feed.New},
	}
}

type options struct {
	config    run.Config // Seed is the first
	workloads []namedWorkload
	rounds    int
	out       string
	given     []string // the flags that every run shares
}

func parseOptions(args []string, help io.Writer) (o options, err error) {
	flags, c := pflag.NewFlagSet("jepsen-lite", pflag.ContinueOnError), &o.config
	flags.SortFlags, flags.Usage = false, func() { printHelp(help, flags) }
	names := flags.String("workload", "all", "the `NAMES` of the workloads, with commas; each gets a run")
	faults := flags.String("faults", "all", "the `NAMES` of the faults to mix, with commas; or none")
	flags.DurationVar(&c.Duration, "duration", 20*time.Second, "how long each run lasts")
	flags.Uint64Var(&c.Seed, "seed", 0, "the first run's seed; each later run takes the next (default: random)")
	flags.IntVar(&o.rounds, "rounds", 1, "how many times to go through the workloads")
	flags.IntVar(&c.Members, "members", 3, "3 or 5")
	flags.IntVar(&c.Clients, "clients", 8, "how many operations run at once")
	flags.DurationVar(&c.Pause, "pause", 5*time.Millisecond, "the mean pause between a client's operations; 0 for full load")
	flags.StringVar((*string)(&c.Bug), "bug", "", fmt.Sprint("plant the bug of this `NAME`, which should fail the run: ", chaos.Bugs()))
	flags.StringVar(&o.out, "out", "chaos-runs", "the `DIR` that gets a folder for each run")
	flags.StringVar(&c.Program, "graft", "", "run the program at this `PATH`, instead of building one")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if !flags.Changed("seed") {
		c.Seed = rand.Uint64N(1e6)
	}
	flags.Visit(func(f *pflag.Flag) {
		if !slices.Contains([]string{"workload", "seed", "rounds", "out", "graft"}, f.Name) {
			o.given = append(o.given, "--"+f.Name, strings.ReplaceAll(f.Value.String(), " ", ""))
		}
	})
	if c.Faults, err = nemesis.Select(*faults); err != nil {
		return o, err
	}
	if o.workloads, err = selectWorkloads(*names); err != nil {
		return o, err
	}
	return o, o.check(flags.Args())
}

func (o options) check(extra []string) error {
	switch c := o.config; {
	case len(extra) > 0:
		return fmt.Errorf("unexpected argument %q; --help lists the flags", extra[0])
	case c.Members != 3 && c.Members != 5:
		return errors.New("--members must be 3 or 5")
	case c.Duration < time.Second || c.Pause < 0:
		return errors.New("--duration must be at least 1s, and --pause not negative")
	case c.Clients < 1 || c.Clients > 1024 || o.rounds < 1:
		return errors.New("--clients must be 1 to 1024, and --rounds at least 1")
	case c.Bug != "" && !slices.Contains(chaos.Bugs(), c.Bug):
		return fmt.Errorf("there is no bug %q, only %v", c.Bug, chaos.Bugs())
	case c.Program != "":
		return run.CheckProgram(c.Program, o.needsTestBuild())
	default:
		return nil
	}
}

func selectWorkloads(list string) (selected []namedWorkload, err error) {
	for name := range strings.SplitSeq(list, ",") {
		name, before := strings.TrimSpace(name), len(selected)
		for _, w := range workloads() {
			if name == "all" || name == w.name {
				selected = append(selected, w)
			}
		}
		if len(selected) == before {
			return nil, fmt.Errorf("there is no workload %q; --help lists them", name)
		}
	}
	return selected, nil
}

func (o options) needsTestBuild() bool {
	return o.config.Bug != "" || slices.ContainsFunc(o.config.Faults, func(f nemesis.Fault) bool { return f.TestBuild })
}

// command returns what repeats one run's schedule of faults.
func (o options) command(w namedWorkload, seed uint64) string {
	return strings.Join(append([]string{"go run ./jepsen-lite --workload", w.name, "--seed", fmt.Sprint(seed)}, o.given...), " ")
}

func printHelp(w io.Writer, flags *pflag.FlagSet) {
	fmt.Fprintf(w, "Test Graft's guarantees under faults, with real members on loopback.\n"+
		"The exit status is 0 for a pass, 1 for a failure, 2 for wrong usage and 3 if inconclusive.\n\nFlags:\n%s", flags.FlagUsages())
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(t, "\nWorkloads:")
	for _, w := range workloads() {
		fmt.Fprintf(t, "  %s\t%s\n", w.name, w.about)
	}
	fmt.Fprintln(t, "\nFaults:")
	for _, f := range nemesis.Faults() {
		fmt.Fprintf(t, "  %s\t%s\n", f.Name, f.About)
	}
	_ = t.Flush()
}

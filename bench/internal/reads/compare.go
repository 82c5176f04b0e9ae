package reads

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/systems"
)

// An Entrant is a system in a comparison, or the reason why it did not start.
type Entrant struct {
	Name   string
	System systems.System
	Err    error
	// Compiling is the time that Exercise gives a system with a JIT compiler.
	Compiling time.Duration
}

// Exercise runs all queries for about an equal share of the entrant's Compiling. Errors are left to Compare.
func Exercise(ctx context.Context, queries []Query, e Entrant) {
	for _, q := range queries {
		text, deadline := q.Text(e.Name), time.Now().Add(e.Compiling/time.Duration(len(queries)))
		for i, err := 0, e.Err; err == nil && time.Now().Before(deadline); i++ {
			_, err = e.System.Run(ctx, text, q.Bindings[i%len(q.Bindings)], nil)
		}
	}
}

// A Schedule says how long each system spends on a query. It makes at least one pass in each round.
type Schedule struct {
	WarmUp, Round time.Duration
	Rounds        int
}

// slowPass is the length of a pass from which a system makes only slowRounds rounds.
const slowPass, slowRounds = 2 * time.Second, 2

// Compare checks that the entrants' answers are those of the first, and then times them in turns.
// A sample is the mean time of a run in one round. Any but the first may have failed to start, or pass
// the time limit, and is then unavailable.
func Compare(ctx context.Context, q Query, entrants []Entrant, s Schedule) (report.Row, error) {
	trials := make([]*trial, len(entrants))
	for i, e := range entrants {
		trials[i] = &trial{Entrant: e, query: q, text: q.Text(e.Name)}
		trials[i].answer(ctx)
		if err := trials[i].agreesWith(trials[0]); err != nil {
			return report.Row{}, fmt.Errorf("%s: %w", q.Name, err)
		}
		for deadline := time.Now().Add(s.WarmUp - trials[i].lastPass); trials[i].Err == nil && time.Now().Before(deadline); {
			trials[i].pass(ctx)
		}
	}
	for round := range s.Rounds {
		for _, t := range trials {
			if round < slowRounds || t.lastPass < slowPass {
				t.round(ctx, s.Round)
			}
		}
	}
	if err := errors.Join(ctx.Err(), trials[0].Err); err != nil {
		return report.Row{}, fmt.Errorf("%s: %w", q.Name, err)
	}
	for _, t := range trials {
		if t.failed {
			return report.Row{}, fmt.Errorf("%s on %s: %w", q.Name, t.Name, t.Err)
		}
	}
	row := report.Row{Work: q.Name, Unit: report.Seconds, Graft: trials[0].measure()}
	for _, t := range trials[1:] {
		row.Peers = append(row.Peers, t.measure())
	}
	return row, nil
}

// Answers returns an entrant's rows for each of a query's bindings.
func Answers(ctx context.Context, q Query, e Entrant) ([][]string, error) {
	t := &trial{Entrant: e, query: q, text: q.Text(e.Name)}
	t.answer(ctx)
	return t.answers, t.Err
}

// A trial is one system's work on one query. It does nothing more once Err is set.
type trial struct {
	Entrant
	query Query
	text  string

	failed   bool       // Err is that of a run, and not for lack of time
	answers  [][]string // the rows, for each binding
	lastPass time.Duration
	samples  []float64
	times    []time.Duration
}

func (t *trial) run(ctx context.Context, parameters dataset.Parameters, each func([]any)) (took time.Duration) {
	start := time.Now()
	took, t.Err = t.System.Run(ctx, t.text, parameters, each)
	t.failed = t.Err != nil && time.Since(start) < systems.QueryLimit
	return took
}

func (t *trial) answer(ctx context.Context) {
	start := time.Now()
	for _, parameters := range t.query.Bindings {
		if t.Err != nil {
			return
		}
		var rows []string
		t.run(ctx, parameters, func(row []any) {
			cells := make([]string, len(row))
			for i, cell := range row {
				cells[i] = fmt.Sprint(cell)
			}
			rows = append(rows, fmt.Sprintf("%q", cells))
		})
		if !t.query.ordered() {
			slices.Sort(rows)
		}
		t.answers = append(t.answers, rows)
	}
	t.lastPass = time.Since(start)
}

func (t *trial) agreesWith(first *trial) error {
	if first.Err != nil || t.Err != nil {
		return first.Err
	} else if len(slices.Concat(first.answers...)) == 0 {
		return fmt.Errorf("%s gives no rows at all, so there is nothing to compare", first.Name)
	}
	for i, rows := range t.answers {
		if want := first.answers[i]; !slices.Equal(rows, want) {
			at := 0
			for at < min(len(rows), len(want)) && rows[at] == want[at] {
				at++
			}
			return fmt.Errorf("with %v the answers differ from row %d: %s gives %v of %d rows, and %s %v of %d", t.query.Bindings[i], at+1,
				first.Name, want[at:min(at+1, len(want))], len(want), t.Name, rows[at:min(at+1, len(rows))], len(rows))
		}
	}
	return nil
}

func (t *trial) pass(ctx context.Context) (times []time.Duration) {
	start := time.Now()
	times = make([]time.Duration, len(t.query.Bindings))
	for i := 0; i < len(times) && t.Err == nil; i++ {
		times[i] = t.run(ctx, t.query.Bindings[i], nil)
	}
	t.lastPass = time.Since(start)
	return times
}

func (t *trial) round(ctx context.Context, length time.Duration) {
	var total time.Duration
	runs := 0
	for deadline := time.Now().Add(length); t.Err == nil && (runs == 0 || time.Now().Before(deadline)); {
		for _, took := range t.pass(ctx) {
			total, runs, t.times = total+took, runs+1, append(t.times, took)
		}
	}
	t.samples = append(t.samples, total.Seconds()/float64(runs))
}

func (t *trial) measure() report.Measure {
	if t.Err != nil {
		return report.Measure{System: t.Name, Unavailable: t.Err.Error()}
	}
	return report.Measure{System: t.Name, Samples: t.samples, P99: P99(t.times), PeakMemory: t.System.PeakMemory()}
}

// P99 returns the time that 99 in 100 do not exceed. It sorts times, which must not be empty.
func P99(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[(len(times)*99+99)/100-1]
}

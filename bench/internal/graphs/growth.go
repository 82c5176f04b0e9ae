package graphs

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/reads"
	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
)

// Growth measures how Graft's costs grow: with the graph, with the delta, during a checkpoint, and under a heap limit.
func Growth(ctx context.Context, env suite.Env) (rows []report.Row, err error) {
	sizes := []int{rmatNodes(env) / 10, rmatNodes(env)}
	if env.Large {
		sizes = append(sizes, 10*rmatNodes(env))
	}
	var costs [][]cost
	for _, nodes := range sizes {
		fmt.Fprintln(env.Log, " ", nodeCount(nodes))
		d, err := dataset.RMAT(env.Data, nodes, env.Seed)
		if err != nil {
			return rows, err
		}
		life, err := live(ctx, env, d, nodes == rmatNodes(env))
		if err != nil {
			return rows, err
		}
		costs, rows = append(costs, life.costs), append(rows, life.rows...)
	}
	rows = append(bySize(sizes, costs), rows...)
	fmt.Fprintln(env.Log, "  reads with a delta")
	more, err := readsWithDelta(ctx, env)
	rows = append(rows, more...)
	for i := range rows {
		rows[i].Costs = true
	}
	return rows, err
}

func nodeCount(nodes int) string { return humanize.Comma(int64(nodes)) + " nodes" }

// A cost is one figure for a graph of one size.
type cost struct {
	work    string
	unit    report.Unit
	measure report.Measure
}

// bySize sets the smallest graph where a row has Graft, so each ratio is the growth from that.
func bySize(sizes []int, costs [][]cost) (rows []report.Row) {
	for i, c := range costs[0] {
		var measures []report.Measure
		for size, nodes := range sizes {
			costs[size][i].measure.System = nodeCount(nodes)
			measures = append(measures, costs[size][i].measure)
		}
		rows = append(rows, report.Row{
			Group: "Growth with the graph",
			Work:  c.work, Unit: c.unit, Graft: measures[0], Peers: measures[1:],
		})
	}
	return rows
}

// A life is what one member is put through, from its load on.
type life struct {
	*observed
	costs []cost
	rows  []report.Row
	// answers are the first that it gave to the timed queries.
	answers string
}

func live(ctx context.Context, env suite.Env, d *dataset.Dataset, stressed bool) (*life, error) {
	dir := filepath.Join(env.Work, "member")
	if err := os.Mkdir(dir, 0o700); err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	first, err := loadMember(ctx, env, d, dir)
	if err != nil {
		return nil, err
	}
	defer first.cluster.Close()
	member, err := observe(ctx, env, d, first.cluster)
	if err != nil {
		return nil, err
	}
	defer member.close()

	l := &life{observed: member}
	l.add("load", report.Seconds, report.Measure{Samples: []float64{first.whole.Seconds()}, PeakMemory: first.peak})
	steps := []func(context.Context) error{
		l.timed("checkpoint that builds an index", l.createIndex),
		l.timed("restart", func(ctx context.Context) error { return l.restart(ctx) }),
		l.measureHeap, l.measureQueries,
		l.timed("snapshot install", func(ctx context.Context) error { return l.installOnReplica(ctx, filepath.Join(dir, "replica")) }),
	}
	if stressed {
		steps = append(steps, l.stress)
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return l, nil
}

func (l *life) add(work string, unit report.Unit, m report.Measure) {
	l.costs = append(l.costs, cost{work, unit, m})
}

func (l *life) timed(work string, run func(context.Context) error) func(context.Context) error {
	return func(ctx context.Context) error {
		start := time.Now()
		if err := run(ctx); err != nil {
			return fmt.Errorf("%s: %w", work, err)
		}
		l.add(work, report.Seconds, report.Measure{Samples: []float64{time.Since(start).Seconds()}})
		return nil
	}
}

func (l *life) measureHeap(ctx context.Context) error {
	heap, err := l.metric(ctx, heapMetric)
	l.add("heap after a restart", report.Bytes, report.Measure{Samples: []float64{heap}})
	return err
}

func (l *life) measureQueries(ctx context.Context) error {
	rows, err := l.timeQueries(ctx)
	for _, row := range rows {
		l.add(row.Work, row.Unit, row.Graft)
	}
	return err
}

func (l *life) timeQueries(ctx context.Context) ([]report.Row, error) {
	queries, err := queriesNamed(l.data, "lookup", "one-hop-middle", "two-hops-middle", "group-nodes")
	if err != nil {
		return nil, err
	}
	member, answers := reads.Entrant{Name: graft, System: l.session}, ""
	for _, q := range queries {
		rows, err := reads.Answers(ctx, q, member)
		if answers += fmt.Sprintln(rows); err != nil {
			return nil, err
		}
	}
	if l.answers = cmp.Or(l.answers, answers); answers != l.answers {
		return nil, fmt.Errorf("%w from those that the member gave before", errDisagree)
	}
	return compareBriefly(ctx, l.env, queries, member)
}

func queriesNamed(d *dataset.Dataset, names ...string) ([]reads.Query, error) {
	queries, err := reads.Queries(d)
	if queries = slices.DeleteFunc(queries, func(q reads.Query) bool { return !slices.Contains(names, q.Name) }); err == nil && len(queries) < len(names) {
		err = fmt.Errorf("one of the queries %v does not exist", names)
	}
	return queries, err
}

func compareBriefly(ctx context.Context, env suite.Env, queries []reads.Query, entrants ...reads.Entrant) (rows []report.Row, err error) {
	for _, q := range queries {
		row, err := reads.Compare(ctx, q, entrants, reads.Schedule{Rounds: 3, Round: sized(env, time.Second/100, time.Second/10)})
		if err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

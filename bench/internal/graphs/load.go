package graphs

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/members"
	"github.com/graftdb/graft/bench/internal/proc"
	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
)

// Load compares the time and memory that Graft and Kuzu take to turn CSV into a durable graph.
func Load(ctx context.Context, env suite.Env) ([]report.Row, error) {
	d, err := rmat(env)
	if err != nil {
		return nil, err
	}
	dir := filepath.Join(env.Work, "loaded")
	memory := map[string][]float64{}
	afresh := func(load func() (time.Duration, int64, error)) func(*report.Measure) error {
		return func(m *report.Measure) error {
			if err := os.Mkdir(dir, 0o700); err != nil {
				return err
			}
			defer os.RemoveAll(dir)
			took, peak, err := load()
			record(m, took, peak)
			memory[m.System] = append(memory[m.System], float64(peak))
			return err
		}
	}
	const group = "CSV to a durable graph, offline"
	targets := map[string]float64{kuzu: 1}
	whole, err := alternate(ctx, report.Row{Group: group, Work: "until it can be queried", Unit: report.Seconds, Targets: targets}, sized(env, 1, 5),
		side{graft, afresh(func() (time.Duration, int64, error) {
			l, err := loadMember(ctx, env, d, dir)
			if err != nil {
				return 0, 0, err
			}
			l.cluster.Close()
			return l.whole, l.peak, nil
		})},
		side{kuzu, afresh(func() (time.Duration, int64, error) { return systems.LoadKuzu(ctx, env, d, dir) })})
	if err != nil {
		return nil, err
	}
	whole.Note = "for Graft, an offline import, a member's first start and a query. Each system has an index on its nodes' primary key, and no other"
	return []report.Row{
		whole,
		{
			Group: group, Work: "peak memory", Unit: report.Bytes, Targets: targets, Note: "resident, which for Graft includes the mapped files that it has touched",
			Graft: report.Measure{System: graft, Samples: memory[graft]},
			Peers: []report.Measure{{System: kuzu, Samples: memory[kuzu], Unavailable: whole.Peers[0].Unavailable}},
		},
	}, nil
}

// A loaded member is running, and has answered a query.
type loaded struct {
	cluster *members.Cluster
	whole   time.Duration
	peak    int64
}

// loadMember takes an R-MAT graph into a new cluster of one member, as a user would.
func loadMember(ctx context.Context, env suite.Env, d *dataset.Dataset, dir string) (l loaded, err error) {
	start := time.Now()
	if l.peak, err = runGraft(ctx, env, systems.ImportArguments(d, members.DataDir(dir, 0))...); err != nil {
		return l, err
	}
	if l.cluster, err = members.Start(ctx, env, dir, 1); err != nil {
		return l, err
	}
	session, err := systems.Connect(ctx, l.cluster.Addresses()[0])
	if err == nil {
		defer session.Close()
		err = expect(ctx, session, "MATCH (n {_key: 'Node:7'}) RETURN n.name", "node 7")
	}
	l.whole, l.peak = time.Since(start), max(l.peak, l.cluster.PeakMemory())
	if err == nil {
		err = expect(ctx, session, "MATCH ()-[:LINK]->() RETURN count(*)", d.Tables[1].Rows)
	}
	if err != nil {
		l.cluster.Close()
	}
	return l, err
}

// runGraft runs a command to its end, with its temporary files on the disk that is measured.
// It watches the peak memory, since that of a process that has ended includes the harness's.
func runGraft(ctx context.Context, env suite.Env, args ...string) (peak int64, err error) {
	p, err := proc.Start(ctx, filepath.Join(env.Work, args[0]+".log"), []string{"TMPDIR=" + env.Work}, env.Graft, args...)
	if err != nil {
		return 0, err
	}
	for tick := time.Tick(10 * time.Millisecond); ; {
		latest := p.PeakMemory()
		select {
		case <-p.Exited():
			if err := p.Err(); err != nil {
				return 0, fmt.Errorf("graft %s: %w", args[0], err)
			}
			return peak, nil
		default:
			peak = max(peak, latest)
		}
		select {
		case <-p.Exited():
		case <-tick:
		}
	}
}

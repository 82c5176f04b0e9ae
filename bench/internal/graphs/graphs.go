// Package graphs holds the suites that work on whole graphs.
package graphs

import (
	"context"
	"fmt"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/reads"
	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
)

// The names of systems, in reports and in the marks of query files.
const graft, kuzu, falkor, neo4j = "Graft", "Kuzu", "FalkorDB", "Neo4j"

// sized picks a setting for the run.
func sized[T any](env suite.Env, quick, full T) T {
	if env.Quick {
		return quick
	}
	return full
}

func rmatNodes(env suite.Env) int { return sized(env, 30_000, 1_000_000) }

func rmat(env suite.Env) (*dataset.Dataset, error) {
	return dataset.RMAT(env.Data, rmatNodes(env), env.Seed)
}

func social(env suite.Env) (*dataset.Dataset, error) {
	return dataset.Social(env.Data, sized(env, 500, 10_000), env.Seed)
}

// A readSuite runs every read query on both datasets.
type readSuite struct {
	group    string
	schedule reads.Schedule
	enter    func(*dataset.Dataset) []reads.Entrant
	targets  func(reads.Query) map[string]float64
	// meanTargets are for the geometric mean of all queries.
	meanTargets map[string]float64
}

func (s readSuite) run(ctx context.Context, env suite.Env) (rows []report.Row, err error) {
	for _, generate := range []func(suite.Env) (*dataset.Dataset, error){rmat, social} {
		d, err := generate(env)
		if err != nil {
			return rows, err
		}
		more, err := s.runOn(ctx, env, d)
		if rows = append(rows, more...); err != nil {
			return rows, err
		}
	}
	return append(rows, report.GeometricMean(s.group, "geometric mean", rows, s.meanTargets)), nil
}

func (s readSuite) runOn(ctx context.Context, env suite.Env, d *dataset.Dataset) (rows []report.Row, err error) {
	queries, err := reads.Queries(d)
	if err != nil {
		return nil, err
	}
	for i, q := range queries {
		queries[i].Bindings = q.Bindings[:min(len(q.Bindings), sized(env, 4, len(q.Bindings)))]
	}
	fmt.Fprintln(env.Log, "  loading", d.Name)
	entrants := s.enter(d)
	defer closeAll(entrants)
	for _, e := range entrants {
		reads.Exercise(ctx, queries, e)
	}
	for _, q := range queries {
		fmt.Fprintln(env.Log, " ", q.Name)
		row, err := reads.Compare(ctx, q, entrants, s.schedule)
		if err != nil {
			return rows, err
		}
		row.Group, row.Targets = s.group, s.targets(q)
		rows = append(rows, row)
	}
	return rows, nil
}

// entrant takes what the opening of a system returns.
func entrant(name string) func(systems.System, error) reads.Entrant {
	return func(s systems.System, err error) reads.Entrant { return reads.Entrant{Name: name, System: s, Err: err} }
}

func closeAll(entrants []reads.Entrant) {
	for _, e := range entrants {
		if e.Err == nil {
			e.System.Close()
		}
	}
}

package graphs

import (
	"context"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/reads"
	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
)

// Bolt compares the time that read queries take for one client of Graft and of Neo4j.
func Bolt(ctx context.Context, env suite.Env) ([]report.Row, error) {
	return readSuite{
		group: "Read queries over Bolt",
		schedule: sized(env,
			reads.Schedule{Rounds: 3, Round: 20 * time.Millisecond, WarmUp: 100 * time.Millisecond},
			reads.Schedule{Rounds: 5, Round: 150 * time.Millisecond, WarmUp: 500 * time.Millisecond}),
		enter: func(d *dataset.Dataset) []reads.Entrant {
			entrants := []reads.Entrant{entrant(graft)(openMember(ctx, env, d)), entrant(neo4j)(openNeo4j(ctx, env, d, systems.Neo4jOptions{PreTouch: !env.Quick}))}
			entrants[1].Compiling = sized(env, time.Second/2, 90*time.Second)
			return entrants
		},
		targets:     func(reads.Query) map[string]float64 { return map[string]float64{neo4j: 1} },
		meanTargets: map[string]float64{neo4j: 3},
	}.run(ctx, env)
}

func openMember(ctx context.Context, env suite.Env, d *dataset.Dataset) (systems.System, error) {
	dir, err := systems.MemberDir(ctx, env, d)
	if err != nil {
		return nil, err
	}
	return systems.StartMember(ctx, env, dir)
}

func openNeo4j(ctx context.Context, env suite.Env, d *dataset.Dataset, opts systems.Neo4jOptions) (systems.System, error) {
	home, err := systems.Neo4jHome(ctx, env, d)
	if err != nil {
		return nil, err
	}
	return systems.StartNeo4j(ctx, env, home, opts)
}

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

// Engine compares the time that read queries take inside Graft, Kuzu and FalkorDB.
func Engine(ctx context.Context, env suite.Env) ([]report.Row, error) {
	return readSuite{
		group: "Read queries, inside the engine",
		schedule: sized(env,
			reads.Schedule{Rounds: 3, Round: 10 * time.Millisecond},
			reads.Schedule{Rounds: 5, Round: 100 * time.Millisecond, WarmUp: 200 * time.Millisecond}),
		enter: func(d *dataset.Dataset) []reads.Entrant {
			return []reads.Entrant{
				entrant(graft)(systems.OpenEmbedded(ctx, d)),
				entrant(kuzu)(systems.OpenKuzu(ctx, env, d)),
				entrant(falkor)(systems.OpenFalkor(ctx, env, d)),
			}
		},
		targets: func(q reads.Query) map[string]float64 {
			if q.WholeGraph {
				return map[string]float64{kuzu: 1 / 1.5}
			}
			return nil
		},
		meanTargets: map[string]float64{kuzu: 3, falkor: 3},
	}.run(ctx, env)
}

package graphs

import (
	"context"
	"fmt"
	"time"

	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
)

// Startup compares the time from starting a process to its first answer, after a clean shutdown.
func Startup(ctx context.Context, env suite.Env) ([]report.Row, error) {
	d, err := rmat(env)
	if err != nil {
		return nil, err
	}
	dir, err := systems.MemberDir(ctx, env, d)
	if err != nil {
		return nil, err
	}
	home, notLoaded := systems.Neo4jHome(ctx, env, d)
	firstAnswer := func(start func() (systems.System, error)) func(*report.Measure) error {
		return func(m *report.Measure) error {
			started := time.Now()
			server, err := start()
			if err != nil {
				return err
			}
			defer server.Close()
			err = expect(ctx, server, "MATCH (n:Node {id: 7}) RETURN n.name", "node 7")
			record(m, time.Since(started), server.PeakMemory())
			return err
		}
	}
	row := report.Row{Group: "Start-up", Work: "process start to first answer", Unit: report.Seconds, Targets: map[string]float64{neo4j: 10}}
	row, err = alternate(ctx, row, sized(env, 1, 5),
		side{graft, firstAnswer(func() (systems.System, error) { return systems.StartMember(ctx, env, dir) })},
		side{neo4j, firstAnswer(func() (systems.System, error) {
			if notLoaded != nil {
				return nil, notLoaded
			}
			return systems.StartNeo4j(ctx, env, home, systems.Neo4jOptions{})
		})})
	if err != nil {
		return nil, err
	}
	return []report.Row{row}, nil
}

// expect checks that a query gives one row, with these values.
func expect(ctx context.Context, s systems.System, query string, values ...any) error {
	var rows []string
	if _, err := s.Run(ctx, query, nil, func(row []any) { rows = append(rows, fmt.Sprintf("%v", row)) }); err != nil {
		return err
	} else if want := fmt.Sprintf("%v", values); len(rows) != 1 || rows[0] != want {
		return fmt.Errorf("%w: %s gives %v in place of %v", errDisagree, query, rows, want)
	}
	return nil
}

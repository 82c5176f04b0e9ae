package graphs

import (
	"context"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/reads"
	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
)

const batchRows = 1000

// A mergeJob is a statement that is given batches of rows, and a query that sums up what they leave.
type mergeJob struct {
	work, statement, summary string
	// draw makes the row with a number, and says which element it merges and what value that is left with.
	draw func(random *rand.Rand, n int) (row map[string]any, element [2]int, value int)
}

// mergeJobs come in order: the first makes so many nodes, which the second joins.
// A quarter of the rows of each find their element.
func mergeJobs(rows int) []mergeJob {
	// pick gives three new numbers, and then an earlier one.
	pick := func(random *rand.Rand, n int) int {
		if n%4 == 3 {
			return random.IntN(n - n/4)
		}
		return n - n/4
	}
	nodes := rows - rows/4
	// scatter is one to one, since the factor is a prime above any count of nodes.
	scatter := func(n int) int { return n * 1_000_000_007 % nodes }
	return []mergeJob{{
		work:      "nodes",
		statement: "UNWIND $rows AS row MERGE (n:Item {id: row.id}) SET n.name = row.name, n.score = row.score",
		summary:   "MATCH (n:Item) RETURN count(*), sum(n.score)",
		draw: func(random *rand.Rand, n int) (map[string]any, [2]int, int) {
			id, score := scatter(pick(random, n)), random.IntN(1000)
			return map[string]any{"id": id, "name": "item " + strconv.Itoa(id), "score": score}, [2]int{id}, score
		},
	}, {
		work:      "edges",
		statement: "UNWIND $rows AS row MATCH (a:Item {id: row.from}), (b:Item {id: row.to}) MERGE (a)-[e:LINK]->(b) SET e.weight = row.weight",
		summary:   "MATCH (:Item)-[e:LINK]->() RETURN count(*), sum(e.weight)",
		draw: func(random *rand.Rand, n int) (map[string]any, [2]int, int) {
			ends := rand.New(rand.NewPCG(uint64(pick(random, n)), 0))
			from, to, weight := ends.IntN(nodes), ends.IntN(nodes), random.IntN(1000)
			return map[string]any{"from": from, "to": to, "weight": weight}, [2]int{from, to}, weight
		},
	}}
}

// Merge compares the rows a second that one client gets durably merged by a Graft member and by Neo4j.
func Merge(ctx context.Context, env suite.Env) (rows []report.Row, err error) {
	entrants := []reads.Entrant{
		entrant(graft)(systems.StartMember(ctx, env, filepath.Join(env.Work, "graft"))),
		entrant(neo4j)(systems.StartNeo4j(ctx, env, filepath.Join(env.Work, "neo4j"), systems.Neo4jOptions{PreTouch: !env.Quick})),
	}
	defer closeAll(entrants)
	plan := sized(env, mergePlan{warmUps: 1, rounds: 3, batches: 5}, mergePlan{warmUps: 5, rounds: 5, batches: 60})
	for _, job := range mergeJobs((plan.warmUps + plan.rounds) * plan.batches * batchRows) {
		var sides []side
		for _, e := range entrants {
			sides = append(sides, side{e.Name, plan.rounder(ctx, env, job, e)})
		}
		row := report.Row{Group: "UNWIND … MERGE in batches of 1,000 rows", Work: job.work, Unit: report.PerSecond, Targets: map[string]float64{neo4j: 2}}
		if row, err = alternate(ctx, row, plan.warmUps+plan.rounds, sides...); err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// A mergePlan has rounds of so many batches. The first few only warm up.
type mergePlan struct{ warmUps, rounds, batches int }

// rounder returns a system's round of a job. The last checks the graph against a model.
func (p mergePlan) rounder(ctx context.Context, env suite.Env, job mergeJob, e reads.Entrant) func(*report.Measure) error {
	random, model, round, drawn := rand.New(rand.NewPCG(env.Seed, 3)), map[[2]int]int{}, 0, 0
	var times []time.Duration
	if e.Err == nil {
		e.Err = systems.RunAll(ctx, e.System, "CREATE CONSTRAINT IF NOT EXISTS FOR (n:Item) REQUIRE n.id IS UNIQUE")
	}
	return func(m *report.Measure) error {
		if e.Err != nil {
			return e.Err
		}
		round++
		var total time.Duration
		for range p.batches {
			batch := make([]any, batchRows)
			for i := range batch {
				row, element, value := job.draw(random, drawn)
				batch[i], model[element], drawn = row, value, drawn+1
			}
			took, err := e.System.Run(ctx, job.statement, dataset.Parameters{"rows": batch}, nil)
			if err != nil {
				return err
			} else if round > p.warmUps {
				total, times = total+took, append(times, took)
			}
		}
		if round > p.warmUps {
			m.Samples = append(m.Samples, float64(p.batches*batchRows)/total.Seconds())
		}
		if round < p.warmUps+p.rounds {
			return nil
		}
		m.P99, m.PeakMemory = reads.P99(times), e.System.PeakMemory()
		sum := 0
		for _, value := range model {
			sum += value
		}
		return expect(ctx, e.System, job.summary, len(model), sum)
	}
}

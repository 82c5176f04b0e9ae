package graphs

import (
	"flag"
	"testing"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/reads"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
)

var dataDir = flag.String("data", "../../../bin/bench/data", "`directory` that keeps generated data between runs")

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// BenchmarkEngine runs the engine suite's queries on Graft alone, for profiling. An
// operation is a pass over a query's parameters; µs/query is what the suite reports.
func BenchmarkEngine(b *testing.B) {
	env := suite.Env{Quick: testing.Short(), Seed: 1, Data: *dataDir}
	for _, generate := range []func(suite.Env) (*dataset.Dataset, error){rmat, social} {
		d, err := generate(env)
		must(b, err)
		queries, err := reads.Queries(d)
		must(b, err)
		var engine *systems.Embedded
		for _, q := range queries {
			b.Run(q.Name, func(b *testing.B) {
				if engine == nil {
					engine, err = systems.OpenEmbedded(b.Context(), d)
					must(b, err)
				}
				b.ReportAllocs()
				text, microseconds := q.Text(graft), 0.0
				for b.Loop() {
					for _, parameters := range q.Bindings {
						took, err := engine.Run(b.Context(), text, parameters, nil)
						if err != nil {
							b.Fatal(err)
						}
						microseconds += took.Seconds() * 1e6
					}
				}
				b.ReportMetric(microseconds/float64(b.N*len(q.Bindings)), "µs/query")
			})
		}
		if engine != nil {
			engine.Close()
		}
	}
}

// BenchmarkAlgorithm is BenchmarkEngine for the algorithms suite.
func BenchmarkAlgorithm(b *testing.B) {
	d, err := rmat(suite.Env{Quick: testing.Short(), Seed: 1, Data: *dataDir})
	must(b, err)
	engine, err := systems.OpenEmbedded(b.Context(), d)
	must(b, err)
	defer engine.Close()
	for _, a := range algorithms(d) {
		b.Run(a.work, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, err := a.inGraft(b.Context(), engine)
				must(b, err)
			}
		})
	}
}

package function_test

import (
	"math"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// aggregated gives each row the further arguments too.
func aggregated(f *function.Function, rows []value.Value, further ...value.Value) (value.Value, error) {
	aggregator := f.Aggregate()
	for _, row := range rows {
		if _, err := aggregator.Add(append([]value.Value{row}, further...)); err != nil {
			return value.Value{}, err
		}
	}
	return aggregator.Result()
}

func TestAggregates(t *testing.T) {
	library := function.NewLibrary(nil)
	gives := func(want, name string, rows value.Value, further ...any) {
		t.Helper()
		if got := outcome(aggregated(library.Function(name), rows.Items(), items(further...).Items()...)); got != want {
			t.Errorf("%s of %s = %s, want %s", name, rows, got, want)
		}
	}
	for name, want := range map[string]string{
		"count": "0", "collect": "[]", "min": "null", "max": "null", "sum": "0", "avg": "null",
		"stDev": "null", "stDevP": "null", "percentileCont": "null", "percentileDisc": "null",
	} {
		gives(want, name, items())
	}
	days := items(graph.Duration{Days: 1}, graph.Duration{Days: 2})
	gives("2", "count", days)
	gives("[2, 'a']", "collect", items(2, "a"))
	gives("[1, 2]", "min", items(1, "a", items(1, 2)))
	gives("5", "max", items(1, 5, 3.2, "z"))
	gives("-3", "sum", items(-1, -2))
	gives("3.5", "sum", items(1, 2.5))
	gives("9223372036854775806", "sum", items(math.MaxInt64, 1, -2))
	gives(overflows, "sum", items(math.MaxInt64, 1))
	gives(overflows, "sum", items(math.MinInt64, -1))
	gives("duration('P3D')", "sum", days)
	gives(mistyped, "sum", items(1, graph.Duration{}))
	gives(mistyped, "avg", items(graph.Duration{}, 1))
	gives("-1.5", "avg", items(-1, -2))
	gives("-9.223372036854776E18", "avg", items(math.MinInt64, math.MinInt64))
	gives("1.0E308", "avg", items(1e308, 1e308))
	gives("duration('P1DT12H')", "avg", days)
	gives("1.0", "stDev", items(1e9+1, 1e9+2, 1e9+3))
	gives("1.0", "stDevP", items(1, 3))
	gives("25.0", "percentileCont", items(40, 10, 30, 20), 0.5)
	gives("40", "percentileCont", items(40, 10), 1)
	gives("20", "percentileDisc", items(40, 10, 30, 20), 0.5)
	gives("10", "percentileDisc", items(40, 10), 0)
	for _, fraction := range []any{-0.1, 1.1, math.NaN(), nil} {
		gives(outOfRange, "percentileDisc", items(1), fraction)
	}
}

func TestAggregatesReportWhatTheyKeep(t *testing.T) {
	for name, row := range map[string]value.Value{"collect": items("text"), "max": items("text"), "percentileCont": items(1, 0.5)} {
		if grown, err := function.NewLibrary(nil).Function(name).Aggregate().Add(row.Items()); err != nil || grown != row.Items()[0].Size() {
			t.Errorf("%s grew by %d: %v", name, grown, err)
		}
	}
}

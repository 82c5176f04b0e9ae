package reads

import (
	"errors"
	"strings"
	"testing"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/systems"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// twins enters one engine twice, so that they differ only by what @for gives the second.
func twins(t *testing.T, d *dataset.Dataset) []Entrant {
	engine := must(systems.OpenEmbedded(t.Context(), d))
	t.Cleanup(engine.Close)
	return []Entrant{{Name: "First", System: engine}, {Name: "Second", System: engine}}
}

func TestEveryQueryGivesRows(t *testing.T) {
	for _, d := range []*dataset.Dataset{must(dataset.RMAT(t.TempDir(), 1000, 1)), must(dataset.Social(t.TempDir(), 200, 1))} {
		entrants := twins(t, d)
		for _, q := range must(Queries(d)) {
			if row, err := Compare(t.Context(), q, entrants, Schedule{Rounds: 2}); err != nil || len(row.Peers[0].Samples) != 2 {
				t.Errorf("%s gave %+v, %v", q.Name, row, err)
			}
		}
	}
}

func TestAnswersAreCompared(t *testing.T) {
	entrants := twins(t, must(dataset.RMAT(t.TempDir(), 1000, 1)))
	for _, c := range []struct{ first, second, failure string }{
		{"UNWIND [1, 2] AS x RETURN x", "UNWIND [2, 1] AS x RETURN x", ""},
		{"UNWIND [1, 2] AS x RETURN x ORDER BY x", "UNWIND [2, 1] AS x RETURN x", "differ from row 1"},
		{"UNWIND [1, 2] AS x RETURN x", "UNWIND [1, 2, 2] AS x RETURN x", "differ from row 3"},
		{"RETURN 'a b', 'c'", "RETURN 'a', 'b c'", "differ from row 1"},
		{"UNWIND [] AS x RETURN x", "UNWIND [] AS x RETURN x", "nothing to compare"},
		{"RETURN 1 / 0", "RETURN 1", "zero"},
		{"RETURN 1", "RETURN 1 / 0", "on Second"},
	} {
		q := must(parse("q", c.first+"\n// @for Second\n"+c.second, nil))[0]
		if _, err := Compare(t.Context(), q, entrants, Schedule{Rounds: 1}); (err == nil) != (c.failure == "") || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("%s against %s gave %v, want %q", c.first, c.second, err, c.failure)
		}
	}
}

func TestAPeerThatDoesNotStartKeepsItsPlace(t *testing.T) {
	entrants := append(twins(t, must(dataset.RMAT(t.TempDir(), 1000, 1))), Entrant{Name: "Third", Err: errors.New("not installed")})
	row := must(Compare(t.Context(), must(parse("q", "RETURN 1", nil))[0], entrants, Schedule{Rounds: 1}))
	if len(row.Graft.Samples) != 1 || len(row.Peers[0].Samples) != 1 || row.Peers[1].Unavailable != "not installed" {
		t.Errorf("got %+v", row)
	}
}

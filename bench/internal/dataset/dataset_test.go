package dataset_test

import (
	"bytes"
	"errors"
	"os"
	"reflect"
	"strconv"
	"testing"

	"github.com/graftdb/graft/bench/internal/dataset"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type generator = func(cache string, size int, seed uint64) (*dataset.Dataset, error)

func eachGenerator(t *testing.T, test func(t *testing.T, generate func(cache string, seed uint64) *dataset.Dataset)) {
	for size, generate := range map[int]generator{1000: dataset.RMAT, 200: dataset.Social} {
		t.Run(strconv.Itoa(size), func(t *testing.T) {
			test(t, func(cache string, seed uint64) *dataset.Dataset { return must(generate(cache, size, seed)) })
		})
	}
}

func TestSeedDecidesAll(t *testing.T) {
	eachGenerator(t, func(t *testing.T, generate func(string, uint64) *dataset.Dataset) {
		same := func(a, b *dataset.Dataset) bool {
			for _, table := range a.Tables {
				if !bytes.Equal(must(os.ReadFile(a.File(table))), must(os.ReadFile(b.File(table)))) {
					return false
				}
			}
			return reflect.DeepEqual(a.Bindings, b.Bindings)
		}
		cache := t.TempDir()
		first := generate(cache, 1)
		if !same(first, generate(t.TempDir(), 1)) {
			t.Error("one seed gave two datasets")
		}
		if same(first, generate(cache, 2)) {
			t.Error("two seeds gave one dataset")
		}
	})
}

func TestEdgesAreDistinctAndJoinTwoNodes(t *testing.T) {
	eachGenerator(t, func(t *testing.T, generate func(string, uint64) *dataset.Dataset) {
		d, rows := generate(t.TempDir(), 1), map[string]int{}
		for _, table := range d.Tables {
			rows[table.Name] = table.Rows
			if !table.HasEdges() {
				continue
			}
			seen := map[[2]int]bool{}
			must(0, d.Scan(table, func(cells []string) error {
				from, to := must(strconv.Atoi(cells[0])), must(strconv.Atoi(cells[1]))
				if from >= rows[table.From] || to >= rows[table.To] || table.From == table.To && from == to {
					t.Errorf("%s has the edge %v", table.Name, cells)
				}
				seen[[2]int{from, to}] = true
				return nil
			}))
			if len(seen) != table.Rows || len(seen) == 0 {
				t.Errorf("%s has %d distinct edges in %d rows", table.Name, len(seen), table.Rows)
			}
		}
	})
}

func TestStartNodesRiseInDegree(t *testing.T) {
	d, degrees := must(dataset.RMAT(t.TempDir(), 5000, 1)), map[int64]int{}
	must(0, d.Scan(d.Tables[1], func(cells []string) error {
		degrees[must(strconv.ParseInt(cells[0], 10, 64))]++
		return nil
	}))
	for class, bounds := range map[string][2]int{"low": {1, 5}, "middle": {10, 50}, "high": {200, 2000}} {
		for _, parameters := range d.Bindings[class] {
			if degree := degrees[parameters["id"].(int64)]; degree < bounds[0] || degree > bounds[1] {
				t.Errorf("a start node of %s degree has %d edges", class, degree)
			}
		}
	}
}

func TestOnlyAFinishedBuildIsKept(t *testing.T) {
	d, failure, builds := must(dataset.RMAT(t.TempDir(), 1000, 1)), errors.New("failed"), 0
	for _, step := range []struct{ gives, want error }{{failure, failure}, {nil, nil}, {failure, nil}} {
		if _, err := d.Derived("peer", func(string) error { builds++; return step.gives }); !errors.Is(err, step.want) {
			t.Fatalf("got %v, want %v", err, step.want)
		}
	}
	if builds != 2 {
		t.Errorf("built %d times, want 2", builds)
	}
}

package analytics_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo/analytics"
	"github.com/graftdb/graft/storage"
)

type algorithm func(*analytics.Graph) (any, error)

func algorithms(source, target graph.NodeID) map[string]algorithm {
	both := func(a, b any, err error) (any, error) { return []any{a, b}, err }
	return map[string]algorithm{
		"search": func(g *analytics.Graph) (any, error) { return g.Search(source, math.MaxInt) },
		"paths":  func(g *analytics.Graph) (any, error) { return g.ShortestPaths(source) },
		"path":   func(g *analytics.Graph) (any, error) { return both(g.ShortestPath(source, target)) },
		"weak":   func(g *analytics.Graph) (any, error) { return g.WeakComponents() },
		"strong": func(g *analytics.Graph) (any, error) { return g.StrongComponents() },
		"rank": func(g *analytics.Graph) (any, error) {
			return g.PageRank(analytics.Ranking{Damping: 0.85, Iterations: 3})
		},
		"propagation": func(g *analytics.Graph) (any, error) { return g.PropagateLabels(2) },
		"louvain":     func(g *analytics.Graph) (any, error) { return both(g.Louvain(1, 2)) },
		"triangles":   func(g *analytics.Graph) (any, error) { return both(g.Triangles()) },
		"degrees":     func(g *analytics.Graph) (any, error) { return both(g.Degrees()) },
		"betweenness": func(g *analytics.Graph) (any, error) { return g.Betweenness(4, 7) },
	}
}

func (run algorithm) on(ctx context.Context, r storage.Reader, s analytics.Selection, host analytics.Host) (any, error) {
	g, err := analytics.Open(ctx, r, s, host)
	if err != nil {
		return nil, err
	}
	return run(g)
}

// The graph has several chunks, so that workers do run side by side.
func TestLargeGraph(t *testing.T) {
	m := newModel(t, 1)
	m.grow(4500, 9000)
	must(t, m.Checkpoint(t.Context()))
	m.grow(50, 300)
	mixed := m.view()
	must(t, m.Checkpoint(t.Context()))
	base, s := m.view(), analytics.Selection{Weight: "f", Direction: graph.Both}
	source, target := m.edges[0].From, m.edges[100].To
	all := algorithms(source, target)

	t.Run("agrees with oracles", func(t *testing.T) {
		o := m.oracle(t, mixed, s)
		o.checkSearch(slot(source), math.MaxInt)
		o.checkPaths(slot(source), []int64{slot(target)})
		o = m.oracle(t, mixed, analytics.Selection{Types: []string{"A", "B"}})
		o.checkComponents()
		o.checkPageRank(nil)
	})
	t.Run("gives the same bits", func(t *testing.T) {
		for name, run := range all {
			want, err := run.on(t.Context(), base, s, analytics.Host{Workers: 1})
			must(t, err)
			got, err := run.on(t.Context(), mixed, s, analytics.Host{Workers: 3})
			if must(t, err); !reflect.DeepEqual(got, want) {
				t.Errorf("%s differs", name)
			}
		}
	})
	t.Run("stops when cancelled", func(t *testing.T) {
		for name, run := range all {
			ctx, cancel := context.WithCancel(t.Context())
			g, err := analytics.Open(ctx, base, s, analytics.Host{Workers: 3})
			must(t, err)
			cancel()
			if _, err := run(g); !errors.Is(err, context.Canceled) {
				t.Errorf("%s gave %v", name, err)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		g, err := analytics.Open(ctx, base, s, analytics.Host{Workers: 3, Report: func(stage string, done, _ int64) {
			if stage == "iterating" && done == 2 {
				cancel()
			}
		}})
		must(t, err)
		if _, err := g.PageRank(analytics.Ranking{Damping: 0.85, Iterations: 1000}); !errors.Is(err, context.Canceled) {
			t.Errorf("PageRank gave %v", err)
		}
	})
	t.Run("asks for its memory", func(t *testing.T) {
		errFull := errors.New("full")
		for name, run := range all {
			var held, limit int64 = 0, math.MaxInt64
			host := analytics.Host{Workers: 1, Hold: func(bytes int64) error {
				if held += bytes; held > limit {
					return errFull
				}
				return nil
			}}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := run.on(t.Context(), base, s, host)
			runtime.ReadMemStats(&after)
			// The allocator rounds sizes up, and the idle store may allocate a little.
			if allocated := int64(after.TotalAlloc - before.TotalAlloc); err != nil || allocated > held*5/4+64<<10 {
				t.Errorf("%s held %d bytes and allocated %d: %v", name, held, allocated, err)
			}
			held, limit, host.Workers = 0, held/2, 3
			if _, err := run.on(t.Context(), base, s, host); !errors.Is(err, errFull) {
				t.Errorf("%s gave %v with half its memory", name, err)
			}
		}
	})
	t.Run("names the first bad weight", func(t *testing.T) {
		var messages []string
		for _, workers := range []int{1, 3} {
			_, err := all["rank"].on(t.Context(), mixed, analytics.Selection{Weight: "w"}, analytics.Host{Workers: workers})
			if messages = append(messages, fmt.Sprint(err)); !errors.Is(err, graph.ErrInvalid) || messages[0] != err.Error() {
				t.Errorf("got %q", messages)
			}
		}
	})
}

func build(t testing.TB, nodes int, edges func(add func(from, to int))) storage.Reader {
	b, err := storage.NewBuilder()
	must(t, err)
	defer func() { must(t, b.Close()) }()
	for range nodes {
		_, err := b.CreateNode("")
		must(t, err)
	}
	edges(func(from, to int) {
		if _, err := b.CreateEdge(graph.NodeID(from), "E", graph.NodeID(to)); err != nil {
			t.Fatal(err)
		}
	})
	built, err := b.Finish(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, built.Close()) })
	return built.Reader
}

func open(t testing.TB, r storage.Reader, workers int) *analytics.Graph {
	g, err := analytics.Open(t.Context(), r, analytics.Selection{}, analytics.Host{Workers: workers})
	must(t, err)
	return g
}

// On a ring every source adds the same in all, so a scaled sample has exactly the right sum.
func TestSampledBetweenness(t *testing.T) {
	const n = 63 // With slot 0 they fill a word of a bitset.
	g := open(t, build(t, n, func(add func(int, int)) {
		for v := range n {
			add(1+v, 1+(v+1)%n)
		}
	}), 2)
	var results [][]float64
	for _, seed := range []uint64{1, 1, 2} {
		scores, err := g.Betweenness(7, seed)
		must(t, err)
		sum := 0.0
		for _, score := range scores {
			sum += score
		}
		if results = append(results, scores); sum != n*(n-1)*(n-2)/2 {
			t.Errorf("the scores add up to %v", sum)
		}
	}
	if !slices.Equal(results[0], results[1]) || slices.Equal(results[0], results[2]) {
		t.Errorf("the seeds 1, 1 and 2 gave %v", results)
	}
}

func TestTooManyPathsToCount(t *testing.T) {
	const layers = 1100
	g := open(t, build(t, 2*layers, func(add func(int, int)) {
		for v := range 2 * (layers - 1) {
			add(1+v, 3+v&^1)
			add(1+v, 4+v&^1)
		}
	}), 2)
	if _, err := g.Betweenness(0, 0); !errors.Is(err, graph.ErrLimit) {
		t.Errorf("got %v", err)
	}
}

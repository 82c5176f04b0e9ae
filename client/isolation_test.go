package client

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
)

// overtaken runs fn as an Update, and other between its first run and that one's commit.
func overtaken(t *testing.T, c *Client, fn func(*Tx) error, other func()) (runs int, err error) {
	err = c.Update(patiently(t), func(tx *Tx) error {
		err := fn(tx)
		if runs++; runs == 1 {
			must(t, err)
			other()
		}
		return err
	})
	return runs, err
}

func TestNoPhantoms(t *testing.T) {
	present := func(_ any, err error) (int, error) {
		if errors.Is(err, graph.ErrNotFound) || errors.Is(err, ErrNoPath) {
			return 0, nil
		}
		return 1, err
	}
	count := func(n uint64, err error) (int, error) { return int(n), err }
	between := Criteria{Properties: []string{"n"}, Lower: &Bound{Value: 1}, Upper: &Bound{Value: 9}}
	// Each finds nothing at first, and one thing after the intruder.
	reads := map[string]func(*Tx) (int, error){
		"scan":       func(tx *Tx) (int, error) { return length(tx.Nodes("L")) },
		"node count": func(tx *Tx) (int, error) { return count(tx.Count(graph.Label("L"))) },
		"edge count": func(tx *Tx) (int, error) { return count(tx.Count(graph.EdgeType("T"))) },
		"equality":   func(tx *Tx) (int, error) { return length(tx.FindNodes("L", Where("n", 5.0))) },
		"range":      func(tx *Tx) (int, error) { return length(tx.FindNodes("L", between)) },
		"edge range": func(tx *Tx) (int, error) { return length(tx.FindEdges("T", between)) },
		"prefix": func(tx *Tx) (int, error) {
			return length(tx.FindNodes("L", Criteria{Properties: []string{"s"}, Prefix: new("ab"), Limit: 1}))
		},
		"key":       func(tx *Tx) (int, error) { return present(tx.Node(Key("new"))) },
		"edges":     func(tx *Tx) (int, error) { return length(tx.EdgesOf(Key("a"), Follow{})) },
		"neighbors": func(tx *Tx) (int, error) { return length(tx.Neighbors(Key("b"), Follow{Direction: graph.Incoming}, 1)) },
		"path":      func(tx *Tx) (int, error) { return present(tx.ShortestPath(Key("a"), Key("b"), PathOptions{})) },
		"property": func(tx *Tx) (int, error) {
			value, err := tx.Property(Key("a"), "flag")
			n, _ := value.AsInt()
			return int(n), err
		},
	}
	for name, read := range reads {
		for _, indexed := range []bool{false, true} {
			t.Run(fmt.Sprint(name, " indexed=", indexed), func(t *testing.T) {
				t.Parallel()
				c := startReal(t)
				if indexed {
					defineBuilt(t, c, graph.Index, graph.Label("L"), "n")
					defineBuilt(t, c, graph.Index, graph.Label("L"), "s")
					defineBuilt(t, c, graph.Index, graph.EdgeType("T"), "n")
				}
				commit(t, c, func(b *Batch) { b.PutNode("a", nil); b.PutNode("b", nil); b.PutNode("report", nil) })
				runs, err := overtaken(t, c, func(tx *Tx) error {
					seen, err := read(tx)
					return errors.Join(err, stage(tx, func(b *Batch) { b.Set(Key("report"), Props{"seen": seen}) }))
				}, func() {
					commit(t, c, func(b *Batch) {
						b.PutNode("new", Props{"n": 5, "s": "abc"}, "L")
						b.AddEdge(Key("a"), "T", Key("b"), Props{"n": 5})
						b.Set(Key("a"), Props{"flag": 1})
					})
				})
				if runs != 2 || err != nil {
					t.Errorf("%d runs, %v", runs, err)
				}
				wantNumber(t, c, "report", "seen", 1)
			})
		}
	}
}

func TestDisjointWritesDoNotConflict(t *testing.T) {
	c := startReal(t)
	commit(t, c, func(b *Batch) { b.PutNode("hub", nil) })
	spoke := func(tx *Tx, key string) error {
		return stage(tx, func(b *Batch) { b.AddEdge(Key("hub"), "T", b.CreateNode(key, nil), nil) })
	}
	for name, work := range map[string]func(*Tx, string) error{
		"properties": func(tx *Tx, name string) error { return addOne(tx, "hub", name) }, "edges": spoke,
	} {
		runs, err := overtaken(t, c, func(tx *Tx) error { return work(tx, "x") }, func() {
			must(t, c.Update(patiently(t), func(tx *Tx) error { return work(tx, "y") }))
		})
		if runs != 1 || err != nil {
			t.Errorf("%s: %d runs, %v", name, runs, err)
		}
	}
	wantNumber(t, c, "hub", "x", 1)
	wantNumber(t, c, "hub", "y", 1)
	if got := keysOf(t, c.Neighbors(t.Context(), Key("hub"), Follow{}, 1)); got != "xy" && got != "yx" {
		t.Errorf("the hub leads to %q", got)
	}
}

func TestEdgeNeverOutlivesAnEndpoint(t *testing.T) {
	t.Parallel()
	link := func(b *Batch) { b.AddEdge(Key("a"), "T", Key("b"), nil) }
	remove := func(key string, options ...DeleteOption) func(*Batch) {
		return func(b *Batch) { b.DeleteNode(Key(key), options...) }
	}
	for name, test := range map[string]struct {
		slow, fast   func(*Batch)
		want         error
		nodes, edges uint64
	}{
		"source deleted first": {link, remove("a"), graph.ErrNotFound, 1, 0},
		"target deleted first": {link, remove("b"), graph.ErrNotFound, 1, 0},
		"linked first":         {remove("b"), link, graph.ErrHasEdges, 2, 1},
		"linked, then detach":  {remove("b", Detach), link, nil, 1, 0},
	} {
		t.Run(name, func(t *testing.T) {
			c := startReal(t)
			commit(t, c, func(b *Batch) { b.PutNode("a", nil); b.PutNode("b", nil) })
			_, err := overtaken(t, c, func(tx *Tx) error { return stage(tx, test.slow) }, func() { commit(t, c, test.fast) })
			if !errors.Is(err, test.want) {
				t.Errorf("got %v, want %v", err, test.want)
			}
			wantCount(t, c, graph.Label(""), test.nodes)
			wantCount(t, c, graph.EdgeType(""), test.edges)
		})
	}
}

func TestConflictsAreRetriedWithRetriesOff(t *testing.T) {
	c := startReal(t)
	commit(t, c, func(b *Batch) { b.PutNode("a", nil) })
	impatient := connectTo(t, Options{RetryFor: -1}, c.router.seeds[0].address)
	runs, err := overtaken(t, impatient, func(tx *Tx) error { return addOne(tx, "a", "n") }, func() {
		commit(t, c, func(b *Batch) { b.Increment(Key("a"), "n", 10) })
	})
	if runs != 2 || err != nil {
		t.Errorf("%d runs, %v", runs, err)
	}
	wantNumber(t, c, "a", "n", 11)
}

func TestSmallWritersStarveNoTransaction(t *testing.T) {
	const items, rounds = 3000, 5
	c := startReal(t)
	commit(t, c, func(b *Batch) {
		b.PutNode("hot", nil)
		for i := range items {
			b.PutNode(fmt.Sprint(i), nil, "Item")
		}
	})
	ctx := patiently(t)
	writing, stop := context.WithCancel(ctx)
	var writers sync.WaitGroup
	var written atomic.Int64
	defer writers.Wait()
	defer stop()
	for w := range 4 {
		writers.Go(func() {
			for i := w; writing.Err() == nil; i += 7 {
				if _, err := c.Write(ctx, batchOf(func(b *Batch) {
					b.Increment(Key(fmt.Sprint(i%items)), "n", 1)
					b.Increment(Key("hot"), "n", 1)
				})); err != nil {
					t.Error(err)
					return
				}
				written.Add(1)
			}
		})
	}
	scan := func(tx *Tx) error {
		var sum int64
		for node, err := range tx.Nodes("Item") {
			if err != nil {
				return err
			}
			n, _ := node.Properties["n"].AsInt()
			sum += n
		}
		return stage(tx, func(b *Batch) { b.PutNode("audit", Props{"sum": sum}) })
	}
	for name, fn := range map[string]func(*Tx) error{"scan": scan, "hot key": func(tx *Tx) error { return addOne(tx, "hot", "n") }} {
		for range rounds {
			before := written.Load()
			testkit.Eventually(t, func() error {
				if written.Load() < before+8 {
					return errors.New("the writers are stuck")
				}
				return nil
			})
			runs := 0
			if err := c.Update(ctx, func(tx *Tx) error { runs++; return fn(tx) }); err != nil || runs > 10 {
				t.Fatalf("%s: %d runs, %v", name, runs, err)
			}
		}
	}
	stop()
	writers.Wait()
	wantNumber(t, c, "hot", "n", written.Load()+rounds)
}

package storage_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

var benchNodes = flag.Int("nodes", 1_000_000, "nodes in the graph of BenchmarkLargeGraph, which has ten times as many edges")

const (
	benchType = "FOLLOWS"
	baseHub   = graph.NodeID(1)
)

// A largeGraph is a store on the real filesystem. It is opened as a member's,
// so that commits are not synced and checkpoints run only when asked for.
type largeGraph struct {
	*fixture
	random *rand.Rand
	nodes  int // their ids are 1 to nodes
}

// newLargeGraph gives baseHub an edge to every node. Both ends of the other
// nine tenths of the edges follow a power law.
func newLargeGraph(b *testing.B) *largeGraph {
	g := &largeGraph{
		fixture: &fixture{t: b, dir: b.TempDir(), opts: storage.Options{Replicated: true}},
		random:  rand.New(rand.NewPCG(1, 1)), nodes: *benchNodes,
	}
	check(b, g.open())
	b.Cleanup(func() { check(b, g.Close()) })
	check(b, g.Begin(testHistory))
	g.load(g.nodes, func(tx *storage.Tx, i int) error {
		id, err := tx.CreateNode("user-" + strconv.Itoa(i))
		return errors.Join(err, tx.AddLabel(id, "User"), tx.SetNodeProperty(id, "score", graph.Int(int64(i))))
	})
	ranks := [2][]int{g.random.Perm(g.nodes), g.random.Perm(g.nodes)}
	skewed := func(end int) graph.NodeID {
		return graph.NodeID(1 + ranks[end][int(float64(g.nodes)*math.Pow(g.random.Float64(), 3))])
	}
	g.load(10*g.nodes, func(tx *storage.Tx, i int) error {
		from, to := skewed(0), skewed(1)
		if i%10 == 0 {
			from, to = baseHub, graph.NodeID(1+i/10)
		}
		id, err := tx.CreateEdge(from, benchType, to)
		return errors.Join(err, tx.SetEdgeProperty(id, "weight", graph.Float(g.random.Float64())))
	})
	g.checkpoint()
	return g
}

// load adds n things in large transactions, with a checkpoint whenever the
// delta passes its default cap.
func (g *largeGraph) load(n int, add func(tx *storage.Tx, i int) error) {
	for i := 0; i < n; {
		if g.Stats().DeltaBytes > 512<<20 {
			g.checkpoint()
		}
		check(g.t, g.tryWrite(func(tx *storage.Tx) (err error) {
			for end := min(i+100_000, n); i < end && err == nil; i++ {
				err = add(tx, i)
			}
			return err
		}))
	}
}

func (g *largeGraph) anyNode() graph.NodeID { return graph.NodeID(1 + g.random.IntN(g.nodes)) }

func timed(job func()) time.Duration {
	start := time.Now()
	job()
	return time.Since(start)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }

//go:build unix

package e2e_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

const racers = 16

// A race is sixteen clients at work on a label of their own.
type race struct {
	t       *testing.T
	ctx     context.Context
	label   string
	clients []*client.Client
	fault   func()
}

func TestRacingTransactions(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	for name, workload := range map[string]func(*race){
		"get or create": (*race).getOrCreate, "get or create by index": (*race).getOrCreateByIndex,
		"counter": (*race).count, "write skew": (*race).skew, "unique": (*race).claim,
	} {
		t.Run(name, func(t *testing.T) {
			cluster := binaries.StartCluster(t, nil)
			ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
			defer cancel()
			clients := connectRacers(cluster)
			workload(&race{t, ctx, "Calm", clients, func() {}})

			leader := cluster.Leader()
			workload(&race{t, ctx, "Failover", clients, sync.OnceFunc(leader.Kill)})
			if leader.Running() {
				t.Fatal("the leader was never killed")
			}
			leader.Start()
			cluster.Leader()
			cluster.Graft("verify").Want(0)
		})
	}
}

func TestFrozenLeaderHangsNoTransaction(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, nil)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	leader := cluster.Leader()
	(&race{t, ctx, "Frozen", connectRacers(cluster), sync.OnceFunc(func() { leader.Signal(syscall.SIGSTOP) })}).count()
}

func connectRacers(cluster *e2e.Cluster) (clients []*client.Client) {
	for range racers {
		clients = append(clients, cluster.Client())
	}
	return clients
}

// run has each client do every round. The fault comes when the first is halfway.
func (r *race) run(rounds int, work func(c *client.Client, who, round int) error) {
	r.t.Helper()
	ctx, cancel := context.WithCancel(r.ctx)
	defer cancel()
	outer := r.ctx
	r.ctx = ctx
	var all sync.WaitGroup
	for who, c := range r.clients {
		all.Go(func() {
			for round := range rounds {
				if round == rounds/2 {
					r.fault()
				}
				if err := work(c, who, round); err != nil {
					r.t.Errorf("%s: client %d, round %d: %v", r.label, who, round, err)
					cancel()
					return
				}
			}
		})
	}
	all.Wait()
	if r.ctx = outer; r.t.Failed() {
		r.t.FailNow()
	}
}

func (r *race) write(build func(*client.Batch)) {
	r.t.Helper()
	_, err := r.clients[0].Write(r.ctx, batchOf(build))
	must(r.t, err)
}

func (r *race) define(kind graph.DefinitionKind) {
	r.t.Helper()
	must(r.t, r.clients[0].Define(r.ctx, graph.Definition{Name: r.label, Kind: kind, Scope: graph.Label(r.label), Properties: []string{"v"}}))
}

func (r *race) find(v int) []graph.Node {
	r.t.Helper()
	return collect(r.t, r.clients[0].FindNodes(r.ctx, r.label, client.Where("v", v)))
}

func (r *race) getOrCreateByIndex() {
	r.define(graph.Index)
	r.getOrCreate()
}

func (r *race) getOrCreate() {
	const values = 30
	var got [values][racers]graph.NodeID
	r.run(values, func(c *client.Client, who, v int) error {
		return c.Update(r.ctx, func(tx *client.Tx) error {
			for node, err := range tx.FindNodes(r.label, client.Where("v", v)) {
				got[v][who] = node.ID
				return err
			}
			var b client.Batch
			node := b.CreateNode("", client.Props{"v": v}, r.label)
			result, err := tx.Write(&b)
			got[v][who] = result.NodeID(node)
			return err
		})
	})
	for v, ids := range got {
		if nodes := r.find(v); len(nodes) != 1 || slices.ContainsFunc(ids[:], func(id graph.NodeID) bool { return id != nodes[0].ID }) {
			r.t.Errorf("%s: value %d has the nodes %v, and the clients got %v", r.label, v, nodes, ids)
		}
	}
}

func (r *race) count() {
	const rounds = 20
	r.write(func(b *client.Batch) { b.PutNode(r.label, nil) })
	written := make([]int64, racers*rounds)
	r.run(rounds, func(c *client.Client, who, round int) error {
		return c.Update(r.ctx, func(tx *client.Tx) (err error) {
			written[who*rounds+round], err = addOne(tx, r.label)
			return err
		})
	})
	slices.Sort(written)
	for i, n := range written {
		if n != int64(i+1) {
			r.t.Fatalf("%s: the commits wrote %v", r.label, written)
		}
	}
	wantCounter(r.t, r.clients[0], r.label, racers*rounds)
}

const (
	pairRounds = 10
	duels      = pairRounds * racers / 2
)

// duel runs a transaction on both sides of each of many pairs, holding back each
// side's commit until the other is ready too. Exactly one side must win; the
// other must fail with lost.
func (r *race) duel(lost error, fn func(tx *client.Tx, pair, side int) error) (winners [duels]int) {
	r.t.Helper()
	var ready [duels][2]chan struct{}
	var won [duels][2]bool
	for pair := range ready {
		ready[pair] = [2]chan struct{}{make(chan struct{}), make(chan struct{})}
	}
	r.run(pairRounds, func(c *client.Client, who, round int) error {
		pair, side := round*racers/2+who/2, who%2
		arrive := sync.OnceFunc(func() { close(ready[pair][side]) })
		err := c.Update(r.ctx, func(tx *client.Tx) error {
			err := fn(tx, pair, side)
			arrive()
			select {
			case <-ready[pair][1-side]:
			case <-r.ctx.Done():
			}
			return err
		})
		if won[pair][side] = err == nil; errors.Is(err, lost) {
			return nil
		}
		return err
	})
	for pair, sides := range won {
		if sides[0] == sides[1] {
			r.t.Fatalf("%s: of pair %d, won: %v", r.label, pair, sides)
		}
		winners[pair] = slices.Index(sides[:], true)
	}
	return winners
}

// skew lets each of two doctors go off call if the other is on.
func (r *race) skew() {
	doctor := func(pair, side int) string { return fmt.Sprint(r.label, pair, "-", side) }
	r.write(func(b *client.Batch) {
		for i := range 2 * duels {
			b.PutNode(doctor(i/2, i%2), client.Props{"v": i / 2}, r.label)
		}
	})
	alone := errors.New("the other is off call")
	winners := r.duel(alone, func(tx *client.Tx, pair, side int) error {
		if other, err := tx.Property(client.Key(doctor(pair, 1-side)), "v"); err != nil {
			return err
		} else if other.IsNull() {
			return alone
		}
		_, err := tx.Write(batchOf(func(b *client.Batch) { b.Remove(client.Key(doctor(pair, side)), "v") }))
		return err
	})
	for pair, winner := range winners {
		if onCall := r.find(pair); len(onCall) != 1 || onCall[0].Key != doctor(pair, 1-winner) {
			r.t.Errorf("%s: side %d of pair %d left, and on call are %v", r.label, winner, pair, onCall)
		}
	}
}

// claim has two writers take the same unique value, without looking.
func (r *race) claim() {
	r.define(graph.Unique)
	claimant := func(pair, side int) string { return fmt.Sprint(r.label, pair, "-", side) }
	winners := r.duel(graph.ErrConstraint, func(tx *client.Tx, pair, side int) error {
		_, err := tx.Write(batchOf(func(b *client.Batch) { b.CreateNode(claimant(pair, side), client.Props{"v": pair}, r.label) }))
		return err
	})
	for pair, winner := range winners {
		if holders := r.find(pair); len(holders) != 1 || holders[0].Key != claimant(pair, winner) {
			r.t.Errorf("%s: side %d won %d, which is held by %v", r.label, winner, pair, holders)
		}
	}
}

func batchOf(build func(*client.Batch)) *client.Batch {
	var b client.Batch
	build(&b)
	return &b
}

// addOne reads a node's n, and writes back and returns one more.
func addOne(tx *client.Tx, key string) (int64, error) {
	value, err := tx.Property(client.Key(key), "n")
	if err != nil {
		return 0, err
	}
	n, _ := value.AsInt()
	_, err = tx.Write(batchOf(func(b *client.Batch) { b.Set(client.Key(key), client.Props{"n": n + 1}) }))
	return n + 1, err
}

func wantCounter(t testing.TB, c *client.Client, key string, want int64) {
	t.Helper()
	node, err := c.Node(t.Context(), client.Key(key))
	if got, _ := node.Properties["n"].AsInt(); got != want || err != nil {
		t.Errorf("%s is %d after %d commits: %v", key, got, want, err)
	}
}

func collect[E any](t testing.TB, elements iter.Seq2[E, error]) (all []E) {
	t.Helper()
	for element, err := range elements {
		must(t, err)
		all = append(all, element)
	}
	return all
}

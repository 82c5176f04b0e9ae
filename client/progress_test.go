package client

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testkit"
)

func TestQueriesTakeTurnsAtAHotNode(t *testing.T) {
	c := startReal(t)
	commit(t, c, func(b *Batch) { b.PutNode("a", Props{"email": "a", "n": 0}, "User") })
	increment := func(tx *Tx) error {
		nodes, err := collect(tx.FindNodes("User", Where("email", "a")))
		if err != nil {
			return err
		}
		n, _ := nodes[0].Properties["n"].AsInt()
		return stage(tx, func(b *Batch) { b.Set(Key("a"), Props{"n": n + 1}) })
	}
	const clients, each = 8, 10
	var runs [clients]int
	var all sync.WaitGroup
	for i := range clients {
		all.Go(func() {
			for range each {
				if err := c.Update(patiently(t), func(tx *Tx) error { runs[i]++; return increment(tx) }); err != nil {
					t.Error(err)
				}
			}
		})
	}
	all.Wait()
	wantNumber(t, c, "a", "n", clients*each)
	for _, n := range runs {
		if n > each+each/2 {
			t.Fatalf("runs by client: %v, for %d commits each", runs, each)
		}
	}
}

func TestTransactionThatOutlastsItsReservationFailsForGood(t *testing.T) {
	c := startReal(t, func(config *server.Config) { config.ReservationTimeout = 50 * time.Millisecond })
	commit(t, c, func(b *Batch) { b.PutNode("a", nil) })
	runs := 0
	err := c.Update(patiently(t), func(tx *Tx) error {
		runs++
		err := addOne(tx, "a", "n")
		commit(t, c, func(b *Batch) { b.Increment(Key("a"), "n", 1) }) // waits out any reservation
		return err
	})
	if runs != 4 || !errors.Is(err, ErrNotCommitted) || errors.Is(err, graph.ErrConflict) || !strings.Contains(err.Error(), "--reservation-timeout") {
		t.Fatalf("after %d runs: %v", runs, err)
	}
	wantNumber(t, c, "a", "n", 4)
}

func TestAbandonedTransactionGivesBackItsIDs(t *testing.T) {
	c := startReal(t)
	ctx, leave := context.WithCancel(t.Context())
	var provisional graph.NodeID
	create := func(b *Batch) NodeRef { return b.CreateNode("", nil) }
	err := c.Update(ctx, func(tx *Tx) error {
		var b Batch
		node := create(&b)
		result, err := tx.Write(&b)
		provisional = result.NodeID(node)
		leave()
		return err
	})
	wantError(t, err, context.Canceled, ErrNotCommitted)
	testkit.Eventually(t, func() error {
		var node NodeRef
		if id := commit(t, c, func(b *Batch) { node = create(b) }).NodeID(node); id != provisional {
			return fmt.Errorf("a new node has id %d, not the abandoned %d", id, provisional)
		}
		return nil
	})
}

// The graph is too large for its index to be built at once.
func TestConstraintIsAddedToALargeGraphWhileWritesGoOn(t *testing.T) {
	const users = 25_000
	c := startReal(t)
	commit(t, c, func(b *Batch) {
		for i := range users {
			b.CreateNode("", Props{"email": i}, "User")
		}
	})
	defined := make(chan error)
	go func() { defined <- c.Define(patiently(t), uniqueEmail()) }()
	next := users
	for done := false; !done; next++ {
		commit(t, c, func(b *Batch) { b.CreateNode("", Props{"email": next}, "User") })
		select {
		case err := <-defined:
			must(t, err)
			done = true
		default:
		}
	}
	if schema, err := c.Schema(t.Context()); err != nil || !schema[0].Built {
		t.Fatalf("%v, %v", schema, err)
	}
	for _, taken := range []int{0, users, next - 1} {
		_, err := c.Write(t.Context(), batchOf(func(b *Batch) { b.CreateNode("", Props{"email": taken}, "User") }))
		wantError(t, err, graph.ErrConstraint, ErrNotCommitted)
	}
}

package client

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// startProxied returns two clients of a member that has the node "a".
func startProxied(t *testing.T, options Options) (direct, proxied *Client, p *proxy) {
	direct = startReal(t)
	commit(t, direct, func(b *Batch) { b.PutNode("a", nil) })
	p = startProxy(t, direct.router.seeds[0].address)
	options.NoDiscovery = true
	return direct, connectTo(t, options, p.address), p
}

func TestCommitWhoseAnswerIsLost(t *testing.T) {
	for _, reachable := range []bool{true, false} {
		t.Run(fmt.Sprint("reachable=", reachable), func(t *testing.T) {
			options := Options{RetryFor: time.Minute, MemberTimeout: time.Minute}
			if !reachable {
				options.RetryFor = 50 * time.Millisecond
			}
			direct, proxied, p := startProxied(t, options)
			ctx, runs, outcome := patiently(t), 0, make(chan error, 1)
			go func() {
				outcome <- proxied.Update(ctx, func(tx *Tx) error {
					runs++
					defer p.loseAnswers.Store(runs == 1)
					return addOne(tx, "a", "n")
				})
			}()
			testkit.Eventually(t, func() error {
				if node, err := direct.Node(ctx, Key("a")); len(node.Properties) == 0 {
					return errors.Join(errors.New("not committed yet"), err)
				}
				return nil
			})
			if !reachable {
				p.listener.Close()
			}
			p.cut()
			if err := <-outcome; reachable {
				must(t, err)
			} else {
				wantError(t, err, ErrOutcomeUnknown, ErrUnavailable)
			}
			if wantNumber(t, direct, "a", "n", 1); runs != 1 {
				t.Errorf("%d runs", runs)
			}
		})
	}
}

func TestCommitThatIsLostRunsAgain(t *testing.T) {
	direct, proxied, p := startProxied(t, Options{RetryFor: time.Minute})
	runs, err := overtaken(t, proxied, func(tx *Tx) error { return addOne(tx, "a", "n") }, func() { p.cutAtNext.Store(true) })
	if wantNumber(t, direct, "a", "n", 1); runs != 2 || err != nil {
		t.Errorf("%d runs, %v", runs, err)
	}
}

func TestBrokenStreamRunsAgainThoughTheErrorIsSwallowed(t *testing.T) {
	direct, proxied, p := startProxied(t, Options{RetryFor: time.Minute})
	ctx := patiently(t)
	for name, run := range map[string]func(func(*Tx) error) error{
		"Update": func(fn func(*Tx) error) error { return proxied.Update(ctx, fn) },
		"View":   func(fn func(*Tx) error) error { return proxied.View(ctx, fn) },
	} {
		var seen []error
		must(t, run(func(tx *Tx) error {
			if name == "Update" {
				must(t, addOne(tx, "a", "n"))
			}
			if len(seen) == 0 {
				p.cut()
			}
			_, err := tx.Node(Key("a"))
			seen = append(seen, err)
			return nil
		}))
		if len(seen) != 2 || !errors.Is(seen[0], ErrUnavailable) || seen[1] != nil {
			t.Errorf("the runs of %s saw %v", name, seen)
		}
	}
	wantNumber(t, direct, "a", "n", 1)
}

func TestIdleAndOverLongTransactionsEnd(t *testing.T) {
	const limit = 300 * time.Millisecond
	for name, test := range map[string]struct {
		adjust func(*server.Config)
		linger func(*Tx)
	}{
		"idle": {func(c *server.Config) { c.TransactionIdleTimeout = limit }, func(tx *Tx) {
			tx.stream.awaitBegun()
			tx.stream.read() // Nothing is due, so this waits for the end.
		}},
		"over-long": {func(c *server.Config) { c.TransactionTimeout = limit }, func(tx *Tx) {
			for err := error(nil); err == nil; {
				_, err = tx.Count(graph.Label("L"))
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c, runs := startReal(t, func(c *server.Config) { c.TransactionIdleTimeout, c.TransactionTimeout = time.Hour, time.Hour }, test.adjust), 0
			wantError(t, c.Update(patiently(t), func(tx *Tx) error {
				runs++
				_ = stage(tx, func(b *Batch) { b.PutNode("a", nil) }) // A slow machine may be too late already.
				test.linger(tx)
				return nil
			}), ErrTimedOut, ErrNotCommitted)
			wantError(t, c.View(patiently(t), func(tx *Tx) error { runs++; test.linger(tx); return nil }), ErrTimedOut)
			if wantCount(t, c, graph.Label(""), 0); runs != 2 {
				t.Errorf("two transactions had %d runs", runs)
			}
		})
	}
}

// No time limit would free what the transaction holds.
func TestAbandonedTransactionHoldsNobodyUp(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3, func(c *server.Config) {
		c.TransactionIdleTimeout, c.TransactionTimeout, c.ReservationTimeout = time.Hour, time.Hour, time.Hour
	})
	c := connectTo(t, Options{}, cluster.Addresses()...)
	commit(t, c, func(b *Batch) { b.PutNode("a", nil) })
	for _, m := range cluster.Members {
		ctx, leave := context.WithCancel(t.Context())
		rpc, err := m.RPC.Transact(ctx)
		must(t, err)
		s := &txStream{ctx: ctx, client: c, member: new(member), rpc: rpc}
		s.send(&graftv1.TransactRequest{Step: &graftv1.TransactRequest_Begin{Begin: &graftv1.Begin{Conflicts: 10}}})
		must(t, addOne(&Tx{stream: s}, "a", "n"))
		leave()
		commit(t, c, func(b *Batch) { b.Increment(Key("a"), "n", 10) })
		must(t, c.Update(patiently(t), func(tx *Tx) error { return addOne(tx, "a", "n") }))
	}
	wantNumber(t, c, "a", "n", 33)
}

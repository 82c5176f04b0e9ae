package server_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func TestQueriesApplyOnceThroughChangesOfLeader(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	admin := connect(t, cluster.Members[0])
	execute(t, admin, "CREATE (:Counter {n: 0})")
	var all sync.WaitGroup
	var done atomic.Bool
	var increments atomic.Int64
	stop := sync.OnceFunc(func() {
		done.Store(true)
		all.Wait()
	})
	defer stop()
	for i := range 6 {
		c := connect(t, cluster.Members[i%3])
		all.Go(func() {
			for !done.Load() {
				if _, err := allRows(c.Query(t.Context(), "MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n", nil)); err != nil {
					t.Error(err)
					return
				}
				increments.Add(1)
			}
		})
	}
	for range 3 {
		before := increments.Load()
		testkit.Eventually(t, func() error {
			if increments.Load() < before+5 {
				return errors.New("the writers are not writing")
			}
			return nil
		})
		must(t, admin.TransferLeadership(t.Context(), cluster.Followers(t)[0].ID))
	}
	stop()
	wantAnswer(t, admin, "MATCH (c:Counter) RETURN c.n", increments.Load())
}

func TestBatchesDoNotStartAgainOnTheNextLeader(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	c, ended := connect(t, cluster.Leader(t)), make(chan error, 1)
	go func() {
		ended <- queryError(t, c, "UNWIND range(1, 100000) AS i CALL (i) { CREATE (:N {i: i}) } IN TRANSACTIONS OF 1 ROW")
	}()
	count := func(text string) int64 { return ask(t, c, text, nil)[0][0].(int64) }
	testkit.Eventually(t, func() error {
		if n := count("MATCH (n:N) RETURN count(n)"); n < 3 {
			return fmt.Errorf("%d batches are committed", n)
		}
		return nil
	})
	must(t, c.TransferLeadership(t.Context(), cluster.Followers(t)[0].ID))
	e := asClientError(t, <-ended)
	inDoubt := count("MATCH (n:N) RETURN count(n)") - e.CommittedBatches
	if known := errors.Is(e, client.ErrPartlyCommitted) && inDoubt == 0; !known && (!errors.Is(e, client.ErrOutcomeUnknown) || inDoubt < 0 || inDoubt > 1) {
		t.Errorf("got %v, with %d more batches committed than it says", e, inDoubt)
	}
	wantAnswer(t, c, "MATCH (n:N {i: 1}) RETURN count(n)", 1)
}

func TestAQueryOutlivesTheLeaderThatWasRunningIt(t *testing.T) {
	t.Parallel()
	// It is endless on a graph that has the gate.
	const text = "OPTIONAL MATCH (g:Gate) CALL (g) { WITH g WHERE g IS NOT NULL " + endless + "RETURN sum(a + b + c) AS s } CREATE (:Once) RETURN s"
	cluster := testcluster.Start(t, 3)
	leader, follower := cluster.Leader(t), cluster.Followers(t)[0]
	c := connect(t, follower)
	execute(t, c, "CREATE (:Gate)")
	patient, err := client.New([]string{follower.Address}, client.Options{NoDiscovery: true, MemberTimeout: time.Minute, RetryFor: time.Minute})
	must(t, err)
	defer patient.Close()
	ended := make(chan error, 1)
	go func() { ended <- queryError(t, patient, text) }()
	awaitTransaction(t, connect(t, leader), text)
	execute(t, c, "MATCH (g:Gate) DELETE g") // the running attempt keeps its view
	must(t, leader.Stop())
	must(t, <-ended)
	wantAnswer(t, patient, "MATCH (n:Once) RETURN count(n)", 1)
}

func TestInterruptedBatchesSayThatSomeMayBeCommitted(t *testing.T) {
	const text = "UNWIND [1, 10000] AS n CALL (n) { UNWIND range(1, n) AS a UNWIND range(1, n) AS b UNWIND range(1, n) AS c " +
		"WITH sum(a + b + c) AS s CREATE ({s: s}) } IN TRANSACTIONS OF 1 ROW"
	c, ended := connect(t, alone(t)), make(chan error, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go func() {
		_, err := c.Exec(ctx, text, nil)
		ended <- err
	}()
	awaitTransaction(t, c, text)
	cancel()
	wantRefusal(t, <-ended, "some or all of its batches may be committed", client.ErrOutcomeUnknown, context.Canceled)
}

package server_test

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func TestQueriesApplyOnceThroughChangesOfLeader(t *testing.T) {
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
	inDoubt := count("MATCH (n:N) RETURN count(n)") - e.Batches
	if known := errors.Is(e, client.ErrPartlyCommitted) && inDoubt == 0; !known && (!errors.Is(e, client.ErrOutcomeUnknown) || inDoubt < 0 || inDoubt > 1) {
		t.Errorf("got %v, with %d more batches committed than it says", e, inDoubt)
	}
	wantAnswer(t, c, "MATCH (n:N {i: 1}) RETURN count(n)", 1)
}

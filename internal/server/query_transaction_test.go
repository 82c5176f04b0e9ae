package server_test

import (
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
)

func begin(t *testing.T, c *client.Client, text string) *client.Tx {
	t.Helper()
	tx, err := c.Begin(t.Context())
	must(t, err)
	t.Cleanup(tx.Rollback)
	_, err = tx.Exec(text, nil)
	must(t, err)
	return tx
}

func TestQueriesInTransactions(t *testing.T) {
	t.Parallel()
	c := connect(t, testcluster.Start(t, 3).Followers(t)[0])
	const count = "MATCH (n:A) RETURN count(n)"
	tx := begin(t, c, "CREATE (:A {_key: 'a', n: 0})")
	for text, reason := range map[string]string{
		"UNWIND [1, 0] AS i CREATE (:A {n: 1 / i})": "ArithmeticError",
		"CREATE INDEX FOR (n:A) ON (n.n)":           "CREATE INDEX cannot run inside a transaction",
		"DROP CONSTRAINT c":                         "DROP CONSTRAINT cannot run inside a transaction",
		"CALL { CREATE (:A) } IN TRANSACTIONS":      "IN TRANSACTIONS cannot run inside a transaction",
	} {
		_, err := tx.Query(text, nil)
		wantRefusal(t, err, reason, graph.ErrInvalid)
	}
	open, err := tx.Query("UNWIND range(1, 50000) AS i RETURN i", nil)
	must(t, err)
	own, err := allRows(tx.Query(count, nil))
	must(t, err)
	wantEqual(t, own, [][]any{{int64(1)}})
	rest, err := allRows(open, nil)
	must(t, err)
	wantEqual(t, len(rest), 50000)
	for range 3 {
		unwanted, err := tx.Query(endlessRows, nil)
		must(t, err)
		must(t, unwanted.Close())
	}
	wantAnswer(t, c, count, 0)
	must(t, tx.Commit())
	wantRefusal(t, tx.Commit(), "over", client.ErrTxDone)

	begin(t, c, "CREATE (:A)").Rollback()
	wantRefusal(t, c.Update(t.Context(), func(tx *client.Tx) error {
		defer tx.Rollback()
		_, err := tx.Exec("CREATE (:A)", nil)
		return err
	}), "rolled", client.ErrNotCommitted)
	wantRefusal(t, c.View(t.Context(), func(tx *client.Tx) error {
		seen, err := allRows(tx.Query(count, nil))
		must(t, err)
		wantEqual(t, seen, [][]any{{int64(1)}})
		_, err = tx.Query("CREATE (:A)", nil)
		return err
	}), "read-only", graph.ErrInvalid)
	wantAnswer(t, c, count, 1)

	const increment = "MATCH (a:A) SET a.n = a.n + 1"
	tx = begin(t, c, increment)
	execute(t, c, increment)
	wantRefusal(t, tx.Commit(), "another transaction", graph.ErrConflict, client.ErrNotCommitted)
	wantAnswer(t, c, "MATCH (a:A) RETURN a.n", 1)
}

func TestUsersSeeAndEndOnlyTheirOwnTransactions(t *testing.T) {
	cluster := startSecured(t, 1)
	admin, reader, writer := cluster.admin, cluster.login(cluster.leader, "reader"), cluster.login(cluster.leader, "writer")
	terminate := func(by *client.Client, ids any) [][]any {
		return ask(t, by, "TERMINATE TRANSACTIONS $ids", client.Params{"ids": ids})
	}
	for _, text := range []string{endlessSum, endless + "WITH sum(a + b + c) AS s CREATE ({s: s})"} {
		ended := make(chan error, 1)
		go func() { ended <- queryError(t, writer, text) }()
		id := awaitTransaction(t, writer, text)
		wantEqual(t, ask(t, reader, "SHOW TRANSACTIONS YIELD username", nil), [][]any{{"reader"}})
		wantEqual(t, terminate(reader, id), [][]any{{id, nil, "Transaction not found."}})
		wantEqual(t, terminate(writer, []string{id}), [][]any{{id, "writer", "Transaction terminated."}})
		wantRefusal(t, <-ended, id, client.ErrTerminated, client.ErrNotCommitted)
	}

	tx := begin(t, writer, "CREATE ({secret: 1})")
	id := awaitTransaction(t, admin, "")
	wantEqual(t, terminate(admin, id), [][]any{{id, "writer", "Transaction terminated."}})
	wantRefusal(t, tx.Commit(), id, client.ErrTerminated, client.ErrNotCommitted)
	wantAnswer(t, admin, "MATCH (n) RETURN count(n)", 0)

	wantRefusal(t, queryError(t, admin, "TERMINATE TRANSACTIONS 7"), "STRING", graph.ErrInvalid)
	wantRefusal(t, queryError(t, reader, "CREATE ()"), "the role writer", client.ErrDenied, client.ErrNotCommitted)
	ask(t, writer, "CREATE ({p: $p})", client.Params{"p": passwordOf("a parameter")}) // the cluster checks that it is not logged
}

func TestAForwardedWriteIsTerminatedOnTheLeader(t *testing.T) {
	t.Parallel()
	const text = endless + "WITH sum(a + b + c) AS s CREATE ({s: s})"
	cluster := testcluster.Start(t, 3)
	leader, follower := cluster.Leader(t), cluster.Followers(t)[0]
	onLeader, onFollower, ended := connect(t, leader), connect(t, follower), make(chan error, 1)
	go func() { ended <- queryError(t, onFollower, text) }()
	id := awaitTransaction(t, onLeader, text)
	wantEqual(t, ask(t, onFollower, "TERMINATE TRANSACTIONS $id", client.Params{"id": id}),
		[][]any{{id, nil, "Transaction not found on the member " + follower.ID + "; send this to " + leader.ID + " alone."}})
	ask(t, onLeader, "TERMINATE TRANSACTIONS $id", client.Params{"id": id})
	wantRefusal(t, <-ended, id, client.ErrTerminated, client.ErrNotCommitted)
}

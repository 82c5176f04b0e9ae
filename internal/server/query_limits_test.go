package server_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
)

func limitedTo(t *testing.T, limits server.Limits) *testcluster.Member {
	return testcluster.Start(t, 1, withLimits(limits)).Members[0]
}

func TestQueryTimeout(t *testing.T) {
	m := limitedTo(t, server.Limits{QueryTimeout: 200 * time.Millisecond})
	c := connect(t, m)
	wantRefusal(t, queryError(t, c, endlessSum), "--query-timeout", client.ErrTimedOut)
	wantRefusal(t, queryError(t, c, "CREATE (n) WITH n "+endlessSum), "--query-timeout", client.ErrTimedOut, client.ErrNotCommitted)
	count, err := c.Count(t.Context(), graph.Label(""))
	must(t, err)
	wantEqual(t, count, uint64(0))

	_, err = narrowRPC(t, m).Query(t.Context(), &graftv1.QueryRequest{Text: endlessRows}) // and never read
	must(t, err)
	awaitMetrics(t, m, map[string]float64{`graft_queries_total{kind="read",result="timed_out"}`: 2})
}

func TestUnreadQueryIsEnded(t *testing.T) {
	m := limitedTo(t, server.Limits{MaxStall: 50 * time.Millisecond})
	for text, detail := range map[string]string{
		endlessRows: "reason:REASON_OVERLOADED",
		"CREATE (n) WITH n UNWIND range(1, 200000) AS i RETURN i": "reason:REASON_OVERLOADED outcome:OUTCOME_COMMITTED",
	} {
		stream, err := narrowRPC(t, m).Query(t.Context(), &graftv1.QueryRequest{Text: text})
		must(t, err)
		_, err = stream.Recv()
		awaitMetrics(t, m, map[string]float64{"graft_open_transactions": 0})
		wantFailure(t, failureOf(streamEnd(stream, err)), codes.ResourceExhausted, detail)
	}
}

func TestQueryResultsAreLimited(t *testing.T) {
	t.Parallel()
	c := connect(t, alone(t))
	execute(t, c, "CREATE (:Large {text: '"+strings.Repeat("x", 1<<20)+"'})")
	wantRefusal(t, queryError(t, c, "MATCH (n) RETURN [i IN range(1, 100000) | n]"), "one row", graph.ErrLimit)
	const write = "MATCH (n:Large) UNWIND range(1, 65) AS i CREATE (:New) RETURN n"
	wantRefusal(t, queryError(t, c, write), "64 MiB", graph.ErrLimit, client.ErrNotCommitted)
	execute(t, c, write)
	wantAnswer(t, c, "MATCH (n:New) RETURN count(n)", 65)
}

func TestLimitsOfAMemberCoverQueries(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "a.csv"), []byte("x\ny\n"), 0o600))
	m := limitedTo(t, server.Limits{MaxRequestBytes: 1 << 10, MaxValueDepth: 2, MaxTransactions: 1, QueryMemory: 1 << 20, ImportDir: dir})
	c := connect(t, m)
	wantAnswer(t, c, "LOAD CSV FROM 'file:///a.csv' AS line RETURN count(line)", 2)
	wantRefusal(t, queryError(t, c, endless+"RETURN collect(c)"), "--query-memory", graph.ErrLimit)
	for flag, param := range map[string]any{"--max-request": strings.Repeat("x", 2<<10), "--max-nesting": nested(3)} {
		_, err := c.Query(t.Context(), "RETURN $p", client.Params{"p": param})
		wantRefusal(t, err, flag, graph.ErrLimit)
	}
	rows, err := c.Query(t.Context(), endlessRows, nil)
	must(t, err)
	defer rows.Close()
	wantRefusal(t, queryError(t, impatientClient(t, m), "RETURN 1"), "--max-transactions", client.ErrOverloaded)
}

func TestQueriesShareTheTotalMemory(t *testing.T) {
	m := limitedTo(t, server.Limits{QueryMemoryTotal: 8 << 20})
	c := connect(t, m)
	const holding = "WITH range(1, 250000) AS held UNWIND held AS a UNWIND held AS b RETURN a, b"
	first, err := c.Query(t.Context(), holding, nil)
	must(t, err)
	wantRefusal(t, queryError(t, c, holding), "--query-memory-total", graph.ErrLimit)
	must(t, first.Close())
	awaitMetrics(t, m, map[string]float64{"graft_running_queries": 0})
	second, err := c.Query(t.Context(), holding, nil)
	must(t, err)
	must(t, second.Close())
}

func TestHeldRowsCountUntilTheyAreSent(t *testing.T) {
	m := limitedTo(t, server.Limits{QueryMemoryTotal: 8 << 20})
	c := connect(t, m)
	text := "CREATE (n) WITH n UNWIND range(1, 5000) AS i RETURN '" + strings.Repeat("x", 1<<10) + "' AS s"
	unread, err := narrowRPC(t, m).Query(t.Context(), &graftv1.QueryRequest{Text: text})
	must(t, err)
	_, err = unread.Recv()
	must(t, err)
	wantRefusal(t, queryError(t, c, text), "--query-memory-total", graph.ErrLimit, client.ErrNotCommitted)
	for err == nil {
		_, err = unread.Recv()
	}
	must(t, c.Update(t.Context(), func(tx *client.Tx) error {
		for range 2 {
			_, err := allRows(tx.Query(text, nil))
			must(t, err)
		}
		return nil
	}))
	wantEqual(t, len(ask(t, c, text, nil)), 5000)
	wantAnswer(t, c, "MATCH (n) RETURN count(n)", 4)
}

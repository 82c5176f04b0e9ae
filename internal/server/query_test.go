package server_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
)

func TestQueryValuesSurviveBothWays(t *testing.T) {
	t.Parallel()
	c := connect(t, testcluster.Start(t, 3).Followers(t)[0])
	sent := everyKind()
	delete(sent, "deep") // it is too deep for a map to hold
	all := sent["all"]
	delete(sent, "all") // a query stores no list of maps
	for text, want := range map[string]graph.Value{
		"RETURN $v": all, "CREATE () RETURN $v": nested(graph.MaxValueDepth), "CREATE (n) SET n = $v RETURN properties(n)": graph.Map(sent),
	} {
		rows, err := c.Query(t.Context(), text, client.Params{"v": want})
		must(t, err)
		var got graph.Value
		rows.Next()
		if must(t, rows.Scan(&got)); got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
	long := strings.Repeat("é", 20_000) // its length takes three bytes
	got := ask(t, c, "CREATE p = (a:A {_key: 'a', n: 1})-[e:T {w: 2}]->(b) RETURN p, [a, null], {e: e, s: [$s]}", client.Params{"s": long})
	path, err := c.ShortestPath(t.Context(), client.Key("a"), client.NodeID(got[0][0].(graph.Path).Nodes[1].ID), client.PathOptions{})
	must(t, err)
	wantEqual(t, got, [][]any{{path, []any{getNode(t, c, "a"), nil}, map[string]any{"e": path.Edges[0], "s": []any{long}}}})
}

func TestQueriesThroughAFollower(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	leader, followers := cluster.Leader(t), cluster.Followers(t)
	c := connect(t, followers[0])

	summary := execute(t, c, "CREATE (:A {n: 1})-[:T]->(:B)")
	wantEqual(t, summary, client.Summary{NodesCreated: 2, EdgesCreated: 1, LabelsAdded: 2, PropertiesSet: 1, Position: c.Position()})
	wantEqual(t, summary.Position.Revision, position(t, leader).GetRevision())
	wantEqual(t, len(ask(t, c, "UNWIND range(1, 50000) AS i MATCH (a:A) SET a.n = 2 RETURN i, 'some text'", nil)), 50000)
	for _, level := range []client.Level{client.Linearizable, client.Session} {
		wantEqual(t, ask(t, c, "MATCH (a:A) RETURN a.n", nil, level), [][]any{{int64(2)}})
	}
	awaitMetrics(t, leader, map[string]float64{`graft_queries_total{kind="write",result="ok"}`: 2})
	awaitMetrics(t, followers[0], map[string]float64{
		`graft_queries_total{kind="read",result="ok"}`:     2,
		`graft_requests_total{method="Query",result="ok"}`: 6, // one for a read, and two for a write that is new to the client
	})

	must(t, followers[1].Stop())
	must(t, leader.Stop())
	stranger := impatientClient(t, followers[0])
	wantEqual(t, ask(t, stranger, "MATCH (a:A) RETURN a.n", nil, client.Stale), [][]any{{int64(2)}})
}

func TestQueryErrors(t *testing.T) {
	c := connect(t, alone(t))
	err := queryError(t, c, "MATCH (n)\nRETURN m")
	wantRefusal(t, err, "(line 2, column 8)\nRETURN m\n       ^", graph.ErrInvalid, client.ErrNotCommitted)
	e := asClientError(t, err)
	wantEqual(t, []any{e.Type, e.Detail, e.Line, e.Column}, []any{"SyntaxError", "UndefinedVariable", 2, 8})

	wantEqual(t, asClientError(t, queryError(t, c, "RETURN $missing")).Type, "ParameterMissing")
	wantRefusal(t, queryError(t, c, "UNWIND range(50000, 0, -1) AS i CREATE (:A) RETURN 1 / i"), "not committed", client.ErrNotCommitted)
	wantAnswer(t, c, "MATCH (n) RETURN count(n)", 0)

	rows, err := allRows(c.Query(t.Context(), "UNWIND range(50000, 0, -1) AS i RETURN 1 / i", nil))
	if len(rows) == 0 || asClientError(t, err).Type != "ArithmeticError" {
		t.Errorf("got %d rows, and then %v", len(rows), err)
	}
	_, err = c.Query(t.Context(), "RETURN $p", client.Params{"p": struct{}{}})
	wantRefusal(t, err, `parameter "p"`, graph.ErrInvalid, client.ErrNotCommitted)
}

func TestQueryPlans(t *testing.T) {
	c := connect(t, alone(t))
	explained := execute(t, c, "EXPLAIN CREATE (:A)")
	if explained.Plan == nil || explained.Profiled || explained.NodesCreated != 0 {
		t.Errorf("got %+v", explained)
	}
	profiled := execute(t, c, "PROFILE UNWIND [1, 2, 3] AS i CREATE (:A) RETURN i")
	if p := profiled.Plan; p == nil || !profiled.Profiled || p.Rows != 3 || len(p.Children) != 1 || profiled.NodesCreated != 3 {
		t.Errorf("got %+v with %+v", profiled, p)
	}
}

func TestClosingRowsCancelsTheQuery(t *testing.T) {
	m := alone(t)
	rows, err := connect(t, m).Query(t.Context(), endlessRows, nil)
	must(t, err)
	for i := range int64(30_000) {
		var b, c int64
		rows.Next()
		if must(t, rows.Scan(nil, &b, &c)); b != 1+i/10000 || c != 1+i%10000 {
			t.Fatalf("row %d is %v", i, rows.Values())
		}
	}
	awaitMetrics(t, m, map[string]float64{"graft_running_queries": 1})
	must(t, rows.Close())
	if rows.Next() || rows.Err() != nil {
		t.Errorf("after Close got %v, %v", rows.Values(), rows.Err())
	}
	awaitMetrics(t, m, map[string]float64{"graft_running_queries": 0, `graft_queries_total{kind="read",result="interrupted"}`: 1})
}

func TestRacingQueriesSeeNoConflict(t *testing.T) {
	t.Parallel()
	const clients, rounds = 16, 5
	cluster := testcluster.Start(t, 3)
	c := connect(t, cluster.Leader(t))
	execute(t, c, "CREATE (:From), (:To), (:Counter {n: 0})")
	var all sync.WaitGroup
	var sums sync.Map
	for i := range clients {
		own := connect(t, cluster.Members[i%3])
		all.Go(func() {
			for round := range rounds {
				for _, text := range []string{
					"MERGE (:Once {round: $round})",
					"MATCH (a:From), (b:To) MERGE (a)-[:ONCE {round: $round}]->(b)",
					"MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n",
				} {
					rows, err := allRows(own.Query(t.Context(), text, client.Params{"round": round}))
					if err != nil {
						t.Errorf("%s: %v", text, err)
					}
					for _, row := range rows {
						if _, twice := sums.LoadOrStore(row[0], true); twice {
							t.Errorf("two increments gave %v", row[0])
						}
					}
				}
			}
		})
	}
	all.Wait()
	wantAnswer(t, c, "MATCH (n:Once) RETURN count(n)", rounds)
	wantAnswer(t, c, "MATCH ()-[e:ONCE]->() RETURN count(e)", rounds)
	wantAnswer(t, c, "MATCH (c:Counter) RETURN c.n", clients*rounds)
}

func TestBatchedQueries(t *testing.T) {
	t.Parallel()
	c := connect(t, testcluster.Start(t, 3).Followers(t)[0])
	const batched = "UNWIND %s AS i CALL (i) { CREATE (:N {n: 100 / i}) } IN TRANSACTIONS OF 2 ROWS"
	before := execute(t, c, "RETURN 1").Position.Revision
	summary := execute(t, c, fmt.Sprintf(batched, "range(1, 5)"))
	wantEqual(t, []any{summary.NodesCreated, summary.Position.Revision}, []any{int64(5), before + 3})

	err := queryError(t, c, fmt.Sprintf(batched, "[1, 2, 3, 4, 5, 0, 7]"))
	wantRefusal(t, err, "(batches committed: 2)", client.ErrPartlyCommitted)
	e := asClientError(t, err)
	wantEqual(t, []any{e.CommittedBatches, e.Type, strings.Contains(e.Error(), "not committed")}, []any{int64(2), "ArithmeticError", false})
	wantRefusal(t, queryError(t, c, fmt.Sprintf(batched, "[1, 0]")), "(batches committed: 0)", client.ErrNotCommitted)
	wantAnswer(t, c, "MATCH (n:N) RETURN count(n)", 9)
}

func TestRepeatedQueryGetsItsFirstAnswer(t *testing.T) {
	m := alone(t)
	c := connect(t, m)
	execute(t, c, "CREATE ({_key: 'taken'})")
	for text, wantKey := range map[string]bool{
		"CREATE (n {_key: 'taken'}) RETURN n":          false, // fails
		"MERGE (n {_key: 'taken'}) RETURN n._key AS k": true,  // changes nothing
	} {
		execute(t, c, "MERGE ({_key: 'taken'})")
		req := parse[graftv1.QueryRequest](t, "text: %q", text)
		req.Id = firstRequest(t, m)
		for attempt := range 2 {
			stream, err := m.RPC.Query(t.Context(), req)
			must(t, err)
			page, err := stream.Recv()
			if wantKey {
				must(t, err)
				wantEqual(t, page.GetRows()[0].GetValues()[0].GetPlain().GetStringValue(), "taken")
			} else {
				wantEqual(t, failureOf(err).GetDetail().GetOutcome().String(), "OUTCOME_NOT_COMMITTED")
			}
			if attempt == 0 {
				execute(t, c, "MATCH (n) DELETE n") // a second run would now create the node
			}
		}
		wantAnswer(t, c, "MATCH (n) RETURN count(n)", 0)
	}
}

func TestAFailedWriteAdvancesTheSession(t *testing.T) {
	m := alone(t)
	c, other := connect(t, m), connect(t, m)
	execute(t, c, "CREATE ({n: 1})")
	seen := execute(t, other, "MATCH (a) SET a.n = 0").Position
	wantRefusal(t, queryError(t, c, "MATCH (a) SET a.n = 1 / a.n"), "divides by zero", client.ErrNotCommitted)
	wantEqual(t, c.Position(), seen)
}

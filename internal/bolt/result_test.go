package bolt_test

import (
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
)

func numbers(from, to int64) (rows []any) {
	for n := from; n <= to; n++ {
		rows = append(rows, []any{n})
	}
	return rows
}

func (p *peer) wantPage(tag byte, demand dict, want []any, more bool) {
	p.t.Helper()
	rows, summary := p.send(tag, demand).rows()
	wantEqual(p.t, len(rows), len(want))
	for i := range min(len(rows), len(want)) {
		if got, want := rows[i].([]any)[0], want[i].([]any)[0]; got != want {
			p.t.Fatalf("row %d is %v, not %v", i, got, want)
		}
	}
	wantEqual(p.t, summary["has_more"] == true, more)
}

func testPullAndDiscardCount(t *testing.T, m *testcluster.Member) {
	p := connect(t, m)
	for _, inTransaction := range []bool{false, true} {
		if inTransaction {
			p.begin(nil)
		}
		for _, text := range []string{"UNWIND range(1, 40000) AS n RETURN n", "CREATE () WITH 1 AS a UNWIND range(1, 40000) AS n RETURN n"} {
			wantEqual(t, p.start(text, nil).ok()["fields"], []any{"n"})
			p.wantPage(pull, dict{"n": 2}, numbers(1, 2), true)
			p.wantPage(discard, dict{"n": 20000}, nil, true)
			p.wantPage(pull, dict{"n": 19997}, numbers(20003, 39999), true)
			p.wantPage(pull, dict{"n": 5}, numbers(40000, 40000), false)
		}
		p.start(countless, nil).ok()
		p.wantPage(pull, dict{"n": 3}, numbers(1, 3), true)
		p.wantPage(discard, dict{"n": -1}, nil, false)
	}
	p.send(commit).ok()
	p.wantValue("MATCH (n) RETURN count(n)", int64(2))
}

func testResultsOfOneTransactionInterleave(t *testing.T, m *testcluster.Member) {
	p := connect(t, m).begin(nil)
	first := p.start("UNWIND range(1, 30000) AS n RETURN n", nil).ok()["qid"]
	p.wantPage(pull, dict{"n": 1}, numbers(1, 1), true)
	p.query("CREATE ()", nil)
	p.start("UNWIND range(5, 30000) AS n RETURN n", nil).ok()
	p.wantPage(pull, dict{"n": 1}, numbers(5, 5), true)
	p.wantPage(pull, dict{"n": -1, "qid": first}, numbers(2, 30000), false)
	p.wantPage(pull, dict{"n": -1, "qid": -1}, numbers(6, 30000), false)
	p.send(pull, dict{"n": 1, "qid": first}).fails("Request.Invalid", "no open result").reset()
	p.wantValue("MATCH (n) RETURN count(n)", int64(0))
}

func TestUnreadResultsAreBounded(t *testing.T) {
	t.Parallel()
	p := connect(t, alone(t)).begin(nil)
	p.send(run, "UNWIND range(1, 100) AS n RETURN $text", dict{"text": strings.Repeat("a", 1<<20)}, nil).ok()
	p.start("RETURN 1", nil).fails("ExecutionFailed", "unread results have over 64 MiB").reset()
	p.wantValue("RETURN 1", int64(1))
}

// The memory of a result stays until its end, however much of it has been read.
func TestPartlyReadResultsCountInFull(t *testing.T) {
	t.Parallel()
	p := connect(t, alone(t)).begin(nil)
	forty := func() *peer {
		return p.send(run, "CREATE () WITH 1 AS a UNWIND range(1, 40) AS n RETURN $text", dict{"text": strings.Repeat("a", 1<<20)}, nil)
	}
	forty().ok()
	p.wantPage(discard, dict{"n": -1}, nil, false)
	forty().ok()
	p.wantPage(discard, dict{"n": 39}, nil, true)
	forty().fails("ExecutionFailed", "unread results have over 64 MiB")
}

// Neither may have the rest of a result gathered in memory.
func testBadDemandEndsTheQuery(t *testing.T, m *testcluster.Member) {
	p := connect(t, m)
	p.start(countless, nil).ok()
	p.wantPage(pull, dict{"n": 1, "qid": 7}, numbers(1, 1), true) // only a transaction has query ids
	p.send(pull, dict{"n": 0}).fails("Request.Invalid", "must be positive").reset()
	p.begin(nil).start(countless, nil).ok()
	p.send(pull, dict{"n": 0}).fails("Request.Invalid", "must be positive").reset()
}

func testFailureIgnoresAllUntilReset(t *testing.T, m *testcluster.Member) {
	p := connect(t, m).begin(nil)
	p.query("CREATE ()", nil)
	p.start("UNWIND range(30000, 0, -1) AS n RETURN 1 / n", nil).send(pull, dict{"n": -1}).send(commit).ok()
	_, tag, _ := p.fails("Statement.ArithmeticError", "divides by zero").answer()
	wantEqual(t, tag, byte(ignored))
	p.reset()
	p.start("CREATE (n) RETURN 1 / (id(n) * 0)", nil).ok()
	p.send(pull, dict{"n": 1}).fails("Statement.ArithmeticError", "").reset()
	p.start("RETURN $absent", nil).fails("Statement.ParameterMissing", "absent").reset()
	p.start("CALL no.such()", nil).fails("Procedure.ProcedureNotFound", "no.such").reset()
	p.start("CREATE ()", dict{"mode": "r"}).fails("Statement.AccessMode", "").reset()
	p.start("CREATE ()", dict{"db": "system"}).fails("Statement.AccessMode", "").reset()
	p.start("RETURN 1", dict{"db": "other"}).fails("Database.DatabaseNotFound", "other").reset()
	p.start("RETURN 1", dict{"imp_user": "ann"}).fails("Security.Forbidden", "impersonation").reset()
	p.wantValue("MATCH (n) RETURN count(n)", int64(0))
}

func testResetAndHangUpEndARunningQuery(t *testing.T, m, leader *testcluster.Member) {
	p := connect(t, m).begin(nil)
	p.query("CREATE ()", nil)
	p.start(endless, nil).send(pull, dict{"n": -1})
	awaitMetric(t, leader, "graft_running_queries", 1)
	_, tag, _ := p.send(reset).fails("Transaction.Terminated", "").answer()
	wantEqual(t, tag, byte(ignored))
	p.ok()
	awaitMetric(t, leader, "graft_running_queries", 0)
	p.wantValue("MATCH (n) RETURN count(n)", int64(0))
	awaitMetric(t, m, "graft_running_queries", 0)
	p.start(endless, nil)
	awaitMetric(t, m, "graft_running_queries", 1)
	p.conn.Close()
	awaitMetric(t, m, "graft_open_transactions", 0)
}

func testSummaries(t *testing.T, m *testcluster.Member) {
	p := connect(t, m)
	_, summary := p.query("CREATE (:A {x: 1})-[:T]->()", dict{"db": "Graft"})
	wantEqual(t, []any{summary["type"], summary["db"], summary["stats"]}, []any{"w", "graft", dict{
		"nodes-created": int64(2), "relationships-created": int64(1), "labels-added": int64(1), "properties-set": int64(1), "contains-updates": true,
	}})
	_, summary = p.query("PROFILE MATCH (n) SET n.y = 1 RETURN 1", nil)
	wantEqual(t, []any{summary["type"], summary["profile"].(dict)["rows"]}, []any{"rw", int64(2)})
	_, summary = p.query("EXPLAIN MATCH (n) RETURN n", nil)
	wantEqual(t, []any{summary["type"], summary["db"], summary["plan"] != nil}, []any{"r", "neo4j", true})
	_, summary = p.query("DROP INDEX absent IF EXISTS", nil)
	wantEqual(t, summary["type"], "s")
	wantEqual(t, summary["statuses"].([]any)[1].(dict)["diagnostic_record"], dict{"_severity": "INFORMATION", "_classification": "SCHEMA"})
	for _, off := range []dict{{"notifications_minimum_severity": "OFF"}, {"notifications_disabled_classifications": []any{"SCHEMA"}}} {
		_, summary = p.query("DROP INDEX absent IF EXISTS", off)
		wantEqual(t, len(summary["statuses"].([]any)), 1)
	}
}

func testWrittenValuesComeBack(t *testing.T, m *testcluster.Member) {
	p := connect(t, m)
	sent := dict{"list": []any{nil, 1.5, []byte{1}}, "when": graph.DateTime{Seconds: 1, Offset: 3600, Zone: "Europe/Oslo"}, "text": strings.Repeat("é", 70000)}
	p.send(run, "CREATE (n {v: $v}) RETURN n.v", dict{"v": sent}, nil).send(pull, dict{"n": -1}).ok()
	rows, _ := p.rows()
	wantEqual(t, rows, []any{[]any{sent}})

	p.start("CREATE p = (a:A {x: 1})<-[r:T {y: 2}]-() RETURN [a, {r: r}], p", nil).send(pull, dict{"n": -1}).ok()
	written, _ := p.receiveRaw(), p.ok()
	p.start("MATCH p = (a:A)<-[r]-() RETURN [a, {r: r}], p", nil).send(pull, dict{"n": -1}).ok()
	wantEqual(t, written, p.receiveRaw())
}

func TestBadMessageCostsOnlyItself(t *testing.T) {
	t.Parallel()
	p := connect(t, alone(t, func(c *server.Config) { c.MaxRequestBytes, c.MaxValueDepth = 8<<10, 2 }))
	p.send(run, "RETURN $a", dict{"a": strings.Repeat("a", 1<<20)}, nil).fails("Request.Invalid", "--max-request").reset()
	p.send(run, "RETURN $a", dict{"a": [][][]int{{{1}}}}, nil).fails("Request.Invalid", "more than 2 deep").reset()
	p.send(run, "RETURN $a", dict{"a": graph.LocalTime{Nanos: 1}}).fails("Request.Invalid", "has 3 fields, not 2").reset()
	p.sendRaw([]byte("\xB3\x10\x80\xA1\x81a\xB1t\xFF\xA0")).fails("Request.InvalidFormat", `parameter "a"`).reset()
	p.sendRaw([]byte("\x01")).fails("Request.Invalid", "none that Bolt has").reset()
	p.send(commit).fails("Request.Invalid", "no transaction").reset()
	p.start("RETURN 1", nil).ok()
	p.send(pull, dict{"n": 0}).fails("Request.Invalid", "must be positive").reset()
	p.write([]byte{0, 0, 0, 0})
	p.wantValue("RETURN 1", int64(1))
}

func TestStalledClientLosesWhatItHolds(t *testing.T) {
	t.Parallel()
	m := alone(t, func(c *server.Config) { c.MaxStall = 2 * time.Second })
	unfinished, deaf, idle := connect(t, m), connect(t, m), connect(t, m)
	unfinished.write([]byte{0, 9, 0xB3})
	deaf.write(append(chunked(deaf.encode(run, countless, nil, nil)), chunked(deaf.encode(pull, dict{"n": -1}))...)) // with no pause between them
	idle.start(countless, nil).ok()
	unfinished.wantClosed()
	awaitMetric(t, m, `graft_connections{protocol="bolt"}`, 1)
	awaitMetric(t, m, "graft_open_transactions", 0)
	idle.send(pull, dict{"n": 1}).fails("TransactionTimedOut", "--max-stall").reset()
}

package bolt_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func testCommitAndRollback(t *testing.T, m *testcluster.Member) {
	p, other := connect(t, m), connect(t, m)
	for _, end := range []byte{rollback, reset, commit} {
		p.begin(nil).query("CREATE ()", nil)
		p.wantValue("MATCH (n) RETURN count(n)", int64(1))
		other.wantValue("MATCH (n) RETURN count(n)", int64(0))
		wantEqual(t, p.send(end).ok()["bookmark"] != nil, end == commit)
	}
	other.wantValue("MATCH (n) RETURN count(n)", int64(1))
}

func testFirstContentionQueues(t *testing.T, m *testcluster.Member) {
	const increment = "MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n"
	first, second := connect(t, m), connect(t, m)
	first.query("CREATE (:Counter {n: 0})", nil)
	second.begin(nil)
	first.begin(nil).wantValue(increment, int64(1))
	first.send(commit).ok()
	second.wantValue(increment, int64(2)) // although it began before that commit
	second.send(commit).ok()
}

func testConflictIsReplayedOnlyIfNoAnswerChanges(t *testing.T, m *testcluster.Member) {
	p, other := connect(t, m), connect(t, m)
	other.query("CREATE (:Person {name: 'Ann', age: 1})", nil)
	for _, c := range []struct {
		seen, meanwhile string
		replayed        bool
	}{
		{"MATCH (p:Person {name: 'Ann'}) RETURN p.age", "CREATE (:Person {name: 'Bob'})", true},
		{"MATCH (p:Person {name: 'Ann'}) RETURN p.age", "MATCH (p {name: 'Ann'}) SET p.age = 2", false},
		{"MATCH (p:Person) SET p.seen = true", "CREATE (:Person {name: 'Cy'})", false}, // its counters differ
	} {
		p.begin(nil).query(c.seen, nil)
		p.query("CREATE (:Mark)", nil)
		other.query(c.meanwhile, nil)
		if p.send(commit); c.replayed {
			p.ok()
		} else {
			p.fails("TransientError.Transaction.Outdated", "").reset()
		}
		other.wantValue("MATCH (m:Mark) RETURN count(m)", int64(1))
	}
}

func testSchemaInsideATransaction(t *testing.T, m *testcluster.Member) {
	const create = "CREATE CONSTRAINT one FOR (a:A) REQUIRE a.x IS UNIQUE"
	p := connect(t, m).begin(nil)
	p.query(create, nil)
	p.wantValue("SHOW CONSTRAINTS YIELD name", "one")
	p.start("CREATE ()", nil).fails("ForbiddenDueToTransactionType", "changes to the schema are committed").reset()
	p.begin(nil).query("CREATE ()", nil)
	p.start(create, nil).fails("ForbiddenDueToTransactionType", "").reset()
	p.start(create, nil).fails("Schema.EquivalentSchemaRuleAlreadyExists", "").reset()
	p.begin(nil).query("DROP INDEX absent IF EXISTS", nil)
	p.start(create, nil).fails("Schema.EquivalentSchemaRuleAlreadyExists", "changes to the schema are committed").reset()
	p.begin(nil).query("CREATE (:A {x: 1}), (:A {x: 1})", nil)
	p.send(commit).fails("Schema.ConstraintValidationFailed", "already exists with label").reset()
	p.begin(nil).query("DROP CONSTRAINT one", nil)
	p.send(commit).ok()
	p.start("DROP CONSTRAINT one", nil).fails("Schema.ConstraintDropFailed", "").reset()
}

func testBatches(t *testing.T, m *testcluster.Member) {
	const text = "UNWIND [1, 0] AS n CALL (n) { CREATE ({x: 1 / n}) } IN TRANSACTIONS OF 1 ROW"
	p := connect(t, m)
	p.begin(nil).start(text, nil).fails("TransactionStartFailed", "in an implicit transaction").reset()
	p.start(text, nil).ok()
	p.send(pull, dict{"n": -1}).fails("ArithmeticError", "some batches are committed").reset()
	p.wantValue("MATCH (n) RETURN count(n)", int64(1))
}

func testClientsTimeout(t *testing.T, m *testcluster.Member) {
	const code = "TransactionTimedOutClientConfiguration"
	p := connect(t, m)
	for _, millis := range []int{1, 1, 2, 3, 5, 50} { // to strike at different points
		p.start(endless, dict{"tx_timeout": millis}).fails(code, fmt.Sprint(millis, "ms")).reset()
		_, tag, reply := p.send(begin, dict{"tx_timeout": millis}).answer()
		if tag == success { // unless BEGIN has taken that long
			_, _, reply = p.start(endless, nil).answer()
		}
		wantEqual(t, reply["neo4j_code"], "Neo.ClientError.Transaction."+code)
		p.reset()
	}
}

func TestIdleTransactionIsEnded(t *testing.T) {
	t.Parallel()
	m := alone(t, func(c *server.Config) { c.TransactionIdleTimeout = 100 * time.Millisecond })
	p := connect(t, m)
	p.send(begin, nil).ok()
	awaitMetric(t, m, "graft_open_transactions", 0)
	p.send(commit).fails("Transaction.TransactionTimedOut", "--transaction-idle-timeout").reset()
}

func makeLeader(t *testing.T, c *testcluster.Cluster, m *testcluster.Member) {
	t.Helper()
	testkit.Eventually(t, func() error {
		leader := c.Leader(t)
		if leader == m {
			return nil
		}
		_, err := leader.RPC.TransferLeadership(t.Context(), &graftv1.TransferLeadershipRequest{Member: m.ID})
		return errors.Join(fmt.Errorf("%s leads", leader.ID), err)
	})
}

// The leader does not hear of the requests that a follower answers from rows that it has.
func TestOnlyTheMemberOfTheClientJudgesIdleness(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, 2, func(c *server.Config) {
		if c.ID == "n1" {
			c.TransactionIdleTimeout = 100 * time.Millisecond
		}
	})
	leader := c.Members[0]
	makeLeader(t, c, leader)
	relayed := connect(t, c.Members[1]).begin(nil)
	relayed.query("CREATE ()", nil)
	connect(t, leader).begin(nil) // which is ended, and has been idle for less long
	awaitMetric(t, leader, "graft_open_transactions", 1)
	relayed.send(commit).ok()
}

func TestTerminate(t *testing.T) {
	t.Parallel()
	m := alone(t)
	p, other := connect(t, m).begin(nil), connect(t, m)
	p.query("CREATE ()", nil)
	rows, _ := other.query("SHOW TRANSACTIONS YIELD transactionId, currentQuery WHERE coalesce(currentQuery, '') = '' RETURN transactionId", nil)
	other.query(fmt.Sprintf("TERMINATE TRANSACTIONS '%s'", rows[0].([]any)...), nil)
	p.send(commit).fails("ClientError.Transaction.Terminated", "TERMINATE").reset()
	p.wantValue("MATCH (n) RETURN count(n)", int64(0))
}

func TestNewLeaderEndsTransactionsWithARetryableCode(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, 3)
	leader, followers := c.Leader(t), c.Followers(t)
	local, relayed := connect(t, leader).begin(nil), connect(t, followers[0]).begin(nil)
	local.query("CREATE ()", nil)
	relayed.query("CREATE ()", nil)
	makeLeader(t, c, followers[1])
	for p, m := range map[*peer]*testcluster.Member{local: leader, relayed: followers[0]} {
		awaitMetric(t, m, "graft_open_transactions", 0)
		p.send(commit).fails("TransientError.General.DatabaseUnavailable", "leader changed").reset()
		p.wantValue("MATCH (n) RETURN count(n)", int64(0))
	}
}

// Without its followers a leader takes a commit into its log, and cannot tell what becomes of it.
func TestCommitInDoubtIsNotRetryable(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, 3)
	p, followers := connect(t, c.Leader(t)).begin(nil), c.Followers(t)
	p.query("CREATE ()", nil)
	must(t, followers[0].Stop())
	must(t, followers[1].Stop())
	_, _, reply := p.send(commit).answer()
	must(t, followers[0].Start())
	if code := fmt.Sprint(reply["neo4j_code"]); strings.Contains(code, "Transient") { // it had stepped down first
		connect(t, c.Leader(t)).wantValue("MATCH (n) RETURN count(n)", int64(0))
	} else {
		wantEqual(t, code, "Neo.DatabaseError.Transaction.TransactionCommitFailed")
	}
}

func TestBookmarksAndLevels(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, 3)
	leader, followers := c.Leader(t), c.Followers(t)
	writer, late := connect(t, leader), followers[0]
	_, first := writer.query("CREATE ()", nil)
	must(t, late.Stop())
	_, second := writer.query("CREATE ()", nil)
	must(t, late.Start())
	session := dict{"mode": "r", "tx_metadata": dict{"graft.read": "session"}, "bookmarks": []any{second["bookmark"], first["bookmark"]}}
	p := connect(t, late)
	wantCount := func(extra dict) {
		testkit.Eventually(t, func() error {
			if _, tag, reply := p.send(begin, extra).answer(); tag != success {
				p.reset()
				return fmt.Errorf("%v", reply)
			}
			return nil
		})
		p.wantValue("MATCH (n) RETURN count(n)", int64(2))
		wantEqual(t, p.send(commit).ok()["bookmark"], second["bookmark"])
	}
	wantCount(session)

	future := second["bookmark"].(string) + "00"
	for _, bookmark := range []string{"FB:kcwQ", "graft:1:1", future} {
		p.start("RETURN 1", dict{"bookmarks": []any{bookmark}}).fails("Transaction.InvalidBookmark", "without it").reset()
		p.start("CREATE ()", dict{"bookmarks": []any{bookmark}}).fails("Transaction.InvalidBookmark", "").reset()
		p.send(begin, dict{"bookmarks": []any{bookmark}}).fails("Transaction.InvalidBookmark", "").reset()
	}
	p.send(begin, dict{"bookmarks": []any{future, "graft:1:1"}}).fails("InvalidBookmarkMixture", "").reset()
	p.send(begin, dict{"tx_metadata": dict{"graft.read": "fast"}}).fails("ArgumentError", "linearizable, session or stale").reset()

	must(t, followers[1].Stop())
	must(t, leader.Stop())
	wantCount(session)
	wantCount(dict{"mode": "r", "tx_metadata": dict{"graft.read": "stale"}})
	p.start("RETURN 1", nil).fails("TransientError.General.DatabaseUnavailable", "")
}

func TestRoutingTable(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, 3)
	leader, followers := c.Leader(t), c.Followers(t)
	p := connect(t, followers[0])
	wantTable := func(p *peer, writers, readers, routers []string) {
		t.Helper()
		testkit.Eventually(t, func() error {
			got := map[any][]string{}
			for _, role := range p.send(route, dict{"address": "dialled:1"}, []any{}, dict{}).ok()["rt"].(dict)["servers"].([]any) {
				for _, address := range role.(dict)["addresses"].([]any) {
					got[role.(dict)["role"]] = append(got[role.(dict)["role"]], address.(string))
				}
			}
			for role, want := range map[any][]string{"WRITE": writers, "READ": readers, "ROUTE": routers} {
				if !slices.Equal(slices.Sorted(slices.Values(got[role])), slices.Sorted(slices.Values(want))) {
					return fmt.Errorf("%s is %v, not %v", role, got[role], want)
				}
			}
			return nil
		})
	}
	wantTable(p, []string{leader.Address}, []string{followers[0].Address, followers[1].Address}, c.Addresses())
	must(t, followers[1].Stop())
	wantTable(p, []string{leader.Address}, []string{followers[0].Address}, c.Addresses())
	must(t, leader.Stop())
	wantTable(p, nil, []string{followers[0].Address}, c.Addresses())
	dialled := []string{"dialled:1"}
	wantTable(connect(t, alone(t)), dialled, dialled, dialled)
}

package bolt_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/bolt/packstream"
	"github.com/graftdb/graft/internal/testcluster"
)

// These tests share a cluster, to wait for one election only. Each has an empty graph.
// A follower relays what the leader runs itself, and must answer alike.
func TestOnLeaderAndFollower(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, 3)
	run := func(name string, test func(*testing.T)) {
		t.Run(name, test)
		leader := c.Leader(t)
		awaitMetric(t, leader, "graft_open_transactions", 0)
		p := connect(t, leader)
		p.query("MATCH (n) DETACH DELETE n", nil)
		p.conn.Close()
	}
	tests := map[string]func(*testing.T, *testcluster.Member){
		"PullAndDiscardCount":                     testPullAndDiscardCount,
		"ResultsOfOneTransactionInterleave":       testResultsOfOneTransactionInterleave,
		"FailureIgnoresAllUntilReset":             testFailureIgnoresAllUntilReset,
		"Summaries":                               testSummaries,
		"WrittenValuesComeBack":                   testWrittenValuesComeBack,
		"CommitAndRollback":                       testCommitAndRollback,
		"FirstContentionQueues":                   testFirstContentionQueues,
		"ConflictIsReplayedOnlyIfNoAnswerChanges": testConflictIsReplayedOnlyIfNoAnswerChanges,
		"SchemaInsideATransaction":                testSchemaInsideATransaction,
		"StatementTooLargeToForward":              testStatementTooLargeToForward,
		"Batches":                                 testBatches,
		"ClientsTimeout":                          testClientsTimeout,
		"CodesWhereNeo4jLeavesTheStandard":        testCodesWhereNeo4jLeavesTheStandard,
		"RandomRequests":                          testRandomRequests,
		"BadDemandEndsTheQuery":                   testBadDemandEndsTheQuery,
		"ResetAndHangUpEndARunningQuery":          func(t *testing.T, m *testcluster.Member) { testResetAndHangUpEndARunningQuery(t, m, c.Leader(t)) },
	}
	for _, name := range slices.Sorted(maps.Keys(tests)) {
		run(name+"/leader", func(t *testing.T) { tests[name](t, c.Leader(t)) })
		run(name+"/follower", func(t *testing.T) { tests[name](t, c.Followers(t)[0]) })
	}
	run("ConcurrentTransfers", func(t *testing.T) { testConcurrentTransfers(t, c.Leader(t), c.Followers(t)[0]) })
}

// These floats fit a Bolt message, but not the request by which a follower would forward them.
func testStatementTooLargeToForward(t *testing.T, m *testcluster.Member) {
	p, floats := connect(t, m), graph.List(slices.Repeat([]graph.Value{graph.Float(0.5)}, 850_000)...)
	var e packstream.Encoder
	e.Struct(run, 3)
	e.Value(graph.String("CREATE (:Big {size: size($a) + size($b)})"))
	e.Value(graph.Map(map[string]graph.Value{"a": floats, "b": floats}))
	e.Value(graph.Map(nil))
	message := e.Bytes
	p.sendRaw(message).fails("Neo.DatabaseError.Statement.ExecutionFailed", "--max-request").reset()
	p.begin(nil).sendRaw(message).fails("Neo.DatabaseError.Statement.ExecutionFailed", "--max-request").reset()
}

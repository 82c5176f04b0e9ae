package bolt_test

import (
	"maps"
	"slices"
	"testing"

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

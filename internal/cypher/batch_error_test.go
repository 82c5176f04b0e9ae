package cypher_test

import (
	"testing"

	"github.com/graftdb/graft/internal/cypher"
)

func TestOnErrorUndoesOnlyTheFailedBatch(t *testing.T) {
	// The sort and the sum are half-way when the division fails.
	const query = `UNWIND [1, 2, 3, 0, 5, 6] AS i CALL (i) {
		CREATE (:N {i: i}) WITH i UNWIND [7, i] AS d WITH d, 30 / d AS q ORDER BY q RETURN sum(q) AS s
	} IN TRANSACTIONS `
	db := newDatabase(t, cypher.Options{})
	db.want(query+"OF 2 ROWS ON ERROR CONTINUE RETURN i, s", "1, 34", "2, 19", "3, null", "0, null", "5, 10", "6, 9")
	db.want("MATCH (n) RETURN n.i ORDER BY n.i", "1", "2", "5", "6")

	db = newDatabase(t, cypher.Options{})
	db.want(query+"ON ERROR BREAK OF 2 ROWS RETURN i, s", "1, 34", "2, 19", "3, null", "0, null", "5, null", "6, null")
	db.want("MATCH (n) RETURN n.i ORDER BY n.i", "1", "2")
	db.wantError(query+"OF 2 ROWS ON ERROR FAIL RETURN i", "zero")
}

func TestOnErrorPassesOverViolationsButNotLimits(t *testing.T) {
	db := newDatabase(t, cypher.Options{QueryMemory: 1 << 20}, "CREATE CONSTRAINT u FOR (n:N) REQUIRE n.i IS UNIQUE", "CREATE (:Tied)-[:R]->()")
	db.wantCounters("UNWIND [1, 1, 2] AS i CALL (i) { CREATE (:N {i: i}) } IN TRANSACTIONS OF 1 ROW ON ERROR CONTINUE",
		cypher.Counters{NodesCreated: 2, LabelsAdded: 2, PropertiesSet: 2})
	db.wantCounters("MATCH (n:Tied) CALL (n) { DELETE n } IN TRANSACTIONS ON ERROR CONTINUE", cypher.Counters{})
	// Together the failed batches hold more than the limit.
	db.want(`UNWIND range(1, 100) AS i CALL (i) { UNWIND range(2000, 0, -1) AS d WITH i / d AS q ORDER BY q CREATE (:Never {q: q}) }
		IN TRANSACTIONS OF 1 ROW ON ERROR CONTINUE RETURN count(*)`, "100")
	db.wantError("CALL () { CREATE ({l: range(1, 1000000)}) } IN TRANSACTIONS ON ERROR CONTINUE", "--query-memory")
}

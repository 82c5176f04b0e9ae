package server_test

import (
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
)

func TestProceduresOfAMember(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	c := connect(t, cluster.Followers(t)[0])

	execute(t, c, tooManyToIndexAtOnce)
	execute(t, c, "CREATE INDEX n FOR (a:A) ON (a.n)")
	execute(t, c, "CALL db.awaitIndex('n', 60)")
	wantEqual(t, ask(t, c, "SHOW INDEXES YIELD state", nil), [][]any{{"ONLINE"}})
	execute(t, c, "CALL db.awaitIndexes(0)")
	wantRefusal(t, queryError(t, c, "CALL db.awaitIndex('m')"), "no index named 'm'", graph.ErrInvalid)
	wantRefusal(t, queryError(t, c, "CALL db.awaitIndexes(-1)"), "must not be negative", graph.ErrInvalid)

	for _, show := range []string{"DATABASES", "DEFAULT DATABASE", "HOME DATABASE", "DATABASE neo4j", "DATABASE Graft", "DATABASE $name"} {
		wantEqual(t, ask(t, c, "SHOW "+show+" YIELD name, aliases, role, writer RETURN name, aliases, role, writer, count(*) ORDER BY writer", client.Params{"name": "graft"}),
			[][]any{{"neo4j", []any{"graft"}, "primary", false, int64(2)}, {"neo4j", []any{"graft"}, "primary", true, int64(1)}})
	}
	wantEqual(t, ask(t, c, "SHOW DATABASES YIELD address, writer, currentStatus WHERE writer", nil), [][]any{{cluster.Leader(t).Address, true, "online"}})
	wantEqual(t, len(ask(t, c, "SHOW DATABASE other", nil)), 0)
	wantEqual(t, ask(t, c, "SHOW CURRENT USER", nil), [][]any{{"", []any{"admin"}, false, false, nil}})
}

func TestCurrentUser(t *testing.T) {
	t.Parallel()
	cluster := startSecured(t, 1)
	for _, role := range []string{"reader", "writer"} {
		wantEqual(t, ask(t, cluster.login(cluster.leader, role), "CALL dbms.showCurrentUser()", nil), [][]any{{role, []any{role}, []any{}}})
	}
	wantEqual(t, ask(t, cluster.admin, "SHOW CURRENT USER YIELD roles", nil), [][]any{{[]any{"admin"}}})
}

func TestShownSchemaCanBeDroppedAndCreatedAgain(t *testing.T) {
	c := connect(t, alone(t))
	execute(t, c, "CREATE CONSTRAINT k FOR (a:`A``\\u0060`) REQUIRE (a.x, a.`y z`) IS NODE KEY")
	execute(t, c, "CREATE CONSTRAINT r FOR ()-[r:R]-() REQUIRE r.x IS NOT NULL")
	execute(t, c, "CREATE CONSTRAINT s FOR ()-[r:S]-() REQUIRE r.x IS KEY")
	wantEqual(t, ask(t, c, "SHOW CONSTRAINTS YIELD name, type", nil), [][]any{{"k", "NODE_KEY"}, {"r", "RELATIONSHIP_PROPERTY_EXISTENCE"}, {"s", "RELATIONSHIP_KEY"}})
	const show = "SHOW CONSTRAINTS YIELD name, createStatement, labelsOrTypes, properties"
	shown := ask(t, c, show, nil)
	for _, row := range shown {
		execute(t, c, "DROP CONSTRAINT "+row[0].(string))
	}
	wantSchema(t, c)
	for _, row := range shown {
		execute(t, c, row[1].(string))
	}
	wantEqual(t, ask(t, c, show, nil), shown)
}

func TestOnErrorContinuesPastARefusedCommit(t *testing.T) {
	c := connect(t, alone(t))
	execute(t, c, "CREATE CONSTRAINT FOR (n:N) REQUIRE n.i IS UNIQUE")
	wantEqual(t, ask(t, c, "UNWIND [1, 1, 2] AS i CALL (i) { CREATE (n:N {i: i}) RETURN n.i AS made } IN TRANSACTIONS OF 1 ROW ON ERROR CONTINUE RETURN made", nil),
		[][]any{{int64(1)}, {nil}, {int64(2)}})
}

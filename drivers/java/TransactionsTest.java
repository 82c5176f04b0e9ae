import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.neo4j.driver.GraphDatabase;
import org.neo4j.driver.SimpleQueryRunner;
import org.neo4j.driver.exceptions.ClientException;
import org.neo4j.driver.summary.QueryType;

class TransactionsTest extends Connected {
    @Test
    void rollbackAndCommit() {
        try (var session = driver.session(); var other = driver.session()) {
            var tx = session.beginTransaction();
            tx.run("CREATE (:Draft)").consume();
            assertEquals(1, count(tx, "Draft"));
            tx.rollback();
            assertEquals(0, count(other, "Draft"));

            tx = session.beginTransaction();
            tx.run("CREATE (:Draft)").consume();
            assertEquals(0, count(other, "Draft"));
            tx.commit();
            assertEquals(1, count(other, "Draft"));
        }
    }

    @Test
    void followerForwardsWrites() {
        var follower = System.getenv("GRAFT_FOLLOWER");
        try (var direct = GraphDatabase.driver("bolt://" + follower); var session = direct.session(); var other = driver.session()) {
            assertEquals(follower, session.run("CREATE (:Forwarded)").consume().server().address());
            session.executeWrite(tx -> tx.run("CREATE (:Forwarded)").consume());
            assertEquals(2, count(other, "Forwarded"));
        }
    }

    @Test
    void errorsLeaveTheSessionUsable() {
        try (var session = driver.session()) {
            var syntax = assertThrows(ClientException.class, () -> session.run("RETRUN 1").consume());
            assertEquals("Neo.ClientError.Statement.SyntaxError", syntax.code());
            session.run("CREATE CONSTRAINT FOR (u:User) REQUIRE u.email IS UNIQUE").consume();
            session.run("CREATE (:User {email: 'ada'})").consume();
            var duplicate = assertThrows(
                    ClientException.class, () -> session.executeWrite(tx -> tx.run("CREATE (:User {email: 'ada'})").consume()));
            assertEquals("Neo.ClientError.Schema.ConstraintValidationFailed", duplicate.code());
            assertEquals(1, count(session, "User"));
        }
    }

    @Test
    void counters() {
        var made = driver.executableQuery("CREATE (:Counted {a: 1, b: 2})-[:TO {c: 3}]->(:Other)").execute().summary();
        var c = made.counters();
        assertEquals(QueryType.WRITE_ONLY, made.queryType());
        assertEquals(List.of(2, 1, 3, 2), List.of(c.nodesCreated(), c.relationshipsCreated(), c.propertiesSet(), c.labelsAdded()));
        c = driver.executableQuery("MATCH (n:Counted) DETACH DELETE n").execute().summary().counters();
        assertEquals(List.of(0, 1, 1), List.of(c.nodesCreated(), c.nodesDeleted(), c.relationshipsDeleted()));
        var read = driver.executableQuery("RETURN 1").execute().summary();
        assertEquals(QueryType.READ_ONLY, read.queryType());
        assertFalse(read.counters().containsUpdates());
    }

    private static int count(SimpleQueryRunner runner, String label) {
        return runner.run("MATCH (n:" + label + ") RETURN count(n)").single().get(0).asInt();
    }
}

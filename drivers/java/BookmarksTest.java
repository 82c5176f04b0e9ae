import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.neo4j.driver.AccessMode;
import org.neo4j.driver.SessionConfig;
import org.neo4j.driver.TransactionConfig;

class BookmarksTest extends Connected {
    @Test
    void byDefault() {
        readOwnWritesOnFollower(TransactionConfig.empty());
    }

    /** At this level nothing but the bookmark makes a follower wait. */
    @Test
    void atSessionLevel() {
        readOwnWritesOnFollower(TransactionConfig.builder().withMetadata(Map.of("graft.read", "session")).build());
    }

    private void readOwnWritesOnFollower(TransactionConfig config) {
        for (int n = 0; n < Integer.parseInt(System.getenv("GRAFT_ROUNDS")); n++) {
            var reading = SessionConfig.builder().withDefaultAccessMode(AccessMode.READ);
            try (var writer = driver.session(); var tx = writer.beginTransaction()) {
                tx.run("MERGE (m:Mark) SET m.n = $n", Map.of("n", n));
                tx.commit();
                reading.withBookmarks(writer.lastBookmarks());
            }
            try (var reader = driver.session(reading.build()); var tx = reader.beginTransaction(config)) {
                var result = tx.run("MATCH (m:Mark) RETURN m.n");
                assertEquals(n, result.single().get(0).asInt());
                assertNotEquals(System.getenv("GRAFT_LEADER"), result.consume().server().address());
            }
        }
    }
}

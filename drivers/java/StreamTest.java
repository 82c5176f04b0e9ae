import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Map;
import org.junit.jupiter.api.Test;

class StreamTest extends Connected {
    @Test
    void stream() {
        int rows = Integer.parseInt(System.getenv("GRAFT_ROWS")), seen = 0;
        var padding = "x".repeat(Integer.parseInt(System.getenv("GRAFT_ROW_BYTES")));
        // Unlike the other languages' suites, this one streams from the leader, in a transaction that may write.
        try (var session = driver.session(); var tx = session.beginTransaction()) {
            var result = tx.run("UNWIND range(1, $rows) AS n RETURN $padding + toString(n)", Map.of("rows", rows, "padding", padding));
            while (result.hasNext()) {
                assertEquals(padding + ++seen, result.next().get(0).asString());
            }
            tx.commit();
        }
        assertEquals(rows, seen);
    }
}

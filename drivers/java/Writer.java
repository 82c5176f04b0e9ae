import java.util.Map;
import org.neo4j.driver.GraphDatabase;
import org.neo4j.driver.QueryConfig;
import org.neo4j.driver.exceptions.DatabaseException;

/** Writes until it is killed. See failover_test.go. */
public class Writer {
    public static void main(String[] args) {
        var config = QueryConfig.builder().withDatabase("neo4j").build();
        try (var driver = GraphDatabase.driver(System.getenv("GRAFT_URL"))) {
            for (long n = 1; ; n++) {
                var outcome = "acknowledged";
                try {
                    driver.executableQuery("CREATE (:Write {n: $n})").withParameters(Map.of("n", n)).withConfig(config).execute();
                } catch (DatabaseException e) {
                    if (!e.code().equals("Neo.DatabaseError.Transaction.TransactionCommitFailed")) {
                        throw e;
                    }
                    outcome = "unknown";
                }
                System.out.println(outcome + " " + n);
            }
        }
    }
}

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.TestInstance;
import org.neo4j.driver.Driver;
import org.neo4j.driver.GraphDatabase;

/** A suite whose tests share one driver. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class Connected {
    final Driver driver = GraphDatabase.driver(System.getenv("GRAFT_URL"));

    @AfterAll
    void disconnect() {
        driver.close();
    }
}

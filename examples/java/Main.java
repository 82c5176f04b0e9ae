import java.util.List;
import java.util.Map;
import org.neo4j.driver.GraphDatabase;
import org.neo4j.driver.QueryConfig;
import org.neo4j.driver.RoutingControl;

/**
 * Writes a small graph and reads it back, with Neo4j's driver. With the jars of
 * org.neo4j.driver:neo4j-java-driver in lib:
 *
 * <pre>java -cp 'lib/*' Main.java neo4j://127.0.0.1:7687</pre>
 */
public class Main {
    // Without a name the driver keeps asking the member in the URL, even when that one is down.
    private static final String DATABASE = "neo4j";
    private static final String ADD_FRIENDS = """
            MERGE (p:Person {name: $name})
            WITH p UNWIND $friends AS friend
            MERGE (f:Person {name: friend.name}) SET f.born = friend.born
            MERGE (p)-[:KNOWS]->(f)""";
    private static final String FIND_FRIENDS = """
            MATCH (:Person {name: $name})-[:KNOWS]->(f)
            RETURN f.name AS name, f.born AS born ORDER BY name""";

    public static void main(String[] args) {
        try (var driver = GraphDatabase.driver(args.length > 0 ? args[0] : "neo4j://127.0.0.1:7687")) {
            var friends = List.of(Map.of("name", "Charles", "born", 1791), Map.of("name", "Mary", "born", 1780));
            var added = driver.executableQuery(ADD_FRIENDS)
                    .withParameters(Map.of("name", "Ada", "friends", friends))
                    .withConfig(QueryConfig.builder().withDatabase(DATABASE).build())
                    .execute();
            System.out.println("Created " + added.summary().counters().nodesCreated() + " people");

            // A follower answers this.
            var found = driver.executableQuery(FIND_FRIENDS)
                    .withParameters(Map.of("name", "Ada"))
                    .withConfig(QueryConfig.builder().withDatabase(DATABASE).withRouting(RoutingControl.READ).build())
                    .execute();
            for (var friend : found.records()) {
                System.out.println(friend.get("name").asString() + ", born " + friend.get("born").asInt());
            }
        }
    }
}

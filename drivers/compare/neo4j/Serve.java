import java.nio.file.Files;
import java.nio.file.Path;
import org.neo4j.configuration.GraphDatabaseSettings;
import org.neo4j.configuration.connectors.BoltConnector;
import org.neo4j.configuration.helpers.SocketAddress;
import org.neo4j.dbms.api.DatabaseManagementServiceBuilder;
import org.neo4j.io.ByteUnit;

/**
 * Serves the Neo4j in a home folder over Bolt on loopback, with no authentication, until the
 * process is ended. The arguments are the folder and the port. A neo4j.conf in the folder
 * takes the place of settings that keep it small.
 *
 * <p>Embedded, Neo4j has no HTTP server, and so no discovery endpoint.
 */
public class Serve {
    public static void main(String[] args) throws InterruptedException {
        var address = new SocketAddress("127.0.0.1", Integer.parseInt(args[1]));
        var home = Path.of(args[0]).toAbsolutePath();
        var builder = new DatabaseManagementServiceBuilder(home);
        if (Files.exists(home.resolve("neo4j.conf"))) {
            builder.loadPropertiesFromFile(home.resolve("neo4j.conf"));
        } else {
            builder.setConfig(GraphDatabaseSettings.preallocate_logical_logs, false)
                    .setConfig(GraphDatabaseSettings.pagecache_memory, ByteUnit.mebiBytes(256));
        }
        var service = builder
                .setConfig(BoltConnector.enabled, true)
                .setConfig(BoltConnector.listen_address, address)
                .setConfig(BoltConnector.advertised_address, address)
                .setConfig(GraphDatabaseSettings.auth_enabled, false)
                .setConfig(GraphDatabaseSettings.udc_enabled, false)
                .build();
        Runtime.getRuntime().addShutdownHook(new Thread(service::shutdown));
        System.out.println("Serving bolt://" + address);
        Thread.currentThread().join();
    }
}

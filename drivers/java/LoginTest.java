import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.File;
import org.junit.jupiter.api.Test;
import org.neo4j.driver.AuthTokens;
import org.neo4j.driver.Config;
import org.neo4j.driver.Driver;
import org.neo4j.driver.GraphDatabase;
import org.neo4j.driver.exceptions.AuthenticationException;

class LoginTest {
    @Test
    void rightPassword() {
        try (var driver = connect(System.getenv("GRAFT_PASSWORD")); var session = driver.session()) {
            session.executeWrite(tx -> tx.run("MERGE (:Java {secret: 42})").consume());
            assertEquals(42, session.executeRead(tx -> tx.run("MATCH (n:Java) RETURN n.secret").single()).get(0).asInt());
        }
    }

    @Test
    void wrongPassword() {
        try (var driver = connect("a wrong password")) {
            assertThrows(AuthenticationException.class, () -> driver.executableQuery("RETURN 1").execute());
        }
    }

    private static Driver connect(String password) {
        var trust = Config.TrustStrategy.trustCustomCertificateSignedBy(new File(System.getenv("GRAFT_TLS_CA")));
        return GraphDatabase.driver(
                System.getenv("GRAFT_URL"),
                AuthTokens.basic(System.getenv("GRAFT_USER"), password),
                Config.builder().withEncryption().withTrustStrategy(trust).build());
    }
}

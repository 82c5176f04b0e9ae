import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.params.provider.Arguments.arguments;
import static org.neo4j.driver.Values.isoDuration;
import static org.neo4j.driver.Values.parameters;
import static org.neo4j.driver.Values.point;
import static org.neo4j.driver.Values.value;

import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.neo4j.driver.QueryConfig;
import org.neo4j.driver.Record;
import org.neo4j.driver.RoutingControl;
import org.neo4j.driver.types.Node;
import org.neo4j.driver.types.Relationship;

class ValuesTest extends Connected {
    /**
     * Pairs each value with Cypher that makes it, since a server that misread and
     * miswrote a value alike would pass a plain round trip.
     */
    static List<Arguments> values() {
        var values = new ArrayList<>(List.of(
                arguments("true", true),
                arguments("false", false),
                arguments("1.0", 1.0),
                arguments("-0.0", -0.0),
                arguments("5e-324", Double.MIN_VALUE),
                arguments("1.7976931348623157e308", Double.MAX_VALUE),
                arguments("-1.0 / 0.0", Double.NEGATIVE_INFINITY),
                arguments("0.0 / 0.0", Double.NaN),
                arguments("'Å\\u0000日本🌳'", "Å\0日本🌳"),
                arguments("[]", List.of()),
                arguments("range(1, 70000)", LongStream.rangeClosed(1, 70000).toArray()),
                arguments("{}", Map.of()),
                arguments("{a: [1, 'two', null, [3.0]], `ø b`: {c: null}}",
                        Map.of("a", Arrays.asList(1, "two", null, List.of(3.0)), "ø b", Collections.singletonMap("c", null))),
                arguments("date({year: -999999999})", LocalDate.MIN),
                arguments("date('1969-12-31')", LocalDate.of(1969, 12, 31)),
                arguments("date({year: 999999999, month: 12, day: 31})", LocalDate.MAX),
                arguments("localtime('23:59:59.999999999')", LocalTime.MAX),
                arguments("time('00:00:00.000000001-03:30')", OffsetTime.parse("00:00:00.000000001-03:30")),
                arguments("localdatetime({year: -999999999})", LocalDateTime.MIN),
                arguments("localdatetime('1969-12-31T23:59:59.000000001')", LocalDateTime.of(1969, 12, 31, 23, 59, 59, 1)),
                arguments("duration('P14M3DT4.000000005S')", isoDuration(14, 3, 4, 5)),
                arguments("duration({months: -1, days: 2, nanoseconds: -1})", isoDuration(-1, 2, -1, 999_999_999)),
                arguments("point({x: 1.5, y: -2})", point(7203, 1.5, -2)),
                arguments("point({x: 1, y: 2, z: 3})", point(9157, 1, 2, 3)),
                arguments("point({longitude: 10.7, latitude: 59.9})", point(4326, 10.7, 59.9)),
                arguments("point({longitude: -180, latitude: 90, height: 8})", point(4979, -180, 90, 8))));
        for (long n : new long[] {
            0, -16, -17, 127, 128, -128, -129, 32767, 32768, -32769, 1L << 31, -(1L << 31) - 1, Long.MAX_VALUE, Long.MIN_VALUE
        }) {
            values.add(arguments(Long.toString(n), n));
        }
        for (int length : new int[] {0, 15, 16, 255, 256, 65535, 65536}) {
            var bytes = new byte[length];
            new Random(1).nextBytes(bytes);
            values.add(arguments(null, bytes));
            values.add(arguments("'" + "x".repeat(length) + "'", "x".repeat(length)));
        }
        for (var text : List.of(
                "1815-12-10T01:02:03.000000004+05:45",
                "2025-03-30T01:59:59+01:00[Europe/Oslo]",
                "2025-03-30T03:00+02:00[Europe/Oslo]",
                "2025-10-26T02:30+02:00[Europe/Oslo]",
                "2025-10-26T02:30+01:00[Europe/Oslo]")) {
            values.add(arguments("datetime('" + text + "')", ZonedDateTime.parse(text)));
        }
        return values;
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("values")
    void roundTrip(String cypher, Object given) {
        var v = value(given);
        assertEquals(v, one(RoutingControl.READ, "RETURN $v", "v", v).get(0));
        if (cypher != null) {
            assertEquals(v, one(RoutingControl.READ, "RETURN " + cypher + " AS v").get(0));
        }

        var id = one(RoutingControl.WRITE, "CREATE (n:Value {v: $v}) RETURN elementId(n)", "v", v).get(0);
        var stored = one(RoutingControl.READ, "MATCH (n) WHERE elementId(n) = $id RETURN n.v, n", "id", id);
        assertEquals(v, stored.get(0));
        assertEquals(v, stored.get(1).asNode().get("v"));
    }

    @Test
    void nullIsNotStored() {
        var record = one(RoutingControl.WRITE, "CREATE (n:Value {v: $v}) RETURN $v, keys(n)", "v", null);
        assertTrue(record.get(0).isNull());
        assertEquals(List.of(), record.get(1).asList());
    }

    @Test
    void nodesRelationshipsAndPaths() {
        var made = one(RoutingControl.WRITE, """
                CREATE (a:Start {name: 'a'})-[l:LIKES {since: 1833}]->(b {name: 'b'})<-[o:OWNS]-(c:End {name: 'c'})
                RETURN a, l, b, o, c""");
        Node a = made.get("a").asNode(), b = made.get("b").asNode(), c = made.get("c").asNode();
        Relationship likes = made.get("l").asRelationship(), owns = made.get("o").asRelationship();
        assertEquals(List.of(a.elementId(), List.of("Start"), Map.of("name", "a")), fields(a));
        assertEquals(List.of(likes.elementId(), "LIKES", Map.of("since", 1833L), a.elementId(), b.elementId()), fields(likes));

        assertEquals(List.of(fields(a), fields(likes), fields(b), fields(owns), fields(c)), walk("(:Start)-[*2]-(:End)"));
        assertEquals(List.of(fields(c), fields(owns), fields(b), fields(likes), fields(a)), walk("(:End)-[*2]-(:Start)"));
    }

    private List<Object> walk(String pattern) {
        var path = one(RoutingControl.READ, "MATCH p = " + pattern + " RETURN p").get(0).asPath();
        var steps = new ArrayList<Object>(List.of(fields(path.start())));
        for (var segment : path) {
            steps.add(fields(segment.relationship()));
            steps.add(fields(segment.end()));
        }
        return steps;
    }

    private static List<Object> fields(Node n) {
        var labels = new ArrayList<String>();
        n.labels().forEach(labels::add);
        return List.of(n.elementId(), labels, n.asMap());
    }

    private static List<Object> fields(Relationship r) {
        return List.of(r.elementId(), r.type(), r.asMap(), r.startNodeElementId(), r.endNodeElementId());
    }

    private Record one(RoutingControl routing, String query, Object... namesAndValues) {
        var records = driver.executableQuery(query)
                .withParameters(parameters(namesAndValues).asMap(v -> (Object) v))
                .withConfig(QueryConfig.builder().withRouting(routing).build())
                .execute()
                .records();
        assertEquals(1, records.size());
        return records.get(0);
    }
}

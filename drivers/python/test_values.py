import math

import pytest
import pytz
from neo4j import RoutingControl
from neo4j.spatial import CartesianPoint, WGS84Point
from neo4j.time import Date, DateTime, Duration, Time

OSLO = pytz.timezone("Europe/Oslo")
EDGE_INTEGERS = [0, -16, -17, 127, 128, -128, -129, 32767, 32768, -32769, 2**31, -(2**31) - 1, 2**63 - 1, -(2**63)]


def oslo(*clock, summer):
    return DateTime.from_native(OSLO.localize(DateTime(*clock).to_native(), is_dst=summer))


# Each value is paired with Cypher that makes it, since a server that misread and
# miswrote a value alike would pass a plain round trip.
VALUES = [
    ("true", True),
    ("false", False),
    *[(str(n), n) for n in EDGE_INTEGERS],
    ("1.0", 1.0),
    ("-0.0", -0.0),
    ("5e-324", 5e-324),
    ("1.7976931348623157e308", 1.7976931348623157e308),
    ("-1.0 / 0.0", -math.inf),
    ("0.0 / 0.0", math.nan),
    ("''", ""),
    ("'Å\\u0000日本🌳'", "Å\0日本🌳"),
    *[(f"'{'x' * n}'", "x" * n) for n in (15, 16, 255, 256, 65535, 65536)],
    *[(None, bytes(i % 256 for i in range(n))) for n in (0, 255, 256, 65536)],
    ("[]", []),
    ("range(1, 70000)", list(range(1, 70001))),
    ("{}", {}),
    ("{a: [1, 'two', null, [3.0]], `ø b`: {c: null}}", {"a": [1, "two", None, [3.0]], "ø b": {"c": None}}),
    ("date('0001-01-01')", Date(1, 1, 1)),
    ("date('1969-12-31')", Date(1969, 12, 31)),
    ("date('9999-12-31')", Date(9999, 12, 31)),
    ("localtime('23:59:59.999999999')", Time(23, 59, 59, 999999999)),
    ("time('00:00:00.000000001-03:30')", Time(0, 0, 0, 1, pytz.FixedOffset(-210))),
    ("localdatetime('1969-12-31T23:59:59.000000001')", DateTime(1969, 12, 31, 23, 59, 59, 1)),
    ("datetime('1815-12-10T01:02:03.000000004+05:45')", DateTime(1815, 12, 10, 1, 2, 3, 4, pytz.FixedOffset(345))),
    ("datetime('2025-03-30T01:59:59+01:00[Europe/Oslo]')", oslo(2025, 3, 30, 1, 59, 59, summer=False)),
    ("datetime('2025-03-30T03:00+02:00[Europe/Oslo]')", oslo(2025, 3, 30, 3, 0, summer=True)),
    ("datetime('2025-10-26T02:30+02:00[Europe/Oslo]')", oslo(2025, 10, 26, 2, 30, summer=True)),
    ("datetime('2025-10-26T02:30+01:00[Europe/Oslo]')", oslo(2025, 10, 26, 2, 30, summer=False)),
    ("duration('P14M3DT4.000000005S')", Duration(months=14, days=3, seconds=4, nanoseconds=5)),
    ("duration({months: -1, days: 2, nanoseconds: -1})", Duration(months=-1, days=2, nanoseconds=-1)),
    ("point({x: 1.5, y: -2})", CartesianPoint((1.5, -2))),
    ("point({x: 1, y: 2, z: 3})", CartesianPoint((1, 2, 3))),
    ("point({longitude: 10.7, latitude: 59.9})", WGS84Point((10.7, 59.9))),
    ("point({longitude: -180, latitude: 90, height: 8})", WGS84Point((-180, 90, 8))),
]


def exact(value):
    """Tells apart what == does not: 1 and 1.0, the two zeros, and one instant in two zones."""
    if isinstance(value, dict):
        return {key: exact(item) for key, item in value.items()}
    if isinstance(value, list):
        return [exact(item) for item in value]
    return type(value), repr(value)


def one(driver, query, **parameters):
    return driver.execute_query(query, **parameters, result_transformer_=lambda result: result.single(strict=True))


@pytest.mark.parametrize(("cypher", "value"), VALUES, ids=[f"{i} {cypher}"[:50] for i, (cypher, _) in enumerate(VALUES)])
def test_value(driver, cypher, value):
    assert exact(one(driver, "RETURN $v", v=value)[0]) == exact(value)
    if cypher:
        assert exact(one(driver, f"RETURN {cypher} AS v")[0]) == exact(value)

    node_id = one(driver, "CREATE (n:Value {v: $v}) RETURN elementId(n)", v=value)[0]
    stored = one(driver, "MATCH (n) WHERE elementId(n) = $id RETURN n.v, n", id=node_id, routing_=RoutingControl.READ)
    assert exact(stored[0]) == exact(stored[1]["v"]) == exact(value)


def test_null(driver):
    assert one(driver, "CREATE (n:Value {v: $v}) RETURN $v, keys(n)", v=None).values() == [None, []]


def test_nodes_relationships_and_paths(driver):
    a, likes, b, owns = one(
        driver,
        """CREATE (a:Start:Person {name: 'a'})-[l:LIKES {since: 1833}]->(b {name: 'b'})<-[o:OWNS]-(c:End {name: 'c'})
           RETURN a, l, b, o""",
    )
    assert (a.labels, dict(a), b.labels) == ({"Start", "Person"}, {"name": "a"}, set())
    assert (likes.type, dict(likes), likes.start_node, likes.end_node) == ("LIKES", {"since": 1833}, a, b)

    for pattern, names, edges in [("(:Start)-[*2]-(:End)", "abc", [likes, owns]), ("(:End)-[*2]-(:Start)", "cba", [owns, likes])]:
        path = one(driver, f"MATCH p = {pattern} RETURN p", routing_=RoutingControl.READ)[0]
        assert [node["name"] for node in path.nodes] == list(names)
        assert [ends(edge) for edge in path] == [ends(edge) for edge in edges]


def ends(edge):
    return edge.element_id, edge.type, dict(edge), edge.start_node.element_id, edge.end_node.element_id

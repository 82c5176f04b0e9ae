"""Shows, on a real server, that the comparison notices each kind of difference."""

from neo4j import Driver

from cases import parse_case
from outcomes import differences, flaw, run_case

UNLIKE = (
    ("RETURN 1 AS x", "RETURN 2 AS x"),
    ("RETURN 1 AS x", "RETURN 1 AS y"),
    ("RETURN 1 AS x", "RETURN 1.0 AS x"),
    ("RETURN 1 AS x", "RETURN true AS x"),
    ("RETURN 1 AS x", "UNWIND [1, 1] AS x RETURN x"),
    ("RETURN 0.3 AS x", "RETURN 0.1 + 0.2 AS x"),
    ("// @approx\nRETURN 0.3 AS x", "RETURN 0.3000000001 AS x"),
    ("RETURN [1, 2] AS x", "RETURN [2, 1] AS x"),
    ("// @bags\nRETURN [1, 1, 2] AS x", "// @bags\nRETURN [1, 2, 2] AS x"),
    ("RETURN {a: null} AS x", "RETURN {} AS x"),
    ("UNWIND [1, 2] AS x RETURN x ORDER BY x", "UNWIND [1, 2] AS x RETURN x ORDER BY x DESC"),
    ("RETURN duration('P1D') AS x", "RETURN duration('PT24H') AS x"),
    ("RETURN datetime('2020-01-01T00:00Z') AS x", "RETURN datetime('2020-01-01T01:00+01') AS x"),
    (
        "RETURN datetime('2020-01-01T00:00[Europe/Oslo]') AS x",
        "RETURN datetime('2020-01-01T00:00[Europe/Rome]') AS x",
    ),
    ("RETURN point({x: 1, y: 2}) AS x", "RETURN point({longitude: 1, latitude: 2}) AS x"),
    ("CREATE (x:A) RETURN x", "CREATE (x:B) RETURN x"),
    ("CREATE (x {a: 1}) RETURN x", "CREATE (x {a: 2}) RETURN x"),
    ("CREATE ()-[x:A]->() RETURN x", "CREATE ()-[x:B]->() RETURN x"),
    ("CREATE x = ()-[:A]->() RETURN x", "CREATE x = ()<-[:A]-() RETURN x"),
    ("CREATE ()", "CREATE (), ()"),
    ("RETURN 1 AS x", "MATCH (n:A) DELETE n RETURN count(*) + 1 AS x"),
    ("RETURN 1 / 0", "RETURN ("),
    ("RETURN 1 AS x;\nRETURN 1 AS x", "RETURN 1 AS x;\nRETURN 2 AS x"),
)

FLAWED = ("UNWIND [] AS x RETURN x", "RETURN (", "// @fails\nRETURN 1", "// @empty\nRETURN 1")


def unnoticed(driver: Driver) -> list[str]:
    """Lists what the comparison should refuse and does not."""
    missed = []
    for first, second in UNLIKE:
        a, b = parse_case("self-check", first), parse_case("self-check", second)
        if not differences(a, run_case(driver, a, {}), run_case(driver, b, {})):
            missed.append(f"{first} against {second}")
    for text in FLAWED:
        case = parse_case("self-check", text)
        if not flaw(case, run_case(driver, case, {})):
            missed.append(text)
    return missed

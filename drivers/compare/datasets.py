"""Loads air-routes and the LDBC data: into Graft by its importer, and into Neo4j without it."""

import csv
import re
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

from neo4j import Driver

from cases import read_file

Row = dict[str, object]

BATCH = 5000
GREMLIN_TYPES: dict[str, Callable[[str], object]] = {"string": str, "int": int, "double": float}
LDBC_INTEGERS = frozenset({"id", "birthday", "creationDate", "joinDate", "length", "classYear", "workFrom"})


def load_graft(graft: Path, address: str, data: Path) -> None:
    for inputs in (sorted((data / "air-routes").glob("*.csv")), [data / "ldbc-snb"]):
        done = subprocess.run([graft, "import", "--addr", address, *inputs], capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(f"graft import failed:\n{done.stderr}")


class Graph:
    """Nodes by label and edges by type, joined by keys that Neo4j never sees."""

    def __init__(self) -> None:
        self.nodes: dict[str, dict[str, Row]] = defaultdict(dict)
        self.edges: dict[str, list[tuple[str, str, Row]]] = defaultdict(list)


def read_air_routes(folder: Path, graph: Graph) -> None:
    def rows(name: str) -> Iterator[tuple[dict[str, str], Row]]:
        with (folder / f"air-routes-latest-{name}.csv").open(encoding="utf-8", newline="") as file:
            for cells in csv.DictReader(file):
                typed = [(*h.split(":"), cell) for h, cell in cells.items() if cell and ":" in h]
                yield cells, {key: GREMLIN_TYPES[kind](cell) for key, kind, cell in typed}

    for cells, properties in rows("nodes"):
        graph.nodes[cells["~label"]][cells["~id"]] = properties
    for cells, properties in rows("edges"):
        graph.edges[cells["~label"]].append((cells["~from"], cells["~to"], properties))


def ldbc_properties(table: str, headings: list[str], cells: list[str]) -> Row:
    def typed(heading: str, cell: str) -> object:
        if table == "person" and heading in {"language", "email"}:
            return cell.split(";")
        return int(cell) if heading in LDBC_INTEGERS else cell

    return {h: typed(h, cell) for h, cell in zip(headings, cells, strict=True) if cell}


def read_ldbc(folder: Path, graph: Graph) -> None:
    for path in sorted(folder.glob("*/*_0_0.csv")):
        table = path.name.removesuffix("_0_0.csv")
        with path.open(encoding="utf-8", newline="") as file:
            headings, *rows = csv.reader(file, delimiter="|", quoting=csv.QUOTE_NONE)
        if "_" not in table:
            label = "TagClass" if table == "tagclass" else table.capitalize()
            for cells in rows:
                graph.nodes[label][f"{table}:{cells[0]}"] = ldbc_properties(table, headings, cells)
            continue
        source, verb, target = table.split("_")
        edges = graph.edges[re.sub("([A-Z])", r"_\1", verb).upper()]
        for start, end, *cells in rows:
            properties = ldbc_properties(table, headings[2:], cells)
            edges.append((f"{source}:{start}", f"{target}:{end}", properties))


def load_neo4j(driver: Driver, data: Path) -> None:
    graph = Graph()
    read_air_routes(data / "air-routes", graph)
    read_ldbc(data / "ldbc-snb", graph)
    ids: dict[str, str] = {}
    with driver.session() as session:
        for label, nodes in graph.nodes.items():
            create = f"UNWIND $rows AS row CREATE (n:`{label}`) SET n = row RETURN elementId(n)"
            made = session.run(create, rows=list(nodes.values())).value()
            ids.update(zip(nodes, made, strict=True))
        for kind, edges in graph.edges.items():
            create = (
                "UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row[0] "
                f"MATCH (b) WHERE elementId(b) = row[1] CREATE (a)-[r:`{kind}`]->(b) SET r = row[2]"
            )
            rows = [[ids[start], ids[end], properties] for start, end, properties in edges]
            for first in range(0, len(rows), BATCH):
                session.run(create, rows=rows[first : first + BATCH]).consume()


def prepare(driver: Driver) -> None:
    """Adds the indexes and derived properties that the queries rely on."""
    with driver.session() as session:
        for case in read_file(Path(__file__).with_name("prepare.cypher")):
            for statement in case.statements:
                session.run(statement).consume()

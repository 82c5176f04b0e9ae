"""Turns a driver's values into plain ones that are equal only if types and contents are."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time

# The relative error allowed under @approx.
TOLERANCE = 1e-12


@dataclass(frozen=True)
class Value:
    kind: str
    text: str = ""
    parts: tuple["Value", ...] = ()

    def __str__(self) -> str:
        if not self.parts and self.text:
            return self.text if self.kind in {"str", "int", "float"} else f"{self.kind}({self.text})"
        return f"{self.kind}{self.text}[{', '.join(map(str, self.parts))}]"


def in_order(values: Iterable[Value]) -> tuple[Value, ...]:
    return tuple(sorted(values, key=str))


def plain(value: object, *, bags: bool = False) -> Value:
    """Leaves out the ids of elements. With bags, the order within lists is left out too."""

    def entries(items: Iterable[tuple[str, object]]) -> tuple[Value, ...]:
        return in_order(Value("", f"{key}:", (plain(item, bags=bags),)) for key, item in items)

    match value:
        case Node():
            return Value("node", str(sorted(value.labels)), entries(value.items()))
        case Relationship():
            return Value("relationship", f":{value.type}", entries(value.items()))
        case Path():
            steps = [plain(value.start_node, bags=bags)]
            for edge, end in zip(value.relationships, value.nodes[1:], strict=True):
                arrow = "->" if edge.end_node == end else "<-"
                steps.append(Value("", arrow, (plain(edge, bags=bags), plain(end, bags=bags))))
            return Value("path", "", tuple(steps))
        case Point():
            return Value("point", str(value.srid), tuple(map(plain, value)))
        case Duration():
            fields = (value.months, value.days, value.seconds, value.nanoseconds)
            return Value("duration", str(fields))
        case DateTime() | Time():
            zone = getattr(value.tzinfo, "zone", None) or ""
            return Value(type(value).__name__, f"{value.iso_format()}{zone}")
        case Date():
            return Value("Date", value.iso_format())
        case list():
            items = tuple(plain(item, bags=bags) for item in value)
            return Value("list", "", in_order(items) if bags else items)
        case dict():
            return Value("map", "", entries(value.items()))
        case None | bool() | int() | float() | str() | bytes():
            return Value(type(value).__name__, repr(value))
        case _:
            raise TypeError(f"cannot compare a {type(value).__name__}")


def close(a: Value, b: Value) -> bool:
    """Is equality, except that floats may differ by TOLERANCE."""
    if a == b:
        return True
    if a.kind == b.kind == "float":
        return math.isclose(float(a.text), float(b.text), rel_tol=TOLERANCE)
    same_shape = (a.kind, a.text, len(a.parts)) == (b.kind, b.text, len(b.parts))
    return same_shape and all(map(close, a.parts, b.parts))

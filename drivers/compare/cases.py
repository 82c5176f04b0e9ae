"""Reads the cases in queries/*.cypher. README.md describes the files."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

MARKS = frozenset({"params", "empty", "fails", "bags", "approx", "autocommit", "known"})

_TEXT_OR_COMMENT = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|//.*""")
_INNERMOST_BRACES = re.compile(r"\{[^{}]*\}")


@dataclass(frozen=True)
class Case:
    place: str
    statements: tuple[str, ...]
    marks: dict[str, str]


def fixes_order(statement: str) -> bool:
    """Says whether the statement's last clause, outside any subquery, is sorted."""
    outer = _TEXT_OR_COMMENT.sub("", statement).upper()
    while _INNERMOST_BRACES.search(outer):
        outer = _INNERMOST_BRACES.sub("", outer)
    last_clause = re.split(r"\b(?:RETURN|YIELD)\b", outer)[-1]
    return "ORDER BY" in last_clause and not re.search(r"\bUNION\b", outer)


def parse_case(place: str, block: str) -> Case:
    marks = dict(re.findall(r"^// @(\w+) ?(.*)$", block, re.MULTILINE))
    if unknown := marks.keys() - MARKS:
        raise ValueError(f"{place}: unknown mark {sorted(unknown)}; use one of {sorted(MARKS)}")
    if marks.get("known") == "":
        raise ValueError(f"{place}: say after @known why the servers differ")
    text = re.sub(r"^//.*$", "", block, flags=re.MULTILINE)
    statements = (part.strip() for part in re.split(r";$", text, flags=re.MULTILINE))
    return Case(place, tuple(filter(None, statements)), marks)


def read_file(path: Path) -> list[Case]:
    text = path.read_text(encoding="utf-8")
    cases = []
    for block in re.finditer(r"(?:.+\n?)+", text):
        line = text.count("\n", 0, block.start()) + 1
        cases.append(parse_case(f"{path.name}:{line}", block.group()))
    return [case for case in cases if case.statements]


def read_cases(paths: list[Path]) -> list[Case]:
    """Refuses a case that repeats another, so that the count is of distinct ones."""
    cases = [case for path in paths for case in read_file(path)]
    uses = Counter(case.statements for case in cases)
    if repeated := [case.place for case in cases if uses[case.statements] > 1]:
        raise ValueError(f"these cases repeat each other: {', '.join(repeated)}")
    return cases

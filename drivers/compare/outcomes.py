"""Runs a case on one server, and tells two servers' outcomes apart."""

import operator
import time
from dataclasses import dataclass, field

from neo4j import Driver, Session, Transaction
from neo4j.exceptions import Neo4jError

from cases import Case, fixes_order
from values import Value, close, in_order, plain

TIMEOUT_SECONDS = 300
SHOWN_CHARACTERS = 400


@dataclass(frozen=True)
class Outcome:
    """What one statement gave: an error code, or all the rest."""

    error: str = ""
    message: str = ""
    columns: tuple[str, ...] = ()
    rows: tuple[Value, ...] = ()
    counters: dict[str, int] = field(default_factory=dict)
    query_type: str | None = None
    seconds: float = 0


def run_statement(runner: Session | Transaction, statement: str, parameters: dict[str, object], *, bags: bool) -> Outcome:
    start = time.perf_counter()
    try:
        result = runner.run(statement, parameters)
        columns, records, summary = tuple(result.keys()), list(result), result.consume()
    except Neo4jError as error:
        return Outcome(error=error.code or "no code", message=error.message or "")
    seconds = time.perf_counter() - start
    rows = [Value("", "", tuple(plain(value, bags=bags) for value in r)) for r in records]
    counters = {name: n for name, n in vars(summary.counters).items() if n and name[0] != "_"}
    return Outcome(
        columns=columns,
        rows=tuple(rows) if fixes_order(statement) else in_order(rows),
        counters=counters | {"contains_updates": summary.counters.contains_updates},
        query_type=summary.query_type,
        seconds=seconds,
    )


def run_case(driver: Driver, case: Case, parameters: dict[str, object]) -> list[Outcome]:
    """Runs the statements in one transaction and rolls it back, unless they are @autocommit."""
    bags = "bags" in case.marks
    with driver.session() as session:
        if "autocommit" in case.marks:
            return [run_statement(session, s, parameters, bags=bags) for s in case.statements]
        outcomes = []
        transaction = session.begin_transaction(timeout=TIMEOUT_SECONDS)
        for statement in case.statements:
            outcomes.append(run_statement(transaction, statement, parameters, bags=bags))
            if outcomes[-1].error:
                break
        transaction.close()
        return outcomes


def _both(what: str, graft: object, neo4j: object) -> str:
    shown = [str(side)[:SHOWN_CHARACTERS] for side in (graft, neo4j)]
    return f"{what}\n  Graft: {shown[0]}\n  Neo4j: {shown[1]}"


def _brief(outcome: Outcome) -> str:
    if outcome.error:
        return f"{outcome.error}: {outcome.message.partition(chr(10))[0]}"
    return f"{len(outcome.rows)} rows {' '.join(map(str, outcome.rows[:3]))}"


def difference(graft: Outcome, neo4j: Outcome, *, approx: bool) -> str | None:
    """Describes the first difference, if there is one."""
    if graft.error != neo4j.error:
        return _both("errors differ", _brief(graft), _brief(neo4j))
    if graft.columns != neo4j.columns:
        return _both("columns differ", graft.columns, neo4j.columns)
    if len(graft.rows) != len(neo4j.rows):
        return _both("the numbers of rows differ", _brief(graft), _brief(neo4j))
    same = close if approx else operator.eq
    for number, (ours, theirs) in enumerate(zip(graft.rows, neo4j.rows, strict=True), 1):
        for column, a, b in zip(graft.columns, ours.parts, theirs.parts, strict=True):
            if not same(a, b):
                return _both(f"row {number} differs in {column}", a, b)
    if graft.counters != neo4j.counters:
        return _both("counters differ", graft.counters, neo4j.counters)
    if graft.query_type != neo4j.query_type:
        return _both("query types differ", graft.query_type, neo4j.query_type)
    return None


def differences(case: Case, graft: list[Outcome], neo4j: list[Outcome]) -> list[str]:
    # One list is shorter only after an error, which is then a difference itself.
    pairs = zip(graft, neo4j, strict=False)
    found = (difference(ours, theirs, approx="approx" in case.marks) for ours, theirs in pairs)
    return [text for text in found if text]


def flaw(case: Case, neo4j: list[Outcome]) -> str | None:
    """Says why agreeing with these outcomes would prove less than the case claims."""
    failures = [outcome for outcome in neo4j if outcome.error]
    if failures and "fails" not in case.marks:
        return f"it fails on Neo4j and is not marked @fails: {_brief(failures[0])}"
    if not failures and "fails" in case.marks:
        return "it is marked @fails and succeeds on Neo4j"
    empty = not any(o.rows or o.error or o.counters["contains_updates"] for o in neo4j)
    if empty and "empty" not in case.marks:
        return "it neither returns nor changes anything on Neo4j, and is not marked @empty"
    if not empty and "empty" in case.marks:
        return "it is marked @empty and has a result on Neo4j"
    return None

"""Runs the same queries on Graft and on Neo4j, and fails if an answer differs."""

import argparse
import os
import sys
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from neo4j import Driver, GraphDatabase

import datasets
import self_check
from cases import Case, read_cases
from outcomes import Outcome, differences, flaw, run_case
from servers import graft_cluster, neo4j_server

HERE = Path(__file__).resolve().parent

# A case is reported, but does not fail, if Graft takes both this long and this many times as long.
SLOW_SECONDS = 0.1
SLOW_RATIO = 3


def connect(address: str) -> Driver:
    return GraphDatabase.driver(f"bolt://{address}", notifications_min_severity="OFF")


def note_if_slow(case: Case, graft: list[Outcome], neo4j: list[Outcome]) -> None:
    ours, theirs = (sum(outcome.seconds for outcome in side) for side in (graft, neo4j))
    if theirs and ours > max(SLOW_SECONDS, SLOW_RATIO * theirs):
        print(f"{case.place}: slow: {ours:.2f} s on Graft, {theirs:.2f} s on Neo4j")


def judge(case: Case, graft: Driver, neo4j: Driver) -> str:
    """Prints what is notable about a case, and returns its verdict."""
    parameters = neo4j.execute_query(f"RETURN {case.marks.get('params', '{}')}").records[0][0]
    ours, theirs = run_case(graft, case, parameters), run_case(neo4j, case, parameters)
    note_if_slow(case, ours, theirs)
    found = differences(case, ours, theirs)
    if problem := flaw(case, theirs):
        found = [problem]
    elif "known" in case.marks and found:
        print(f"{case.place}: known: {case.marks['known']}")
        return "known"
    elif "known" in case.marks:
        found = ["the servers agree; remove @known"]
    for text in found:
        print(f"{case.place}: FAILED: {text}")
    return "failed" if found else "same"


def compare(cases: list[Case], graft: Driver, neo4j: Driver) -> bool:
    if missed := self_check.unnoticed(neo4j):
        sys.exit("The comparison is broken. It accepts:\n" + "\n".join(missed))
    verdicts = Counter(judge(case, graft, neo4j) for case in cases)
    print(f"{len(cases)} cases: {verdicts['same']} the same, {verdicts['known']} known differences, {verdicts['failed']} failed")
    return not verdicts["failed"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graft", type=Path, required=True, help="the graft program")
    parser.add_argument("--jars", type=Path, required=True, help="the folder of Neo4j's jars")
    parser.add_argument("files", type=Path, nargs="*", help="the default is all of queries/")
    options = parser.parse_args()

    data = Path(os.environ.get("GRAFT_TESTDATA", HERE.parents[2] / "shared")) / "data"
    for name in ("air-routes", "ldbc-snb"):
        if not (data / name).is_dir():
            sys.exit(f"{data / name} is missing; set GRAFT_TESTDATA to the folder that has data/")
    try:
        cases = read_cases(options.files or sorted(HERE.glob("queries/*.cypher")))
    except (OSError, ValueError) as error:
        sys.exit(str(error))

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="graft-compare-")))
        address = stack.enter_context(graft_cluster(options.graft, folder))
        graft = stack.enter_context(connect(address))
        neo4j = stack.enter_context(connect(stack.enter_context(neo4j_server(options.jars, folder))))
        datasets.load_graft(options.graft, address, data)
        datasets.load_neo4j(neo4j, data)
        datasets.prepare(graft)
        datasets.prepare(neo4j)
        agreed = compare(cases, graft, neo4j)
    sys.exit(0 if agreed else 1)


if __name__ == "__main__":
    main()

"""Writes until it is killed. See failover_test.go."""

import itertools
import os

from neo4j import GraphDatabase
from neo4j.exceptions import DatabaseError, IncompleteCommit

COMMIT_FAILED = "Neo.DatabaseError.Transaction.TransactionCommitFailed"

with GraphDatabase.driver(os.environ["GRAFT_URL"]) as driver:
    for n in itertools.count(1):
        outcome = "acknowledged"
        try:
            driver.execute_query("CREATE (:Write {n: $n})", n=n, database_="neo4j")
        except IncompleteCommit:
            outcome = "unknown"
        except DatabaseError as error:
            if error.code != COMMIT_FAILED:
                raise
            outcome = "unknown"
        print(outcome, n, flush=True)

import os

import pytest
from neo4j import GraphDatabase
from neo4j.exceptions import ConstraintError, CypherSyntaxError


def count(runner, label):
    return runner.run(f"MATCH (n:{label}) RETURN count(n)").single()[0]


def test_rollback_and_commit(driver):
    with driver.session() as session, driver.session() as other:
        for end, want in [("rollback", 0), ("commit", 1)]:
            tx = session.begin_transaction()
            tx.run("CREATE (:Draft)").consume()
            assert (count(tx, "Draft"), count(other, "Draft")) == (1, 0)
            getattr(tx, end)()
            assert count(other, "Draft") == want


def test_follower_forwards_writes(driver):
    follower = os.environ["GRAFT_FOLLOWER"]
    with GraphDatabase.driver(f"bolt://{follower}") as direct, direct.session() as session:
        assert str(session.run("CREATE (:Forwarded)").consume().server.address) == follower
        session.execute_write(lambda tx: tx.run("CREATE (:Forwarded)").consume())
    with driver.session() as session:
        assert count(session, "Forwarded") == 2


def test_errors_leave_the_session_usable(driver):
    with driver.session() as session:
        with pytest.raises(CypherSyntaxError):
            session.run("RETRUN 1").consume()
        session.run("CREATE CONSTRAINT FOR (u:User) REQUIRE u.email IS UNIQUE").consume()
        session.run("CREATE (:User {email: 'ada'})").consume()
        with pytest.raises(ConstraintError) as refusal:
            session.execute_write(lambda tx: tx.run("CREATE (:User {email: 'ada'})").consume())
        assert refusal.value.code == "Neo.ClientError.Schema.ConstraintValidationFailed"
        assert count(session, "User") == 1


def test_counters(driver):
    made = driver.execute_query("CREATE (:Counted {a: 1, b: 2})-[:TO {c: 3}]->(:Other)").summary
    c = made.counters
    assert (made.query_type, c.nodes_created, c.relationships_created, c.properties_set, c.labels_added) == ("w", 2, 1, 3, 2)
    c = driver.execute_query("MATCH (n:Counted) DETACH DELETE n").summary.counters
    assert (c.nodes_created, c.nodes_deleted, c.relationships_deleted) == (0, 1, 1)
    read = driver.execute_query("RETURN 1").summary
    assert (read.query_type, read.counters.contains_updates) == ("r", False)

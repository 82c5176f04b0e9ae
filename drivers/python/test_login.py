import os

import pytest
from neo4j import GraphDatabase, RoutingControl, TrustCustomCAs
from neo4j.exceptions import AuthError


def connect(password):
    return GraphDatabase.driver(
        os.environ["GRAFT_URL"],
        auth=(os.environ["GRAFT_USER"], password),
        encrypted=True,
        trusted_certificates=TrustCustomCAs(os.environ["GRAFT_TLS_CA"]),
    )


def test_right_password():
    with connect(os.environ["GRAFT_PASSWORD"]) as driver:
        driver.execute_query("MERGE (:Python {secret: 42})")
        found = driver.execute_query("MATCH (n:Python) RETURN n.secret", routing_=RoutingControl.READ)
        assert [record[0] for record in found.records] == [42]


def test_wrong_password():
    with connect("a wrong password") as driver, pytest.raises(AuthError):
        driver.execute_query("RETURN 1")

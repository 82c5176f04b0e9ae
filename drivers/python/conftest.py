import os

import neo4j
import pytest


@pytest.fixture(scope="session")
def driver():
    with neo4j.GraphDatabase.driver(os.environ["GRAFT_URL"]) as driver:
        yield driver

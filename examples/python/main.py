"""Writes a small graph and reads it back, with Neo4j's driver.

pip install neo4j
python main.py neo4j://127.0.0.1:7687
"""

import sys

from neo4j import GraphDatabase, RoutingControl

# Without a name the driver keeps asking the member in the URL, even when that one is down.
DATABASE = "neo4j"
ADD_FRIENDS = """
    MERGE (p:Person {name: $name})
    WITH p UNWIND $friends AS friend
    MERGE (f:Person {name: friend.name}) SET f.born = friend.born
    MERGE (p)-[:KNOWS]->(f)"""
FIND_FRIENDS = """
    MATCH (:Person {name: $name})-[:KNOWS]->(f)
    RETURN f.name AS name, f.born AS born ORDER BY name"""


def main(url: str) -> None:
    with GraphDatabase.driver(url) as driver:
        friends = [{"name": "Charles", "born": 1791}, {"name": "Mary", "born": 1780}]
        added = driver.execute_query(ADD_FRIENDS, name="Ada", friends=friends, database_=DATABASE)
        print(f"Created {added.summary.counters.nodes_created} people")

        # A follower answers this.
        found = driver.execute_query(FIND_FRIENDS, name="Ada", database_=DATABASE, routing_=RoutingControl.READ)
        for friend in found.records:
            print(f"{friend['name']}, born {friend['born']}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "neo4j://127.0.0.1:7687")

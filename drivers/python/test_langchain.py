import os

import pytest
from langchain_core.documents import Document
from langchain_neo4j import Neo4jGraph
from langchain_neo4j.graphs.graph_document import GraphDocument, Node, Relationship

ADA = Node(id="Ada", type="Person", properties={"born": 1815})
ENGINE = Node(id="Engine", type="Machine")
DOCUMENT = GraphDocument(
    nodes=[ADA, ENGINE],
    relationships=[Relationship(source=ADA, target=ENGINE, type="wrote about", properties={"year": 1843})],
    source=Document(page_content="Ada wrote about the Engine."),
)
FACTS = "MATCH (p:Person)-[r:WROTE_ABOUT]->(m:Machine) RETURN p.id AS who, r.year AS year, m.id AS what"


@pytest.fixture
def graph():
    graph = Neo4jGraph(url=os.environ["GRAFT_URL"], username="neo4j", password="password")
    yield graph
    graph.query("MATCH (n) WHERE n:Person OR n:Machine OR n:Document DETACH DELETE n")
    graph.close()


def test_documents_and_schema(graph):
    assert "Person" not in graph.structured_schema["node_props"]
    graph.add_graph_documents([DOCUMENT, DOCUMENT])
    assert graph.query(FACTS) == [{"who": "Ada", "year": 1843, "what": "Engine"}]
    assert graph.query("MATCH (p:Person {id: $id}) RETURN p", {"id": "Ada"}) == [{"p": {"id": "Ada", "born": 1815}}]

    graph.refresh_schema()
    schema = graph.structured_schema
    assert {p["property"]: p["type"] for p in schema["node_props"]["Person"]} == {"id": "STRING", "born": "INTEGER"}
    assert schema["rel_props"]["WROTE_ABOUT"] == [{"property": "year", "type": "INTEGER"}]
    assert schema["relationships"] == [{"start": "Person", "type": "WROTE_ABOUT", "end": "Machine"}]
    assert "(:Person)-[:WROTE_ABOUT]->(:Machine)" in graph.schema


def test_documents_with_source_and_base_label(graph):
    graph.add_graph_documents([DOCUMENT], include_source=True, baseEntityLabel=True)
    assert graph.query(FACTS) == [{"who": "Ada", "year": 1843, "what": "Engine"}]
    mentioned = graph.query("MATCH (:Document)-[:MENTIONS]->(e:__Entity__) RETURN e.id AS id ORDER BY id")
    assert mentioned == [{"id": "Ada"}, {"id": "Engine"}]
    assert ["__Entity__"] in [c["labelsOrTypes"] for c in graph.structured_schema["metadata"]["constraint"]]

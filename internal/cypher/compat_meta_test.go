package cypher_test

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
)

// describedGraph is a graph on which Neo4j 5.26 with APOC gives the values that these tests expect, in another order.
func describedGraph(t *testing.T) *database {
	return newDatabase(t, cypher.Options{},
		`CREATE (a:Person:Author {name: 'Ada', born: 1815, tags: ['x']}), (b:Person {name: 'Bob', born: 'x'}), (c:City {name: 'London'}),
			(:Empty), ({z: 1}), (a)-[:KNOWS {since: 1}]->(b), (a)-[:IN]->(c), (b)-[:IN]->(c), (a)-[:IN {w: [1]}]->(c)`,
		"CREATE CONSTRAINT u FOR (p:Person) REQUIRE p.name IS UNIQUE", "CREATE INDEX i FOR (c:City) ON (c.name)",
		"CREATE INDEX r FOR ()-[k:KNOWS]-() ON (k.since)")
}

func TestDatabaseNamesItself(t *testing.T) {
	db := newDatabase(t, cypher.Options{})
	db.want("CALL db.ping()", "true")
	db.want("CALL dbms.components()", "'Neo4j Kernel', ['5.26.0'], 'community'")
	db.want("CALL db.info() YIELD id, name, creationDate RETURN id =~ '[0-9A-F]{16}', name, creationDate", "true, 'neo4j', null")
}

func TestMetaData(t *testing.T) {
	db := describedGraph(t)
	db.want("CALL apoc.meta.data({excludeLabels: ['Empty']})",
		"'Author', 'IN', 1, false, false, false, 'RELATIONSHIP', true, null, 2, 0, ['City'], [], 'node'",
		"'Author', 'KNOWS', 1, false, false, false, 'RELATIONSHIP', false, null, 1, 0, ['Person'], [], 'node'",
		"'Author', 'born', 0, false, false, false, 'INTEGER', false, null, 0, 0, [], [], 'node'",
		"'Author', 'name', 0, false, false, false, 'STRING', false, null, 0, 0, [], [], 'node'",
		"'Author', 'tags', 0, false, false, false, 'LIST', true, null, 0, 0, [], [], 'node'",
		"'City', 'name', 0, false, true, false, 'STRING', false, null, 0, 0, [], [], 'node'",
		"'Person', 'IN', 2, false, false, false, 'RELATIONSHIP', true, null, 1, 0, ['City'], [], 'node'",
		"'Person', 'KNOWS', 1, false, false, false, 'RELATIONSHIP', false, null, 1, 0, ['Person'], [], 'node'",
		"'Person', 'born', 0, false, false, false, 'INTEGER', false, null, 0, 0, [], [], 'node'",
		"'Person', 'name', 0, true, true, false, 'STRING', false, null, 0, 0, [], ['Author'], 'node'",
		"'Person', 'tags', 0, false, false, false, 'LIST', true, null, 0, 0, [], [], 'node'",
		"'IN', 'Author', 1, false, false, false, 'RELATIONSHIP', true, null, 2, 0, ['City'], [], 'relationship'",
		"'IN', 'Person', 2, false, false, false, 'RELATIONSHIP', true, null, 1, 0, ['City'], [], 'relationship'",
		"'IN', 'w', 0, false, false, false, 'LIST', true, null, 0, 0, [], [], 'relationship'",
		"'KNOWS', 'Author', 1, false, false, false, 'RELATIONSHIP', false, null, 1, 0, ['Person'], [], 'relationship'",
		"'KNOWS', 'Person', 1, false, false, false, 'RELATIONSHIP', false, null, 1, 0, ['Person'], [], 'relationship'",
		"'KNOWS', 'since', 0, false, true, false, 'INTEGER', false, null, 0, 0, [], [], 'relationship'")
	db.want("CALL apoc.meta.data({includeLabels: ['City', 'Author'], excludeRels: ['KNOWS']}) YIELD label, property RETURN collect(label + '.' + property)",
		"['Author.IN', 'Author.born', 'Author.name', 'Author.tags', 'City.name', 'IN.Author', 'IN.w']")
	db.want("CALL apoc.meta.data() YIELD label RETURN label LIMIT 1", "'Author'")
	db.wantError("CALL apoc.meta.data({sample: 0})", "sample must be a positive integer, or -1 for all, and is 0")
	db.wantError("CALL apoc.meta.data({samples: 1})", `there is no setting "samples"`)
}

func TestMetaDataLooksAtItsSampleOnly(t *testing.T) {
	db := newDatabase(t, cypher.Options{},
		"UNWIND range(0, 99) AS i CREATE (n:A) SET n['p' + i] = 1",
		"CREATE (hub:Hub) WITH hub UNWIND range(0, 149) AS i CREATE (hub)-[r:R]->() SET r['p' + i] = 1")
	seen := func(config, label, want string) {
		t.Helper()
		db.want("CALL apoc.meta.data("+config+") YIELD label, type WHERE label = '"+label+"' AND type = 'INTEGER' RETURN count(*)", want)
	}
	seen("", "A", "100")
	seen("{sample: 10}", "A", "10")
	seen("{sample: -1}", "A", "100")
	seen("", "R", "100")
	seen("{maxRels: 7}", "R", "7")
	seen("{maxRels: -1}", "R", "150")
	db.want("CALL apoc.meta.data({maxRels: 7}) YIELD label, left WHERE label = 'Hub' RETURN left", "150")
}

func TestSurveysKeepToTheQuerysMemory(t *testing.T) {
	db := newDatabase(t, cypher.Options{}, "UNWIND range(1, 1000) AS i CREATE (n:A {i: i})-[r:R]->(n) SET n['p' + i] = 1, r['p' + i] = 1, n:$('L' + i)")
	db.engine = cypher.NewEngine(cypher.Options{QueryMemory: 32 << 10})
	for _, call := range []string{
		"apoc.meta.data()", "apoc.meta.graph()", "db.schema.visualization()", "db.schema.nodeTypeProperties()",
		"db.schema.relTypeProperties()", "apoc.schema.properties.distinct('A', 'i')",
	} {
		if _, _, err := db.run("CALL " + call); !errors.Is(err, graph.ErrLimit) {
			t.Errorf("%s gave %v", call, err)
		}
	}
}

func TestSchemaGraphs(t *testing.T) {
	db := describedGraph(t)
	db.want("CALL db.schema.visualization() YIELD nodes UNWIND nodes AS n RETURN id(n), labels(n), n:City, properties(n)",
		"-1, ['Author'], false, {constraints: [], indexes: [], name: 'Author'}",
		"-2, ['City'], true, {constraints: [], indexes: ['name'], name: 'City'}",
		"-3, ['Empty'], false, {constraints: [], indexes: [], name: 'Empty'}",
		"-4, ['Person'], false, {constraints: ['CREATE CONSTRAINT `u` FOR (n:`Person`) REQUIRE (n.`name`) IS UNIQUE'], indexes: [], name: 'Person'}")
	db.want("CALL db.schema.visualization() YIELD relationships UNWIND relationships AS r RETURN startNode(r).name, type(r), r.name, endNode(r).name",
		"'Author', 'IN', 'IN', 'City'", "'Person', 'IN', 'IN', 'City'", "'Author', 'KNOWS', 'KNOWS', 'Person'", "'Person', 'KNOWS', 'KNOWS', 'Person'")
	db.want(`CALL apoc.meta.graph({sample: 1000, maxRels: 100}) YIELD nodes, relationships
		RETURN [n IN nodes | n.count], [r IN relationships | [apoc.any.property(r, 'type'), r.count, r.out, r.in]]`,
		"[1, 1, 1, 2], [['IN', 3, 2, 3], ['IN', 3, 3, 3], ['KNOWS', 1, 1, 1], ['KNOWS', 1, 1, 1]]")
	db.want("CALL apoc.meta.graph({excludeLabels: ['City'], includeRels: ['IN']}) YIELD nodes, relationships RETURN size(nodes), relationships", "3, []")

	const virtual = "CALL db.schema.visualization() YIELD nodes, relationships WITH nodes[0] AS n, relationships[0] AS r "
	db.want(virtual + "MATCH (n)--(m) RETURN m")
	for _, change := range []string{"SET n.x = 1", "SET r.x = 1", "CREATE (n)-[:R]->()", "CALL apoc.create.addLabels(n, ['X']) YIELD node RETURN 1"} {
		db.wantError(virtual+change, "is virtual")
	}
	db.rows(virtual + "DELETE r DETACH DELETE n")
	db.want("MATCH (n) RETURN count(n), COUNT { ()-->() }", "5, 4")
}

func TestRowsGiveVirtualElements(t *testing.T) {
	db := describedGraph(t)
	s, err := db.engine.Prepare("CALL apoc.meta.graph() YIELD relationships RETURN relationships[0]")
	check(t, err)
	view, err := db.View()
	check(t, err)
	defer view.Release()
	var edge graph.Edge
	var end graph.Node
	_, err = s.Run(context.Background(), cypher.Request{Graph: view.Reader, Emit: func(row cypher.Row) error {
		edge = row.Edge(row.Values[0].Edge())
		end = row.Node(edge.To)
		return nil
	}})
	check(t, err)
	if edge.Type != "IN" || int64(edge.ID) != -1 || !slices.Equal(end.Labels, []string{"City"}) || end.Properties["count"] != graph.Int(1) {
		t.Errorf("got %+v, which ends at %+v", edge, end)
	}
}

func TestTypeProperties(t *testing.T) {
	db := describedGraph(t)
	db.want("CALL db.schema.nodeTypeProperties()",
		"'', [], 'z', ['Long'], true",
		"':`Author`:`Person`', ['Author', 'Person'], 'born', ['Long'], true",
		"':`Author`:`Person`', ['Author', 'Person'], 'name', ['String'], true",
		"':`Author`:`Person`', ['Author', 'Person'], 'tags', ['StringArray'], true",
		"':`City`', ['City'], 'name', ['String'], true",
		"':`Empty`', ['Empty'], null, null, false",
		"':`Person`', ['Person'], 'born', ['String'], true",
		"':`Person`', ['Person'], 'name', ['String'], true")
	db.want("CALL db.schema.relTypeProperties()", "':`IN`', 'w', ['LongArray'], false", "':`KNOWS`', 'since', ['Long'], true")
}

func TestNamesOfTypes(t *testing.T) {
	for _, c := range []struct{ literal, stored, apoc string }{
		{"true", "Boolean", "BOOLEAN"}, {"1.5", "Double", "FLOAT"}, {"[1.5]", "DoubleArray", "LIST OF FLOAT"}, {"date()", "Date", "DATE"},
		{"time()", "Time", "TIME"}, {"localtime()", "LocalTime", "LOCAL_TIME"}, {"datetime()", "DateTime", "DATE_TIME"},
		{"localdatetime()", "LocalDateTime", "LOCAL_DATE_TIME"}, {"duration('P1D')", "Duration", "DURATION"}, {"point({x: 1, y: 2})", "Point", "POINT"},
		{"[]", "StringArray", "LIST OF ANY"}, {"[1, 'a']", "List", "LIST OF ANY"}, {"[[1]]", "List", "LIST OF LIST"}, {"{a: 1}", "Map", "MAP"},
	} {
		db := newDatabase(t, cypher.Options{}, "CREATE ({p: "+c.literal+"})")
		db.want("MATCH (n) CALL db.schema.nodeTypeProperties() YIELD propertyTypes RETURN propertyTypes, apoc.meta.cypher.types(n)",
			"['"+c.stored+"'], {p: '"+c.apoc+"'}")
	}
}

func TestIndexStatistics(t *testing.T) {
	db := describedGraph(t)
	db.rows("UNWIND ['London', 'Paris', 'London', null] AS name CREATE (:City {name: name})")
	db.want("CALL apoc.schema.nodes() YIELD name, label, properties, status, type, size, valuesSelectivity",
		"':City(name)', 'City', ['name'], 'ONLINE', 'RANGE', 4, 0.5",
		"':Person(name)', 'Person', ['name'], '', 'UNIQUENESS', 0, 0.0",
		"':Person(name)', 'Person', ['name'], 'ONLINE', 'RANGE', 2, 1.0")
	db.want("CALL apoc.schema.properties.distinct('City', 'name')", "['London', 'Paris']")
}

func TestShowGivesDetailsOnlyToYield(t *testing.T) {
	db := describedGraph(t)
	const options = "{indexConfig: {}, indexProvider: 'range-1.0'}"
	db.want("SHOW CONSTRAINTS", "3, 'u', 'UNIQUENESS', 'NODE', ['Person'], ['name'], 'u', null")
	db.want("SHOW CONSTRAINTS YIELD *",
		"3, 'u', 'UNIQUENESS', 'NODE', ['Person'], ['name'], 'u', null, "+options+", 'CREATE CONSTRAINT `u` FOR (n:`Person`) REQUIRE (n.`name`) IS UNIQUE'")
	db.want("SHOW RANGE INDEXES YIELD name, options, failureMessage, createStatement WHERE name = 'r'",
		"'r', "+options+", '', 'CREATE RANGE INDEX `r` FOR ()-[r:`KNOWS`]-() ON (r.`since`)'")
	db.want("SHOW PROCEDURES EXECUTABLE BY CURRENT USER YIELD name, mode, signature WHERE name = 'apoc.merge.node' RETURN mode, split(signature, ') :: (')",
		"'WRITE', ['apoc.merge.node(labels :: LIST, identProps :: MAP, onCreateProps = {} :: MAP, onMatchProps = {} :: MAP', 'node :: NODE)']")
	db.want("SHOW FUNCTIONS YIELD name, signature, aggregating WHERE name IN ['substring', 'count'] RETURN signature, aggregating",
		"'count(input :: ANY) :: INTEGER', true", "'substring(input :: STRING, start :: INTEGER, length? :: INTEGER) :: STRING', false")
}

func TestDocsNameEveryCompatibilityProcedure(t *testing.T) {
	page, err := os.ReadFile("../../docs/cypher-procedures.md")
	check(t, err)
	algorithms, err := os.ReadFile("../../docs/algorithms.md")
	check(t, err)
	page = append(page, algorithms...)
	db := newDatabase(t, cypher.Options{})
	names := append(db.rows("SHOW PROCEDURES YIELD name"), db.rows("SHOW FUNCTIONS YIELD name WHERE name STARTS WITH 'apoc.'")...)
	for _, name := range names {
		if !strings.Contains(string(page), "`"+strings.Trim(name, "'")+"(") {
			t.Errorf("%s is not documented", name)
		}
	}
}

package cypher_test

import (
	"slices"
	"testing"

	"github.com/graftdb/graft/internal/cypher"
)

// These tests hold answers that the standard leaves open, as Neo4j 5.26 gives them.

func TestMapProjectionIsNamedAfterItsSubject(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	s, err := db.engine.Prepare("MATCH (a)-->(b) RETURN a {.x}, b {.x} AS c, [b {.x}]")
	check(t, err)
	if want := []string{"a", "c", "[b {.x}]"}; !slices.Equal(s.Columns(), want) {
		t.Errorf("got %q, want %q", s.Columns(), want)
	}
	db.wantError("MATCH (a) RETURN a, a {.x}", "two columns are named `a`")
}

func TestPropertiesOfOneVariableAreSetTogether(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	for set, want := range map[string]string{
		"SET n.a = n.b, n.b = n.a":         "2, 1",
		"SET n.a = n.a + 1, n.a = n.a + 1": "2, 2",
		"SET n.a = 5 SET n.b = n.a":        "5, 5",
		"SET n.a = 5, n:L, n.b = n.a":      "5, 5",
		"SET n.a = 5, m.a = 0, n.b = n.a":  "5, 5",
	} {
		db.want("CREATE (n {a: 1, b: 2}), (m) "+set+" RETURN n.a, n.b", want)
	}
	db.want("MERGE (n:New) ON CREATE SET n.a = 1, n.b = n.a RETURN n.a, n.b", "1, null")
}

func TestValuesAsInNeo4j(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	for query, want := range map[string]string{
		"RETURN toString(localtime('10:00')), toString(time('10:00+01:00')), toString(time('10:00:00.5Z'))": "'10:00:00', '10:00:00+01:00', '10:00:00.5Z'",
		"RETURN toString(datetime('2020-01-01T00:00[Europe/Oslo]')), toString(date('2020-01-01'))":          "'2020-01-01T00:00:00+01:00[Europe/Oslo]', '2020-01-01'",
		"RETURN 'on ' + date('2020-01-02'), duration('P1D') + '!'":                                          "'on 2020-01-02', 'P1D!'",
		"UNWIND [] AS x RETURN stDev(x), stDevP(x)":                                                         "null, null",
		"UNWIND [1, 2, 3] AS x RETURN percentileCont(x, 0.5), percentileCont(x, 0.25)":                      "2, 1.5",
		"RETURN 'São' =~ '(?iu)SÃO', 'a' =~ '(?u)A', 'u' =~ '(?:u)', size(normalize('é', NFD))":             "true, false, true, 2",
	} {
		db.want(query, want)
	}
}

func TestCaseWithSeveralTests(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	db.want("UNWIND [1, 2, 3, 9, null, 'ab'] AS x RETURN CASE x WHEN 1, 2 THEN 'few' WHEN > 5 THEN 'many' WHEN IS NULL, STARTS WITH 'a' THEN 'odd' END",
		"'few'", "'few'", "null", "'many'", "'odd'", "'odd'")
	db.want("RETURN CASE 1 WHEN CASE 2 WHEN 2, 3 THEN 7 END, 1 THEN 'outer' END", "'outer'")
	db.want("UNWIND [1, 2] AS x RETURN CASE count(x) WHEN > 1 THEN sum(x) END", "3")
}

func TestDynamicLabelsAndTypesInPatterns(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "CREATE INDEX i FOR (n:A) ON (n.n)",
		"UNWIND [['B', 'R', 1], [['B', 'C'], 'S', 2]] AS row CREATE (:A:$(row[0]) {n: row[2]})-[:$(row[1])]->()")
	db.want("UNWIND ['B', 'C', 'D', ['B', 'C']] AS l RETURN COUNT { (:$(l)) }", "2", "1", "0", "1")
	db.want("MATCH (n:$any(['C', 'D'])) RETURN n.n", "2")
	db.want("UNWIND ['S', 'R'] AS t MATCH (n)-[:$(t)*]->() RETURN n.n", "2", "1")
	db.want("UNWIND ['C', 'D', 'D'] AS l MERGE (n:$(l) {n: 2}) MERGE (n)-[:$('S')]->() RETURN labels(n), COUNT { (n)-->() }",
		"['A', 'B', 'C'], 1", "['D'], 1", "['D'], 1")
	if got, want := db.plan("MATCH (n:A:$($l) {n: 1}) RETURN n"), "SeekIndex Filter"; got != want {
		t.Errorf("got the plan %s, want %s", got, want)
	}
	db.wantError("CREATE ()-[:$(['R', 'S'])]->()", "exactly one type")
	db.wantError("CREATE (:$any(['A']))", "plain labels")
	db.wantError("MATCH (n:$(null)) RETURN n", "must be a string")
}

func TestWhereInARepeatedRelationship(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "CREATE ({n: 0})-[:R {w: 1}]->({n: 1})-[:R {w: 2}]->({n: 2})-[:R {w: 9}]->({n: 3})-[:R {w: 1}]->({n: 4})")
	db.want("MATCH ({n: 0})-[r WHERE r.w < 5]->+(b) RETURN b.n, size(r)", "1, 1", "2, 2")
	db.want("MATCH (a {n: 0})-[WHERE a.n > 0]->*(b) RETURN b.n", "0")
}

func TestUseAndFinish(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "USE neo4j INSERT (:A), (:A)")
	db.want("MATCH (a:A) FINISH")
	db.want("FINISH")
	db.want("UNWIND [1] AS i CALL () { MATCH (a:A) FINISH } RETURN i", "1")
	db.wantError("UNWIND [0] AS i WITH 1 / i AS x FINISH", "zero")
}

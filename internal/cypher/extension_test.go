package cypher_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/graftdb/graft/internal/cypher"
)

func TestReadingBeyondTheStandard(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "CREATE (a:A {_key: 'a', n: 1})-[:R {w: 2}]->(b:A:B {n: 2})-[:S]->(:C {n: 3}), (a)-[:R {w: 5}]->(b)")
	for query, want := range map[string][]string{
		"MATCH (n:(A&!B)|C) RETURN n.n":                                                                   {"1", "3"},
		"MATCH (n WHERE n.n > 1)-[r:!R]->() RETURN type(r)":                                               {"'S'"},
		"MATCH (n:A) RETURN COUNT { (n)-->() }, EXISTS { (n)-->(:C) }":                                    {"2, false", "1, true"},
		"RETURN COLLECT { MATCH (n) RETURN n.n ORDER BY n.n DESC LIMIT 2 }":                               {"[3, 2]"},
		"MATCH (n:A) CALL (n) { MATCH (n)-[r:R]->() RETURN sum(r.w) AS w } RETURN w":                      {"7", "0"},
		"MATCH (n:A) OPTIONAL CALL (n) { MATCH (n)-->(m:C) RETURN m } RETURN m.n":                         {"null", "3"},
		"UNWIND [1, 2] AS i CALL { WITH i RETURN i AS j UNION RETURN 2 AS j } RETURN j":                   {"1", "2", "2"},
		"MATCH (n {_key: 'a'}) WITH n {.*, ._key, twice: 2 * n.n} AS m RETURN m._key, m.twice":            {"'a', 2"},
		"RETURN reduce(s = 0, i IN range(1, 4) | s + i), 'ab' =~ 'a.', 'ab' =~ 'a|b'":                     {"10, true, false"},
		"MATCH (a:A {n: 1}), (c:C) RETURN length(shortestPath((a)-[*]->(c))), shortestPath((c)-[*]->(a))": {"2, null"},
		"MATCH (n:C) MATCH (m) WHERE elementId(m) = elementId(n) RETURN m.n":                              {"3"},
		"UNWIND [0, 0, 0, 0, 3.0, 99, 'x'] AS i RETURN i IN range(1, 30) + [null] SKIP 4":                 {"true", "null", "null"},
		"UNWIND range(1, 2000) AS i RETURN i ORDER BY i % 1000 DESC SKIP 1 LIMIT 2":                       {"1999", "998"},
		"CALL db.labels()": {"'A'", "'B'", "'C'"},
	} {
		db.want(query, want...)
	}
}

func TestKeysAreProperties(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "CREATE ({_key: 'a', n: 1}), ({n: 2})", "MERGE (n {_key: 'a'}) SET n = {n: 3}", "MATCH (n {n: 2}) SET n._key = 'b'")
	db.want("MATCH (n) RETURN n._key, n['_key'], n.n", "'a', 'a', 3", "'b', 'b', 2")
	db.wantError("CREATE ({_key: 'a'})", "MERGE")
	db.wantError("CREATE ({_key: 1})", "toString")
	db.want("MATCH (n {_key: 'a'}) REMOVE n._key RETURN n._key", "null")
	db.want("MATCH (n {_key: 'a'}) RETURN n")
}

func TestEachClauseSeesAllTheWritesBeforeItAndNoneAfter(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "FOREACH (i IN range(1, 3) | CREATE (:A {n: i}))")
	db.want("MATCH (a:A) CREATE (:A) WITH a MATCH (b:A) RETURN count(*)", "18")
	db.want("UNWIND [1, 2] AS i CALL () { CREATE (:B) WITH 1 AS one MATCH (b:B) RETURN count(b) AS n } RETURN n", "1", "2")
	db.want("UNWIND [1, 2, 3] AS i CREATE (:C) RETURN COUNT { (:C) } LIMIT 1", "3")
	db.want("UNWIND [1, 2, 2, 2, 2, 3, 3, 1] AS i MERGE (d:D {n: i}) RETURN count(DISTINCT d)", "3")
	db.want("MATCH (a:A {n: 1}), (b:B) CREATE (a)-[r:R]->(b) DELETE a, r WITH 1 AS one LIMIT 1 MATCH (a:A) RETURN count(a)", "5")
}

func TestUnwindingARangeGivesItsItems(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	for _, arguments := range []string{
		"1, 3", "3, 1", "2, 2", "5, -5, -3", "1, 5, -1", "9223372036854775805, 9223372036854775807, 2",
		"-9223372036854775807, -9223372036854775808, -5", "-9223372036854775808, 9223372036854775807, 9223372036854775807",
	} {
		db.want("UNWIND range("+arguments+") AS i RETURN collect(i)", db.rows("RETURN range("+arguments+")")...)
	}
	db.wantError("UNWIND range(1, 2, 0) AS i RETURN i", "step")
	db.wantError("UNWIND range(1, 2.5) AS i RETURN i", "ArgumentError")
}

func TestCreateBindsAPathBeforeTheNextUsesIt(t *testing.T) {
	t.Parallel()
	newDatabase(t, cypher.Options{}).want("UNWIND [1, 2] AS i CREATE p = ({i: i}), (b {copy: head(nodes(p)).i}) RETURN b.copy", "1", "2")
}

func TestAConditionFailsOnlyOnARowThatAllElseAccepts(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "CREATE (:A {n: 0})-[:R {w: 'text'}]->(:A {n: 1})-[:S {w: 2}]->(:C)")
	db.want("MATCH (a:A)-[r]->() WHERE type(r) = 'S' AND 1 / a.n = 1 RETURN a.n", "1")
	db.want("MATCH (a:A)-[:S]->() WHERE 1 / a.n = 1 RETURN a.n", "1")
	db.want("MATCH (a:A) MATCH (a)-[r]->(:C) WHERE r.w * 2 = 4 RETURN a.n", "1")
	db.want("MATCH (a:A) OPTIONAL MATCH (a)-->(c:C) WHERE 1 / a.n = 1 RETURN c IS NULL", "true", "false")
	db.wantError("MATCH (a:A) MATCH (a)-[:R]->() WHERE 1 / a.n = 1 RETURN a", "zero")
	db.wantError("MATCH (a:A) MATCH (a)-[r]->(b:A) WHERE r.w * 2 = 4 RETURN a", "TypeError")
}

func TestANodeIsDeletedWithItsLastEdge(t *testing.T) {
	t.Parallel()
	for _, deletion := range []string{"DELETE h, r", "CALL (h, r) { DELETE h, r }"} {
		db := newDatabase(t, cypher.Options{}, "CREATE (h:Hub)-[:R]->(h) FOREACH (i IN range(1, 5) | CREATE (h)-[:R]->())")
		db.wantError("MATCH (h:Hub)-[r]-() WITH h, r SKIP 1 "+deletion, "still has relationships")
		db.want("MATCH (h:Hub)-[r]-() "+deletion+" WITH count(*) AS rows MATCH (n) RETURN rows, count(n)", "6, 5")
	}
}

func TestBatchesCommitOneByOne(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	db.want("UNWIND range(1, 5) AS i CALL (i) { CREATE (n:A {s: 'v' + i}) RETURN n } IN TRANSACTIONS OF 2 ROWS RETURN n.s ORDER BY n.s DESC LIMIT 1", "'v5'")
	if db.commits != 3 {
		t.Errorf("%d commits", db.commits)
	}
	db.want("MATCH (a:A) CALL (a) { CREATE (b:A) RETURN b } IN TRANSACTIONS OF 1 ROW WITH collect(b) AS made RETURN size(made), labels(made[4])", "5, ['A']")
	db.wantError("UNWIND [1, 1, 1, 0] AS i CALL (i) { CREATE (:B {n: 1 / i}) } IN TRANSACTIONS OF 2 ROWS", "zero")
	db.want("MATCH (b:B) RETURN count(*)", "2")
}

func TestLoadCSVReadsOnlyTheNamedFolder(t *testing.T) {
	t.Parallel()
	outside := t.TempDir()
	dir := filepath.Join(outside, "import")
	check(t, os.Mkdir(dir, 0o700))
	check(t, os.WriteFile(filepath.Join(outside, "secret.csv"), []byte("x\n"), 0o600))
	check(t, os.Symlink("../secret.csv", filepath.Join(dir, "link.csv")))
	check(t, os.WriteFile(filepath.Join(dir, "a b.csv"), []byte("name;born\r\n\"Zo\xeb; Z\";\r\nAda;1815\r\n"), 0o600))
	db := newDatabase(t, cypher.Options{ImportDir: dir})
	db.want("LOAD CSV WITH HEADERS FROM 'file:///a%20b.csv' AS r FIELDTERMINATOR ';' RETURN r.name, r.born", "'Zoë; Z', null", "'Ada', '1815'")
	db.want("LOAD CSV FROM 'file:///a b.csv' AS r RETURN r LIMIT 1", "['name;born']")
	for url, want := range map[string]string{
		"file:///../secret.csv": "escapes", "file:///link.csv": "escapes", "file://" + outside + "/secret.csv": "--import-dir",
		"file:///.": "not a regular file", "https://example.invalid/a.csv": "only files",
	} {
		db.wantError("LOAD CSV FROM '"+url+"' AS r RETURN r", want)
	}
	newDatabase(t, cypher.Options{}).wantError("LOAD CSV FROM 'file:///a.csv' AS r RETURN r", "--import-dir")
}

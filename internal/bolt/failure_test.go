package bolt_test

import (
	"testing"

	"github.com/graftdb/graft/internal/testcluster"
)

func testCodesWhereNeo4jLeavesTheStandard(t *testing.T, m *testcluster.Member) {
	p := connect(t, m)
	for text, code := range map[string]string{
		"RETURN date('2023-02-30')":                         "SyntaxError",
		"RETURN datetime({year: 2020, timezone: 'Mars/X'})": "SyntaxError",
		"RETURN date('2023-02-03').hour":                    "TypeError",
		"RETURN 1 LIMIT 1 - 2":                              "ArgumentError",
		"RETURN 1 LIMIT {n: 10.0}.n":                        "ArgumentError",
		"OPTIONAL MATCH (a:None) CREATE (a)-[:R]->()":       "ArgumentError",
	} {
		p.start(text, nil).ok()
		p.send(pull, dict{"n": -1}).fails("Statement."+code, "").reset()
	}
	p.start("CALL db.awaitIndex('none')", nil).ok()
	p.send(pull, dict{"n": -1}).fails("Schema.IndexNotFound", "no index named").reset()
}

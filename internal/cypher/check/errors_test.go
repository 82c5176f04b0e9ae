package check_test

import (
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/cypher/fault"
)

// In each query, ‸ stands before the place of the error.
func TestErrors(t *testing.T) {
	for _, group := range []struct {
		class   fault.Type
		detail  string
		queries []string
	}{
		{fault.Syntax, "UndefinedVariable", []string{
			"RETURN ‸x, y",
			"RETURN ‸x {.a}",
			"MATCH (a), (b) WITH a RETURN ‸b",
			"WITH 1 AS a, ‸a AS b RETURN b",
			"RETURN [x IN [1] | x], ‸x",
			"RETURN reduce(s = ‸s, x IN [1] | s)",
			"FOREACH (x IN [1] | CREATE (a)) RETURN ‸a",
			"MATCH (a) WHERE EXISTS { (a)-->(b) } RETURN ‸b",
			"MATCH (a) WHERE (a)-->(‸b) RETURN a",
			"MATCH (a) RETURN a UNION RETURN ‸a",
			"MATCH (a) CALL { RETURN ‸a AS b } RETURN b",
			"MATCH (a), (b) CALL (a) { RETURN ‸b AS c } RETURN c",
			"MATCH (a), (b) CALL () { WITH ‸a RETURN 1 AS c } RETURN c",
			"MATCH (a) CALL { WITH a WITH 1 AS b RETURN ‸a AS c } RETURN c",
			"MATCH (a) CALL { WITH a RETURN a AS c UNION RETURN ‸a AS c } RETURN c",
			"CALL (‸a) { RETURN 1 AS c } RETURN c",
			"CALL db.labels() RETURN ‸label",
			"MATCH ()-[r* {k: size(‸r)}]->() RETURN 1",
			"CREATE (a {k: ‸a.k})",
			"CREATE ({k: ‸b.k})-[:T]->(b)",
			"CREATE ()-[r:T]->({k: ‸r.k})",
			"MERGE (a) ON MATCH SET ‸b.k = 1",
			"MATCH (a) RETURN DISTINCT a.x ORDER BY ‸a.y",
			"MATCH (a) WITH DISTINCT a.x AS x WHERE ‸a.y RETURN x",
			"MATCH (a) RETURN count(*) ORDER BY ‸a.x + count(*)",
			"MATCH (a) RETURN min(a.x) ORDER BY max(‸a.x)",
			"MATCH (a) RETURN count(*) ORDER BY COUNT { (‸a)-->() }",
			"MATCH (a) RETURN DISTINCT a.x ORDER BY ‸a {.x}",
		}},
		{fault.Syntax, "VariableAlreadyBound", []string{
			"MATCH ‸p = (p)-->() RETURN p",
			"WITH 1 AS x UNWIND [1] AS ‸x RETURN x",
			"WITH 1 AS x LOAD CSV FROM 'f' AS ‸x RETURN x",
			"MATCH (a) CREATE (‸a)",
			"MATCH (a) MERGE (‸a)",
			"MATCH (a) CREATE (‸a {})-[:T]->()",
			"CREATE (a)-[:T]->(‸a:A)",
			"MATCH ()-[r]->() CREATE ()-[‸r]->()",
			"CALL test.find('') YIELD node, rank AS ‸node RETURN node",
			"MATCH (a) CALL { RETURN 1 AS ‸a } RETURN a",
			"MATCH (a) CALL (a) { RETURN ‸a } RETURN a",
			"MATCH (a) RETURN EXISTS { WITH 1 AS ‸a RETURN a }",
			"RETURN reduce(x = 0, ‸x IN [1] | x)",
		}},
		{fault.Syntax, "VariableTypeConflict", []string{
			"MATCH ()-[r]-(‸r) RETURN r",
			"MATCH (r)-[‸r]-() RETURN r",
			"MATCH p = ()-->(), (‸p) RETURN p",
			"MATCH ()-[r]->() MATCH ()-[‸r*]->() RETURN r",
			"MATCH ()-[r*]->() MATCH ()-[‸r]->() RETURN r",
			"WITH [1] AS r MATCH ()-[‸r*]->() RETURN r",
			"UNWIND [1, 'a'] AS a CREATE (‸a)-[:T]->()",
			"CALL { RETURN 1 AS a UNION RETURN 'x' AS a } MATCH (‸a) RETURN a",
			"CALL test.find('') YIELD rank MATCH (‸rank) RETURN rank",
		}},
		{fault.Syntax, "RelationshipUniquenessViolation", []string{
			"MATCH ()-[r]->()-[‸r]->() RETURN r",
			"MATCH ()-[r*]->(), ()-[‸r*]->() RETURN r",
		}},
		{fault.Syntax, "InvalidParameterUse", []string{
			"MATCH (a ‸$p) RETURN a",
			"MERGE ()-[:T ‸$p]->()",
		}},
		{fault.Syntax, "NoSingleRelationshipType", []string{"CREATE ()‸-->()", "MERGE ()‸-[:A|B]->()", "CREATE ()‸-[:!A]->()"}},
		{fault.Syntax, "RequiresDirectedRelationship", []string{"CREATE ()‸-[:T]-()"}},
		{fault.Syntax, "CreatingVarLength", []string{"CREATE ()‸-[:T*2]->()", "MERGE ()‸-[:T*1]->()"}},
		{fault.Syntax, "InvalidLabelExpression", []string{"CREATE ‸(:A|B)", "MERGE ‸(:A&!B)"}},
		{fault.Syntax, "InvalidShortestPath", []string{"MATCH ‸shortestPath((a)-->()-->(b)) RETURN a", "CREATE ‸shortestPath((a)-[:T]->(b))"}},
		{fault.Unsupported, "InvalidShortestPath", []string{
			"MATCH shortestPath((a)‸-[*2..]->(b)) RETURN a",
			"MATCH shortestPath((a)‸-[r]->(b)) RETURN a",
			"MATCH ()-[r*]->() MATCH shortestPath((a)‸-[r*]->(b)) RETURN a",
		}},
		{fault.Syntax, "InvalidDelete", []string{"MATCH (a) DELETE ‸a:A"}},
		{fault.Syntax, "InvalidArgumentType", []string{
			"RETURN NOT ‸1",
			"RETURN true AND ‸'a'",
			"RETURN 1 IN ‸{}",
			"RETURN -‸'a'",
			"RETURN 1 + ‸true",
			"RETURN 2 * ‸[1]",
			"RETURN 1 LIMIT ‸2 ^ 2",
			"RETURN ‸'abc'[1..]",
			"RETURN CASE WHEN ‸1 THEN 2 END",
			"RETURN any(x IN ['a'] WHERE ‸x % 2 = 0)",
			"RETURN [x IN ‸1 | x]",
			"MATCH (a) WHERE ‸a RETURN a",
			"MATCH (a) WHERE ‸COUNT { (a)-->() } RETURN a",
			"MATCH (a) RETURN type(‸a)",
			"MATCH p = () RETURN ‸p.name",
			"WITH 1 AS a RETURN ‸a:A",
			"WITH 1 AS a DELETE ‸a",
			"WITH {} AS m SET ‸m.k = 1",
			"MATCH (a) SET a += ‸1",
			"MATCH ()-[r]->() SET ‸r:A",
			"FOREACH (x IN ‸1 | CREATE ())",
			"LOAD CSV FROM ‸1 AS row RETURN row",
			"RETURN 1 LIMIT ‸1.5",
			"RETURN 1 SKIP ‸null",
			"CALL test.find(‸1)",
		}},
		{fault.WrongType, "InvalidArgumentType", []string{
			"WITH 1 AS a RETURN ‸a.k",
			"WITH 1 AS a RETURN ‸a[0]",
			"RETURN [1][‸'a']",
		}},
		{fault.Syntax, "UnknownFunction", []string{"RETURN ‸nothing(1)"}},
		{fault.Syntax, "InvalidNumberOfArguments", []string{
			"RETURN ‸size()", "RETURN ‸size([], [])", "RETURN ‸coalesce()", "RETURN ‸count()", "‸CALL test.find()", "‸CALL test.wait(1)",
		}},
		{fault.Syntax, "InvalidAggregation", []string{
			"MATCH (a) WHERE ‸count(a) > 1 RETURN a",
			"UNWIND ‸collect(1) AS x RETURN x",
			"RETURN [x IN [1] | ‸count(*)]",
			"RETURN reduce(s = 0, x IN [1] | ‸sum(x))",
			"RETURN [(a)-->() | ‸count(*)]",
			"RETURN EXISTS { MATCH (a) WHERE ‸count(*) > 1 }",
			"MATCH (a) RETURN a.x ORDER BY ‸max(a.y)",
			"MATCH (a) RETURN count(a) ORDER BY ‸count(*)",
			"MATCH (a) RETURN a, count(a) ORDER BY ‸count(DISTINCT a)",
			"MATCH (a) WITH a WHERE ‸count(*) > 1 RETURN a",
			"RETURN count(*) LIMIT ‸count(*)",
			"RETURN ‸size(DISTINCT [])",
		}},
		{fault.Syntax, "NestedAggregation", []string{"RETURN sum(1 + ‸count(*))"}},
		{fault.Syntax, "AmbiguousAggregationExpression", []string{
			"MATCH (a) RETURN ‸a.x + count(*)",
			"MATCH (a) RETURN a.y, ‸a.x + count(*)",
			"MATCH (a) RETURN a.x + a.y, ‸a.x + a.y + count(*)",
			"MATCH (a) RETURN a.x + a.y, count(*) ORDER BY ‸a.x + a.y + count(*)",
			"MATCH (a) RETURN ‸a {n: count(*)}",
			"MATCH (a) RETURN count(*) + COUNT { (‸a)-->() }",
			"MATCH (a) RETURN [x IN collect(1) | ‸a]",
		}},
		{fault.Syntax, "NonConstantExpression", []string{
			"RETURN count(‸rand())",
			"MATCH (a) RETURN a SKIP ‸a.k",
			"RETURN 1 AS n LIMIT ‸n",
			"RETURN 1 LIMIT ‸COUNT { () }",
			"WITH 1 AS n CALL { CREATE () } IN TRANSACTIONS OF ‸n ROWS",
		}},
		{fault.Syntax, "NegativeIntegerArgument", []string{
			"RETURN 1 SKIP ‸-1", "RETURN 1 LIMIT ‸-(1)", "CALL { CREATE () } IN TRANSACTIONS OF ‸0 ROWS",
		}},
		{fault.Syntax, "ColumnNameConflict", []string{"RETURN 1 AS a, 2 AS ‸a", "RETURN 1, ‸1", "MATCH (a) WITH a, ‸a RETURN a"}},
		{fault.Syntax, "NoExpressionAlias", []string{"WITH ‸1 RETURN 2", "CALL { RETURN ‸1 } RETURN 2"}},
		{fault.Syntax, "NoVariablesInScope", []string{"MATCH () ‸RETURN *", "MATCH (a) CALL { WITH a ‸RETURN * } RETURN a"}},
		{fault.Syntax, "DifferentColumnsInUnion", []string{
			"RETURN 1 AS a UNION ‸RETURN 1 AS b",
			"RETURN 1 AS a, 2 AS b UNION ‸RETURN 1 AS b",
			"RETURN 1 AS a UNION ‸CREATE ()",
		}},
		{fault.Syntax, "InvalidClauseComposition", []string{
			"‸MATCH (a)",
			"CREATE (a) ‸WITH a",
			"‸CALL { RETURN 1 AS a }",
			"MATCH (a) ‸CALL db.labels() YIELD label",
			"CALL { ‸MATCH (a) } RETURN 1",
			"FOREACH (x IN [] | ‸MATCH (a) DELETE a)",
			"RETURN EXISTS { MATCH (a) ‸SET a.k = 1 }",
			"RETURN COUNT { CALL { ‸CREATE () } }",
			"RETURN EXISTS { ‸CALL test.write() }",
			"RETURN ‸COLLECT { RETURN 1, 2 }",
			"RETURN ‸COUNT { MATCH (a) UNION MATCH (b) }",
			"CREATE () WITH 1 AS x ‸CALL { CREATE () } IN TRANSACTIONS",
			"CALL { CREATE () } ‸CALL { CREATE () } IN TRANSACTIONS",
			"CALL { CREATE () } IN TRANSACTIONS ‸CREATE ()",
			"CALL { ‸CALL { CREATE () } IN TRANSACTIONS }",
			"‸CALL { CREATE () } IN TRANSACTIONS RETURN 1 AS a UNION RETURN 1 AS a",
		}},
		{fault.Syntax, "UnexpectedSyntax", []string{"CREATE (a WHERE ‸true)", "MERGE ()-[r:T WHERE ‸true]->()"}},
		{fault.Syntax, "InvalidArgumentPassingMode", []string{"‸CALL test.find YIELD node RETURN node"}},
		{fault.Syntax, "UnknownProcedureOutput", []string{"CALL db.labels() YIELD ‸name", "CALL test.wait() YIELD ‸name"}},
		{fault.Procedure, "ProcedureNotFound", []string{"‸CALL test.absent", "MATCH (a) ‸CALL test.absent()"}},
		{fault.Semantic, "InvalidDefinition", []string{
			"‸CREATE INDEX FOR (a:A) ON (a.k, a.k)",
			"‸CREATE CONSTRAINT FOR (a:A) REQUIRE a._key IS UNIQUE",
		}},
		{fault.Limit, "InvalidDefinition", []string{"‸DROP INDEX " + strings.Repeat("n", 70_000)}},
	} {
		for _, marked := range group.queries {
			t.Run(marked[:min(len(marked), 100)], func(t *testing.T) {
				before, after, _ := strings.Cut(marked, "‸")
				got := refused(t, before+after)
				if got.Type != group.class || got.Detail != group.detail || got.Offset != len(before) {
					t.Errorf("got %s at %d (%v), want %s %s at %d", got.Detail, got.Offset, got, group.class, group.detail, len(before))
				}
			})
		}
	}
}

func TestMessagesSayWhatToDo(t *testing.T) {
	for query, want := range map[string]string{
		"MATCH (person) RETURN Person":                 "did you mean `person`?",
		"MATCH (a) CALL { RETURN a.k AS k } RETURN k":  "CALL (a) {",
		"CALL test.find()":                             "test.find(name, score) takes 1 to 2 arguments, not 0",
		"CALL test.find('') YIELD score":               "its fields are: node, rank",
		"MATCH ()-[r*]->() RETURN type(r)":             "needs RELATIONSHIP, but this is LIST<RELATIONSHIP>",
		"RETURN 1 AS a UNION RETURN 2 AS b":            "the first returns `a` and this one `b`",
		"CALL { CREATE () } IN TRANSACTIONS CREATE ()": "cannot follow CALL { } IN TRANSACTIONS",
	} {
		t.Run(query, func(t *testing.T) {
			if got := refused(t, query).Message; !strings.Contains(got, want) {
				t.Errorf("got %q, want %q in it", got, want)
			}
		})
	}
}

func TestWhatMaySucceedIsAccepted(t *testing.T) {
	for _, query := range []string{
		"WITH null AS a, null AS r OPTIONAL MATCH (a)-[r]->() RETURN a.k, NOT a, a[0], -a",
		"WITH $p AS a MATCH (a) WHERE a.k DELETE a.k[0]",
		"MATCH (a) WITH [a, 1] AS list RETURN labels(list[1]), [x IN list | x % 2]",
		"MATCH (a) WITH CASE WHEN a.k THEN 1 ELSE a END AS b MATCH (b) RETURN b",
		"MATCH (a) UNWIND [1] + a AS b MATCH (b) RETURN b",
		"MATCH (a) UNWIND a AS b MATCH (b) RETURN b",
		"MATCH (a) CALL (a) { RETURN 1 AS b UNION RETURN a AS b } MATCH (b) RETURN b",
		"MATCH ()-[r]->() WITH [r] AS list MATCH ()-[list*]->() RETURN list",
		"MATCH ()-[r]->() MATCH ()-[r]->() RETURN r",
		"RETURN reduce(s = 0, x IN ['a'] | s + x) + 1, (1 + $p)[0], 'a' + true",
		"RETURN date() + duration('P1D') * 2, (date() - duration('P1D')).year, point({x: 1, y: 2}).x",
		"RETURN range(true, 1.5), 1 STARTS WITH 2, 1 < 'a'",
		"RETURN 1 SKIP $p LIMIT toInteger(rand() * size([x IN [1] | x]))",
		"MATCH (a) WHERE (a)-->() OR NOT (a)<--() RETURN exists((a)-->()), CASE WHEN (a)-->() THEN 1 END",
		"MATCH (a), (b) RETURN shortestPath((a)-[*]-(b)), allShortestPaths((a)-[*]-(b))",
		"MATCH (a) RETURN EXISTS { MATCH (a) UNION MATCH (b) }, COUNT { MATCH (a)-->() RETURN * }",
		"MATCH (a) RETURN sum(COUNT { MATCH (a)-->(b) RETURN count(b) })",
		"MATCH (a) RETURN [x IN collect(a) WHERE x.k | x], reduce(s = count(*), x IN collect(a) | s)",
		"MATCH (a) RETURN a, a {.k, n: count(*)} AS m",
		"MATCH (a) CALL (a) { MATCH (a)-->(b) RETURN a.k + count(b) AS n } RETURN n",
		"MATCH () WITH * CREATE (a $p), (b {k: a.k})-[:T {k: c.k}]->(c) MERGE (a)-[:T]-(b)",
		"MATCH (a) CALL test.wait",
		"MATCH (a) RETURN a.k IS NULL, null + a, COLLECT { MATCH (a) RETURN * }",
		"CALL test.find('', 1) YIELD node WHERE node.k",
		"CALL { CREATE () } IN TRANSACTIONS CALL { CREATE () } IN TRANSACTIONS OF $n ROWS",
		"CREATE () UNION CREATE ()",
	} {
		t.Run(query, func(t *testing.T) { accepted(t, query) })
	}
}

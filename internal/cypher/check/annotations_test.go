package check_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/cypher/ast"
)

// variables lists those of a tree in the order of its fields: an item's expression comes
// before its name, a path's nodes before its edges, and a query's columns last. Slots
// are numbered anew as they first appear, and + marks an element that declares.
func variables(s *ast.Statement) string {
	var list []string
	numbers, mark := map[ast.Slot]int{}, ""
	eachNode(reflect.ValueOf(s), func(node any) {
		switch node := node.(type) {
		case *ast.Node:
			mark = map[bool]string{true: "+"}[node.Declares]
		case *ast.Edge:
			mark = map[bool]string{true: "+"}[node.Declares]
		case *ast.Variable:
			if numbers[node.Slot] == 0 {
				numbers[node.Slot] = len(numbers) + 1
			}
			name := node.Name
			if node.Anonymous {
				name = "_"
			}
			list, mark = append(list, fmt.Sprintf("%s%s:%d", mark, name, numbers[node.Slot])), ""
		}
	})
	return strings.Join(list, " ")
}

func TestSlots(t *testing.T) {
	for _, test := range []struct{ query, want string }{
		{"MATCH p = (a)-->(a), () DELETE p", "p:1 +a:2 a:2 +_:3 +_:4 p:1"},
		{"MATCH (a {k: b.k}), (b) DELETE a", "+a:1 b:2 +b:2 a:1"},
		{"MATCH (a) CREATE (a)-[r:T]->(b)", "+a:1 a:1 +b:2 +r:3"},
		{"WITH [] AS r MATCH ()-[r*]->() CREATE ()", "r:1 +_:2 +_:3 r:1 +_:4"},
		{"MATCH (a) WITH a AS b MATCH (a) DELETE a, b", "+a:1 a:1 b:1 +a:2 a:2 b:1"},
		{"MATCH (b), (a) RETURN *, 1 AS c", "+b:1 +a:2 a:2 a:2 b:1 b:1 c:3 a:2 b:1 c:3"},
		{"MATCH (a) WITH *, a.k AS a DELETE a", "+a:1 a:1 a:2 a:2"},
		{"MATCH (a) WITH a {.k} DELETE a.k", "+a:1 a:1 a:1 a:2 a:2"},
		{"MATCH (x) DELETE [x IN [x] | x][0], x", "+x:1 x:2 x:1 x:2 x:1"},
		{"MATCH (x) FOREACH (x IN [x] | DELETE x) DELETE x", "+x:1 x:2 x:1 x:2 x:1"},
		{"RETURN 1 AS a, 2 AS b UNION RETURN 3 AS b, 4 AS a", "a:1 b:2 a:3 b:4 a:5 b:6"},

		{"MATCH (a) WHERE EXISTS { WITH 1 AS x MATCH (a) } DELETE a", "+a:1 x:2 a:1 a:1"},
		{"MATCH (a) CALL (a) { WITH 1 AS x DELETE a }", "+a:1 a:1 x:2 a:1"},
		{"MATCH (a) CALL (*) { WITH 1 AS x DELETE a }", "+a:1 x:2 a:1"},
		{"MATCH (a) CALL { MATCH (a) DELETE a }", "+a:1 +a:2 a:2"},
		{"MATCH (a) CALL { WITH * DELETE a }", "+a:1 a:1 a:1 a:1"},
		{"MATCH (a) CALL { WITH a MATCH (b) RETURN * } DELETE b", "+a:1 a:1 a:1 +b:2 b:2 b:2 b:2 b:2"},
		{"MATCH (a) CALL { WITH a AS b RETURN b } DELETE b", "+a:1 a:1 b:1 b:1 b:2 b:2 b:2"},
		{"OPTIONAL CALL { MATCH (a) RETURN DISTINCT a AS b ORDER BY a } DELETE b", "+a:1 a:1 b:2 b:2 b:2 b:2"},

		{"CALL test.find('')", "node:1 rank:2 node:1 node:1 rank:2 rank:2 node:1 rank:2"},
		{"CALL test.find('') YIELD rank AS r WHERE r > 1", "r:1 r:1 r:1 r:1 r:1"},

		{"MATCH (a) RETURN a.k AS k, a.k + sum(a.k) AS n", "+a:1 a:1 k:2 k:2 a:1 n:3 k:2 n:3"},
		{"MATCH (a) RETURN a.k AS k, count(*) + COUNT { ({k: a.k}) } AS n", "+a:1 a:1 k:2 +_:3 k:2 n:4 k:2 n:4"},
		{"MATCH (a) RETURN a.k AS k ORDER BY a.k + a.j", "+a:1 a:1 k:2 k:2 a:1 k:2"},
		{"MATCH (a) RETURN a.k AS a ORDER BY a.k", "+a:1 a:1 a:2 a:2 a:2"},
		{"MATCH (a) RETURN count(a) AS a ORDER BY COUNT(a), a", "+a:1 a:1 a:2 a:2 a:2 a:2"},
		{"MATCH (a) WITH a, count(*) AS n WHERE count(*) > 1 DELETE a", "+a:1 a:1 a:1 n:2 n:2 a:1"},
		{"MATCH (a) RETURN a.k AS k ORDER BY [a IN [] | a.k]", "+a:1 a:1 k:2 a:3 a:3 k:2"},
		{"RETURN count(*) AS n ORDER BY COLLECT { RETURN count(*) AS m }", "n:1 m:2 m:2 n:1"},
	} {
		t.Run(test.query, func(t *testing.T) {
			if got := variables(accepted(t, test.query)); got != test.want {
				t.Errorf("got  %s\nwant %s", got, test.want)
			}
		})
	}
}

// Each expression is projected and used as a sort key, beside every other. Only the same one may be replaced.
func TestOnlyAnEqualSortKeyIsReplaced(t *testing.T) {
	exprs := []string{
		"a.k", "a.j", "b.k", "a.k + 1", "a.k + 1.0", "a.k + '1'", "a.k + 2", "a.k - 1", "a.k + $p", "a.k + $q", "-a.k", "NOT a.k",
		"a.k[1..]", "a.k[..1]", "a.k[1]", "[a.k, 1]", "{x: a}", "{y: a}", "a {.k}", "a {.*, .k}", "a:A", "a:B", "a:A|B", "a:A&B",
		"1 < a.k < 2", "1 < a.k <= 2", "a.k IS :: INTEGER", "a.k IS :: INTEGER NOT NULL", "toUpper(a.k)", "toLower(a.k)",
		"CASE a.k WHEN true THEN 1 END", "CASE WHEN a.k THEN true ELSE 1 END",
		"[x IN a.k | x]", "[x IN a.k WHERE x]", "any(x IN a.k WHERE x)", "[x IN a.k | [y IN a.k | x]]", "[x IN a.k | [y IN a.k | y]]",
		"reduce(s = 0, x IN a.k | s)", "reduce(s = 0, x IN a.k | x)",
		"COUNT { (a)-->() }", "EXISTS { (a)-->() }", "COUNT { (a)<--() }", "COUNT { (a)-[*]->() }", "COUNT { (a)-[*2]->() }",
		"COUNT { (a)-[:T]->() }", "COUNT { (a)-->({k: 1}) }", "COUNT { (a)-->({k: 2}) }", "COUNT { (a {k: 1})-->() }",
		"COUNT { OPTIONAL MATCH (a)-->() }", "[(a)-->(c) | c.k]", "[(a)-->(c) WHERE c.k | c.k]",
		"COLLECT { UNWIND a.k AS x RETURN x ORDER BY x }", "COLLECT { UNWIND a.k AS x RETURN x ORDER BY x DESC }",
		"COLLECT { UNWIND a.k AS x RETURN x SKIP 1 }", "COLLECT { UNWIND a.k AS x RETURN x LIMIT 1 }",
		"COUNT { CALL test.find(a.k) YIELD node AS x }", "COUNT { CALL test.find(a.k) YIELD rank AS x }",
		"shortestPath((a)-[*]->(b))", "allShortestPaths((a)-[*]->(b))", "shortestPath((b)-[*]->(a))",
		"COUNT { CALL (a) { RETURN a AS x } }", "COUNT { LOAD CSV FROM a.k AS x }", "COUNT { LOAD CSV WITH HEADERS FROM a.k AS x }",
	}
	var items []string
	for i, e := range exprs {
		items = append(items, fmt.Sprintf("%s AS c%d", e, i))
	}
	s := accepted(t, "MATCH (a), (b) RETURN DISTINCT "+strings.Join(items, ", ")+" ORDER BY "+strings.ReplaceAll(strings.Join(exprs, ", "), ".k", " .k"))
	p := s.Query.Parts[0][1].(*ast.Projection)
	for i, e := range exprs {
		if v, ok := p.Order[i].Expr.(*ast.Variable); !ok || v.Slot != p.Items[i].Variable.Slot {
			t.Errorf("the key %s became %+v, want c%d", e, p.Order[i].Expr, i)
		}
	}
}

func TestRandomNumberIsNotTakenForAnItem(t *testing.T) {
	s := accepted(t, "MATCH (a) WITH a.k * rand() AS r WHERE a.k * rand() < 1 CREATE ()")
	if got, want := variables(s), "+a:1 a:1 r:2 a:1 +_:3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestStatementSummary(t *testing.T) {
	for _, test := range []struct {
		query               string
		columns, parameters []string
		writes, batched     bool
	}{
		{query: "MATCH (`a b`) RETURN `a b`, 1 +  2, cOuNt(*)", columns: []string{"a b", "1 +  2", "cOuNt(*)"}},
		{query: "RETURN $b AS x, EXISTS { ({k: $a}) } AS y SKIP $b LIMIT $c", columns: []string{"x", "y"}, parameters: []string{"a", "b", "c"}},
		{query: "CALL test.find", columns: []string{"node", "rank"}, parameters: []string{"name"}},
		{query: "CALL db.labels() YIELD *", columns: []string{"label"}},
		{query: "SHOW FUNCTIONS WHERE name = $n", columns: []string{"name", "category", "description"}, parameters: []string{"n"}},
		{query: "SHOW FUNCTIONS YIELD * RETURN name", columns: []string{"name"}},
		{query: "CALL test.wait"},
		{query: "CALL test.write()", writes: true},
		{query: "CALL { CALL { CREATE ($p) } }", parameters: []string{"p"}, writes: true},
		{query: "CALL { CREATE () } IN TRANSACTIONS OF $n ROWS", parameters: []string{"n"}, writes: true, batched: true},
		{query: "CREATE INDEX FOR (a:A) ON (a.k)", writes: true},
		{query: "DROP CONSTRAINT c", writes: true},
	} {
		t.Run(test.query, func(t *testing.T) {
			s := accepted(t, test.query)
			var columns []string
			if s.Query != nil {
				for _, column := range s.Query.Columns {
					columns = append(columns, column.Name)
				}
			}
			if !slices.Equal(columns, test.columns) || !slices.Equal(s.Parameters, test.parameters) || s.Writes != test.writes || s.Batched != test.batched {
				t.Errorf("got columns %q and %+v, want %+v", columns, s, test)
			}
		})
	}
}

func TestShortestPathGetsALength(t *testing.T) {
	s := accepted(t, "MATCH p = shortestPath((a)-->(b)) RETURN p")
	got := s.Query.Parts[0][0].(*ast.Match).Paths[0].Edges[0].Length
	if got == nil || *got != (ast.Length{Min: 1, Max: 1}) {
		t.Errorf("got %v, want 1..1", got)
	}
}

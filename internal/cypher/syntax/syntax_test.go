package syntax

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
)

func queryText(q *ast.Query) string {
	var f formatter
	f.braced(q)
	return strings.TrimSuffix(strings.TrimPrefix(f.String(), "{ "), " }")
}

// rewritings pairs queries with their canonical text, which is empty if they are in it.
func rewritings() [][2]string {
	return [][2]string{
		{"RETURN (a or (b xor (c and (not (d = (e in (f + (g * (h ^ (-i))))))))))", "RETURN a OR b XOR c AND NOT d = e IN f + g * h ^ -i"},
		{"RETURN ((a OR b) AND c) = (1 < 2 <= 3), (a - b) - (c - d), (a ^ b) ^ c", "RETURN ((a OR b) AND c) = (1 < 2 <= 3), a - b - (c - d), a ^ b ^ c"},
		{"RETURN -0x8000000000000000, 0o17, 1_000, .5, 1e3, -Inf, NaN", "RETURN -9223372036854775808, 15, 1000, 0.5, 1000.0, -(Infinity), NaN"},
		{`RETURN "a'\u00e9\uD83D\uDE00\n", '\d', a || b, a != b`, `RETURN 'a\'é😀\n', '\\d', a + b, a <> b`},
		{"\uFEFFcypher 5 runtime=slotted /* c */ match\u00A0(a)\u2014\u2014>(b) using index a:A(p) // d\nreturn a offset 1;", "MATCH (a)-->(b) RETURN a SKIP 1"},
		{"MATCH (inf)-[end:MATCH]->(`a``b`) RETURN inf.null, end", "MATCH (`inf`)-[end:MATCH]->(`a``b`) RETURN `inf`.null, end"},
		{"MATCH (a IS A)<-[:R|:S]->{1,3}(b:A:B WHERE b.x)-->+()<--*() RETURN *", "MATCH (a:A)-[:R|S*1..3]-(b:A&B WHERE b.x)-[*]->()<-[*0..]-() RETURN *"},
		{"MATCH p = ALL SHORTEST (a)-->+(b), SHORTEST 1 (c)--+(d) RETURN p", "MATCH p = allShortestPaths((a)-[*]->(b)), shortestPath((c)-[*]-(d)) RETURN p"},
		{"RETURN n {.a, b, .*}, exists(n.p), trim(LEADING 'x' FROM s), trim(FROM s), trim(both)", "RETURN n {.*, a: n.a, b: b}, n.p IS NOT NULL, ltrim(s, 'x'), btrim(s), trim(both)"},
		{"RETURN [x IN l WHERE x:A|B | x], [x IN l WHERE x:A | x:B|C], [x IN l, 1]", "RETURN [x IN l WHERE x:(A|B) | x], [x IN l WHERE x:A | x:(B|C)], [x IN l, 1]"},
		{"WITH (a)--(1) AS x, (a)<-(b) AS y WHERE NOT (a)--(b) RETURN COUNT { (a) }", "WITH a - -(1) AS x, a < -b AS y WHERE NOT exists((a)--(b)) RETURN COUNT { MATCH (a) }"},
		{"RETURN x IS NOT :: INT | FLOAT, x :: ZONED TIME NOT NULL", "RETURN NOT x IS :: ANY<INTEGER | FLOAT>, x IS :: ZONED TIME NOT NULL"},
		{"MATCH (n) REMOVE n.a, n:A NODETACH DELETE n FINISH", "MATCH (n) SET n.a = null REMOVE n:A DELETE n"},
		{"RETURN shortestPath((a)-[*]-(b)), allShortestPaths((a)-[*..2]-(b))", "RETURN shortestPath((a)-[*]-(b)), allShortestPaths((a)-[*1..2]-(b))"},
		{"RETURN [p = (a)-->(b) WHERE b:!(A|%) | p], reduce(s = 0, x IN l[1..] | s + x), any(x IN $0 WHERE x =~ 'a')", ""},
		{"RETURN CASE a WHEN 1 THEN 2 ELSE 3 END, count(*), a.b(DISTINCT c) UNION ALL RETURN DISTINCT 1 AS a ORDER BY a DESC LIMIT 1", ""},
		{"LOAD CSV WITH HEADERS FROM $u AS r FIELDTERMINATOR ';' CALL (r) { MERGE (n {a: r.a}) ON CREATE SET n += r, n:A } IN TRANSACTIONS OF 5 ROWS", ""},
		{"OPTIONAL CALL p.q(1) YIELD a AS b WHERE b FOREACH (x IN b | CREATE (x)-[:T $p]->() SET x[k] = 1)", ""},
		{"USE neo4j INSERT (a:A:$all(l))-[:$($t)]->() WITH a WHERE (a:$any(m))-->() FINISH", "CREATE (a:A&$(l))-[:$($t)]->() WITH a WHERE exists((a:$any(m))-->()) FINISH"},
		{"MATCH (a)-[r:R WHERE r.x]->+(b)<-[WHERE a.y]-{0,2}() FINISH", "MATCH (a)-[r:R WHERE r.x]->{1,}(b)<-[WHERE a.y]-{0,2}() FINISH"},
		{"RETURN CASE a WHEN 1, > 2 THEN 3 WHEN IS NULL, IS NOT TYPED INT, ENDS WITH b THEN 4 END", "RETURN CASE a WHEN = 1, > 2 THEN 3 WHEN IS NULL, IS NOT :: INTEGER, ENDS WITH b THEN 4 END"},
		{"SHOW FUNCTIONS YIELD b, a RETURN *", "CALL `SHOW FUNCTIONS`() YIELD b, a WITH * RETURN b, a"},
		{"SHOW ALL INDEX", "CALL `SHOW INDEXES`() YIELD *"},
		{"SHOW KEY CONSTRAINTS WHERE a", "CALL `SHOW CONSTRAINTS`() YIELD * WHERE type CONTAINS 'KEY' AND a"},
		{"SHOW FUNCTIONS YIELD b, a LIMIT 1 WHERE a", "CALL `SHOW FUNCTIONS`() YIELD b, a WITH * LIMIT 1 WHERE a RETURN b, a"},
		{"TERMINATE TRANSACTION 'a', $b", "CALL `TERMINATE TRANSACTIONS`(['a', $b]) YIELD *"},
	}
}

func TestParseAndFormat(t *testing.T) {
	for _, c := range rewritings() {
		if c[1] == "" {
			c[1] = c[0]
		}
		if s, err := Parse(c[0]); err != nil {
			t.Errorf("%s: %v", c[0], err)
		} else if got := queryText(s.Query); got != c[1] {
			t.Errorf("%s\ngot    %s\nwanted %s", c[0], got, c[1])
		}
	}
}

func TestSchemaCommands(t *testing.T) {
	define := func(name string, kind graph.DefinitionKind, scope graph.Scope, properties ...string) graph.Definition {
		return graph.Definition{Name: name, Kind: kind, Scope: scope, Properties: properties}
	}
	a, r := graph.Label("A"), graph.EdgeType("R")
	for text, wanted := range map[string]ast.SchemaCommand{
		"CREATE INDEX FOR (n:A) ON (n.a, n.b) OPTIONS {}":              {Definition: define("", graph.Index, a, "a", "b")},
		"CREATE TEXT INDEX for IF NOT EXISTS FOR ()-[r:R]->() ON r.a":  {Lenient: true, Definition: define("for", graph.Index, r, "a")},
		"CREATE CONSTRAINT c FOR (n:A) REQUIRE n.a IS UNIQUE":          {Constraint: true, Definition: define("c", graph.Unique, a, "a")},
		"CREATE CONSTRAINT FOR (n:A) REQUIRE n.a IS NOT NULL":          {Constraint: true, Definition: define("", graph.Required, a, "a")},
		"CREATE CONSTRAINT FOR ()-[r:R]-() REQUIRE (r.a) IS REL KEY  ": {Constraint: true, Key: true, Definition: define("", graph.Unique, r, "a")},
		"DROP CONSTRAINT c IF EXISTS":                                  {Drop: true, Constraint: true, Lenient: true, Definition: graph.Definition{Name: "c"}},
	} {
		if s, err := Parse(text); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if !reflect.DeepEqual(*s.Schema, wanted) {
			t.Errorf("%s: got %+v", text, *s.Schema)
		}
	}
}

func TestErrors(t *testing.T) {
	const unsupported = "UnsupportedFeature"
	// The caret marks the error's place.
	for _, c := range [][3]string{
		{"MATCH (n ‸RETURN n", unexpectedSyntax, `found "RETURN", but expected ':', '{', WHERE or ')'`},
		{"MATCH (n) WHERE ‸RETURN n", unexpectedSyntax, "expected an expression"},
		{"‸", unexpectedSyntax, "found the end of the query"},
		{"RETURN ‸'a", unexpectedSyntax, "never ends"},
		{"RETURN 1; ‸RETURN 2", unexpectedSyntax, "one statement"},
		{"RETURN size(‸(a)-->())", unexpectedSyntax, "COUNT {"},
		{"RETURN ‸12ab", "InvalidNumberLiteral", "not a number"},
		{"RETURN ‸9223372036854775808", "IntegerOverflow", "64 bits"},
		{"RETURN ‸1e999", "FloatingPointOverflow", "too large"},
		{`RETURN 'a‸\uD800'`, "InvalidUnicodeLiteral", "hexadecimal"},
		{"RETURN ‸“a”", "InvalidUnicodeCharacter", "U+201C"},
		{"RETURN '‸\xe9'", "InvalidUnicodeCharacter", "UTF-8"},
		{"MATCH ()-[*‸-1]-() RETURN 1", "InvalidRelationshipPattern", "negative"},
		{"RETURN 1 UNION RETURN 1 ‸UNION ALL RETURN 1", "InvalidClauseComposition", "mixed"},
		{"MATCH (a) ‸((b)-->(c))+ RETURN a", unsupported, "quantified path pattern"},
		{"‸USE g RETURN 1", unsupported, "USE"},
		{"MATCH (n:‸$x) RETURN n", unexpectedSyntax, "$($name)"},
		{"MATCH ()-[r*2 WHERE ‸r.x]->() RETURN r", "InvalidRelationshipPattern", "{1,3}"},
		{"RETURN CASE n WHEN ‸IS A THEN 1 END", unexpectedSyntax, "whole condition"},
		{"RETURN ‸{p}", unsupported, "$p"},
		{"CREATE INDEX ‸ON :A(p)", unsupported, "CREATE INDEX FOR"},
		{"CREATE ‸VECTOR INDEX i", unsupported, "VECTOR"},
		{"CALL { CREATE () } IN TRANSACTIONS ON ERROR CONTINUE ‸REPORT STATUS AS s", unsupported, "REPORT STATUS"},
		{"‸CREATE USER a", unsupported, "CREATE USER"},
	} {
		before, after, _ := strings.Cut(c[0], "‸")
		var got *fault.Error
		if _, err := Parse(before + after); !errors.As(err, &got) {
			t.Errorf("%s: got %v", c[0], err)
		} else if got.Offset != len(before) || got.Detail != c[1] || !strings.Contains(got.Message, c[2]) {
			t.Errorf("%s: got %s at %d: %s", c[0], got.Detail, got.Offset, got.Message)
		}
	}
}

func TestLimits(t *testing.T) {
	repeat := strings.Repeat
	for name, c := range map[string]struct {
		limit int
		query func(n int) string
	}{
		"bytes":       {MaxBytes, func(n int) string { return "RETURN 1" + repeat(" ", n-8) }},
		"parentheses": {MaxNesting, func(n int) string { return "RETURN " + repeat("(", n) + "a" + repeat(")", n) }},
		"lists":       {MaxNesting, func(n int) string { return "RETURN " + repeat("[", n) + repeat("]", n) }},
		"subqueries":  {MaxNesting, func(n int) string { return repeat("CALL {", n) + "RETURN 1" + repeat("}", n) }},
		"sums":        {MaxDepth - 2, func(n int) string { return "RETURN 1" + repeat("+1", n) }},
		"properties":  {MaxDepth - 2, func(n int) string { return "RETURN a" + repeat(".a", n) }},
		"negations":   {MaxDepth - 2, func(n int) string { return "RETURN " + repeat("NOT ", n) + "a" }},
		"two chains":  {MaxDepth - 3, func(n int) string { return "RETURN (a" + repeat(".a", 3000) + ")" + repeat("+1", n-3000) }},
		"nodes":       {MaxParts, func(n int) string { return "CREATE ()" + repeat(",()", n-2) }},
	} {
		if _, err := Parse(c.query(c.limit)); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		}
		if _, err := Parse(c.query(c.limit + 1)); !errors.Is(err, graph.ErrLimit) {
			t.Errorf("%s past the limit: %v", name, err)
		}
	}
}

func TestSplit(t *testing.T) {
	for script, wanted := range map[string][]string{ // the last is the rest
		"a; b ;; // c;\n":                      {"a", "b", ""},
		"/* ; */ a ';' \"\\\";\" `;`; b\n":     {"a ';' \"\\\";\" `;`", "b\n"},
		":begin\r\na\n:B;\n:commit; :x 'y\nb;": {":begin", "a\n:B", ":commit", ":x 'y", "b", ""},
		":param u => 'a://b' // c":             {":param u => 'a://b'", ""},
		"a; /* b;":                             {"a", "/* b;"},
	} {
		statements, rest := Split(script)
		var got []string
		for _, piece := range append(statements, rest) {
			if got = append(got, piece.Text); !strings.HasPrefix(script[piece.Offset:], piece.Text) {
				t.Errorf("%q: %q is not at %d", script, piece.Text, piece.Offset)
			}
		}
		if !slices.Equal(got, wanted) {
			t.Errorf("%q: got %q", script, got)
		}
	}
}

func TestQuote(t *testing.T) {
	for name, wanted := range map[string]string{"größe": "größe", "order": "order", "null": "`null`", "1a": "`1a`", "a` b": "`a`` b`", "": "``"} {
		if got := Quote(name); got != wanted {
			t.Errorf("%q: got %s", name, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range rewritings() {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		Split(text)
		s, err := Parse(text)
		var failure *fault.Error
		if err != nil && (!errors.As(err, &failure) || failure.Offset > len(text)) {
			t.Fatalf("a bad error: %#v", err)
		}
		if err != nil || s.Query == nil {
			return
		}
		ast.WalkQuery(s.Query, func(e ast.Expr) bool {
			printed := Format(e)
			again, err := Parse("RETURN " + printed)
			if errors.Is(err, graph.ErrLimit) { // Canonical text can be longer.
				return false
			} else if err != nil {
				t.Fatalf("%s: %v", printed, err)
			}
			if got := queryText(again.Query); got != "RETURN "+printed {
				t.Fatalf("%s became %s", printed, got)
			}
			return false
		})
	})
}

package cypher_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/cypher"
)

// severalBlocks makes a graph with hubs, loops and parallel edges. Its columns are full (i, f, s),
// have gaps (gap), or change their kind from node to node (mixed) or from stretch to stretch (zoned).
const severalBlocks = `UNWIND range(0, 799) AS k
CREATE (n:All {k: k, i: k * 7 % 11 - 5, f: k % 5 / 2.0, s: left('abcdefghijklmnopqrstuvwxyz', k % 19) + k % 2,
	gap: CASE WHEN k % 3 = 0 OR k / 255 = 1 THEN null ELSE k % 4 END,
	zoned: CASE k / 255 WHEN 0 THEN k % 3 WHEN 1 THEN k % 3 * 1.0 WHEN 2 THEN duration('P1D') ELSE 9223372036854775807 - k % 2 END,
	mixed: [1, 1.0, 'a', [1], true, 0.0/0, -9223372036854775807 - 1, date('2020-01-01')][k % 8]})
FOREACH (_ IN CASE WHEN k % 3 = 1 AND k / 300 <> 1 THEN [1] ELSE [] END | SET n:A)
WITH collect(n) AS nodes UNWIND range(0, 1499) AS e
WITH e, nodes[CASE WHEN e % 4 = 0 THEN 0 ELSE e * 13 % 800 END] AS a, nodes[CASE WHEN e % 25 = 0 THEN 0 ELSE e * e % 797 END] AS b
CREATE (a)-[:$(CASE e % 7 WHEN 0 THEN 'S' ELSE 'R' END) {i: e % 9, f: e / 4.0, gap: CASE e % 5 WHEN 0 THEN null ELSE e % 2 END}]->(b)`

func blockQuery(g *generator) string {
	elements := []string{"n", "n", "n", "r"}
	hop := func(inside string) string {
		return fmt.Sprintf(g.oneOf("-[%s]->", "<-[%s]-", "-[%s]-"), inside+g.oneOf("", ":R"))
	}
	start, end := "(a:All {k: "+g.oneOf("0", "1", "52")+"})", "(n"+g.oneOf("", ":All", ":A", ":A", ":None")+")"
	pattern := g.oneOf(start+hop("r")+end, start+hop("")+"()"+hop("r")+end, "(a:A)"+hop("r")+end, "(a {k: 1})"+hop("")+"()"+hop("")+"()"+hop("r")+end)
	if g.IntN(3) == 0 {
		elements, pattern = elements[:1], g.oneOf(start+", "+end, start+g.oneOf("-[*..2]->", "<-[*0..2]-", "-[:R*..2]-")+end)
	}
	first := "a"
	if g.IntN(6) == 0 {
		elements, first, pattern = []string{"r", "r", "r", "r", "r", "n"}, "r", g.oneOf("()", "(:All)")+hop("r")+g.oneOf("(n)", "(n)", end)
	}
	property := func() string {
		return g.oneOf(elements...) + g.oneOf(".i", ".i", ".f", ".s", ".gap", ".zoned", ".mixed", ".none")
	}
	simple := func() string {
		return g.oneOf(property(), property(), property(), g.oneOf(elements...), first, first+".i")
	}
	query := "MATCH " + pattern
	for word := " WHERE "; g.IntN(2) == 0; word = " AND " {
		query += word + simple() + g.oneOf(" = ", " <> ", " <> ", " < ", " <= ", " > ", " >= ") + g.oneOf("0", "1", "-2", "1.0", "'abc0'", "9223372036854775807", simple())
	}
	call := g.oneOf("count(*)", "count("+simple()+")", "count(DISTINCT "+simple()+")", "count(DISTINCT n)", "sum("+property()+")", "avg("+g.oneOf(elements...)+".f)",
		"max(n.s)", "sum(DISTINCT n.i)", "size(collect("+simple()+"))")
	switch g.IntN(7) {
	case 0:
		return query + " WITH DISTINCT n RETURN n.k"
	case 1:
		return query + " RETURN n.s, n.k AS k ORDER BY k DESC SKIP 1 LIMIT 3"
	case 2:
		return query + " RETURN n, n.i"
	case 3:
		return query + " RETURN " + call
	default: // 1 and 1.0 are one key, and which of them stands for it depends on the plan.
		keys := simple() + " AS x" + g.sometimes(3, func() string { return ", " + simple() + " AS y" })
		return query + " WITH " + keys + ", " + call + " AS c RETURN CASE WHEN x IS :: INTEGER NOT NULL THEN x * 1.0 ELSE x END, c"
	}
}

func TestBlocksAgreeWithRows(t *testing.T) {
	t.Parallel()
	g := &generator{Rand: rand.New(rand.NewPCG(1, 3))}
	db := newDatabase(t, cypher.Options{}, severalBlocks)
	naive := *db
	naive.engine = cypher.NewEngine(cypher.Options{Naive: true})
	checkpoint := func() { check(t, db.Checkpoint(t.Context())) }
	for stage, change := range []func(){
		func() {},
		checkpoint,
		func() {
			db.rows("MATCH (n) WHERE n.k % 50 = 7 DETACH DELETE n")
			db.rows("MATCH (n) WHERE n.k % 40 = 3 SET n:A, n.i = 2, n.f = 0.25")
			db.rows("MATCH (n) WHERE n.k IN [4, 610] REMOVE n:A, n.f SET n.i = 0.5")
			db.rows("MATCH ()-[r]->() WHERE r.f % 30 = 0 SET r.i = 4")
			db.rows("MATCH (a {k: 0}) UNWIND range(800, 899) AS k CREATE (a)-[:R {i: 1}]->(:A {k: k, i: 1, s: 'new'})-[:R]->(a)")
		},
		checkpoint,
	} {
		change()
		answered := 0
		const queries = 120
		for range queries {
			query := blockQuery(g)
			got, _, err := db.run(query)
			want, _, wantErr := naive.run(query)
			if (err == nil) != (wantErr == nil) || err == nil && !slices.Equal(sorted(got), sorted(want)) {
				t.Fatalf("stage %d: %s\n%s\ngot  %.900q, %v\nwant %.900q, %v", stage, query, db.plan(query),
					strings.Join(sorted(got), "; "), err, strings.Join(sorted(want), "; "), wantErr)
			}
			answered += min(len(want), 1)
		}
		if answered < queries/3 {
			t.Errorf("stage %d: only %d queries had rows", stage, answered)
		}
	}
}

func TestAHopToSoughtNodesLosesNoRow(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, severalBlocks, "CREATE INDEX k FOR (n:All) ON (n.k)")
	naive := *db
	naive.engine = cypher.NewEngine(cypher.Options{Naive: true})
	for _, hop := range []string{"-[r:R]->", "<-[r]-", "-[r:R|S]-"} {
		for _, sought := range []string{"= 0", "IN [1, 4, 13, 9999]", "= a.i"} {
			query := "MATCH (a) WITH a ORDER BY a.f, a.k MATCH (a)" + hop + "(b:All) WHERE b.k " + sought + " RETURN r"
			if got, want := sorted(db.rows(query)), sorted(naive.rows(query)); len(want) == 0 || !slices.Equal(got, want) {
				t.Errorf("%s\ngot  %q\nwant %q", query, got, want)
			}
		}
	}
}

// Naive plans use the same tables, so the reference here is arithmetic.
func TestDistinctTellsAllValuesApart(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	db.want(`UNWIND range(0, 20) AS length UNWIND range(0, length) AS place UNWIND ['b', '\u0000', 'b'] AS other
		RETURN count(DISTINCT reduce(s = '', i IN range(0, length - 1) | s + CASE i WHEN place THEN other ELSE 'a' END))`, fmt.Sprint(21*21))
	db.rows("CREATE (n)-[:R]->(n)")
	const values = "[null, false, true, 0, -0.0, 1, 1.0, 1.5, '', '\\u0001', n, r]" // ten that differ
	db.want("MATCH (n)-[r]->() UNWIND "+values+" AS a UNWIND "+values+" AS b WITH DISTINCT a, b RETURN count(*)", "100")
	db.want("MATCH (n)-[r]->() UNWIND "+values+" AS a WITH DISTINCT a RETURN count(*)", "10")

	db.rows("UNWIND range(1, 999) AS k CREATE ({k: k})")
	db.rows("MATCH (n) WHERE n.k % 2 = 0 DELETE n")
	db.rows("UNWIND range(1, 99) AS k CREATE ()")
	db.want("UNWIND [1, 2] AS twice MATCH (n) RETURN count(DISTINCT n), count(n)", "600, 1200")
}

func TestACycleOfTheLongestLengthReachesItsStart(t *testing.T) {
	t.Parallel()
	for length := 1; length <= 7; length++ {
		db := newDatabase(t, cypher.Options{}, fmt.Sprintf(`UNWIND range(0, %d) AS k CREATE (n {k: k}) WITH collect(n) AS ring
			UNWIND range(0, size(ring) - 1) AS i WITH ring[i] AS a, ring[i - 1] AS b CREATE (a)-[:R]->(b)`, length-1))
		for _, longest := range []int{length - 1, length} {
			db.want(fmt.Sprintf("MATCH (a {k: 0}) RETURN EXISTS { (a)-[*..%[1]d]-(a) }, EXISTS { (a)-[*..%[1]d]->(a) }, "+
				"a IN COLLECT { MATCH (a)-[*..%[1]d]-(b) RETURN DISTINCT b }", longest), fmt.Sprintf("%[1]t, %[1]t, %[1]t", longest == length))
		}
	}
}

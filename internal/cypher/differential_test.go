package cypher_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/cypher"
)

func sorted(rows []string) []string { return slices.Sorted(slices.Values(rows)) }

func TestOptimisedPlansAgreeWithNaiveOnes(t *testing.T) {
	t.Parallel()
	const seeds, queriesEach = 40, 100
	used, nonEmpty := map[string]bool{}, 0
	for seed := range uint64(seeds) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
		setup := g.graph()
		db := newDatabase(t, cypher.Options{}, setup)
		naive := *db
		naive.engine = cypher.NewEngine(cypher.Options{Naive: true})
		for _, stage := range []func(){
			func() {},
			func() {
				for i, on := range []string{"(x:A) ON (x.p)", "(x:B) ON (x.p, x.q)", "(x:A) ON (x.q, x.p)", "()-[x:R]-() ON (x.p)"} {
					db.rows(fmt.Sprint("CREATE INDEX i", i, " FOR ", on))
				}
			},
			func() { check(t, db.Checkpoint(t.Context())) },
			func() {
				db.rows("MATCH (n) WHERE id(n) = 2 DETACH DELETE n")
				db.rows("MATCH (n) WHERE id(n) = 1 SET n:A, n.p = 1 CREATE (n)-[:R {p: 2}]->(:B {p: 0, q: 1})-[:S]->(n)")
			},
		} {
			stage()
			for range queriesEach / 4 {
				query, ordered := g.query()
				got, want := db.rows(query), naive.rows(query)
				if !ordered {
					got, want = sorted(got), sorted(want)
				}
				if !slices.Equal(got, want) {
					t.Fatalf("seed %d: %s\n%s\n%s\ngot  %.2000q\nwant %.2000q", seed, setup, query, db.plan(query), strings.Join(got, "; "), strings.Join(want, "; "))
				}
				for name := range strings.FieldsSeq(db.plan(query)) {
					used[name] = true
				}
				nonEmpty += min(len(want), 1)
			}
		}
	}
	for name := range strings.FieldsSeq("SeekKey SeekID SeekIndex HashJoin ExpandInto EdgeEnds ExpandPaths ExpandReachable CountNodes Top") {
		if !used[name] {
			t.Errorf("no plan had %s", name)
		}
	}
	if nonEmpty < seeds*queriesEach/3 {
		t.Errorf("only %d queries had rows", nonEmpty)
	}
}

// Both kinds of plan hold rows and run subqueries alike, so the reference here is the query without those.
func TestHoldingRowsAndNestingChangeNoAnswer(t *testing.T) {
	t.Parallel()
	for seed := range uint64(20) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 2))}
		setup := g.graph()
		db := newDatabase(t, cypher.Options{}, setup)
		for range 10 {
			g.nodes, g.edges, g.lists, g.paths = nil, nil, nil, nil
			first, second := g.match(), g.match()
			result := " RETURN " + g.oneOf(g.nodes...) + " AS a, " + g.oneOf(slices.Concat(g.nodes, g.edges, g.lists, g.paths)...) + " AS b"
			want := sorted(db.rows(first + second + result))
			for _, body := range []string{
				"%s WITH * ORDER BY rand() %s WITH * ORDER BY rand() LIMIT 9999999",
				"%s FOREACH (i IN [] | CREATE ()) WITH * %s FOREACH (i IN [] | CREATE ())",
				"%s CALL (*) { %s RETURN *, 1 AS one ORDER BY rand() }",
				"%s CALL (*) { %s FOREACH (i IN [] | CREATE ()) RETURN *, 1 AS one } IN TRANSACTIONS OF 7 ROWS",
				"%s CALL (*) { %[2]s RETURN *, 1 AS one UNION ALL %[2]s RETURN *, 2 AS one } WITH * WHERE one = 2",
			} {
				query := fmt.Sprintf(body, first, second) + result
				if got := sorted(db.rows(query)); !slices.Equal(got, want) {
					t.Fatalf("seed %d: %s\n%s\ngot  %.2000q\nwant %.2000q", seed, setup, query, strings.Join(got, "; "), strings.Join(want, "; "))
				}
			}
		}
	}
}

// Both kinds of plan search for shortest paths alike, so the reference here is every path.
func TestSearchesAgreeWithListingEveryPath(t *testing.T) {
	t.Parallel()
	for seed := range uint64(40) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
		setup := g.graph()
		db := newDatabase(t, cypher.Options{}, setup)
		for range 15 {
			pattern := fmt.Sprintf("(a)"+g.oneOf("-[%s]->", "<-[%s]-", "-[%s]-")+"(b)", g.oneOf("", "", ":R")+g.oneOf("*", "*0..", "*..2", "*..3", "*..4"))
			where := g.oneOf("", "", "WHERE length(p) > 1", "WHERE all(r IN relationships(p) WHERE r.p >= 1)", "WHERE none(n IN nodes(p) WHERE n:B)",
				"WHERE any(n IN nodes(p) WHERE n:B)")
			every := "MATCH p = " + pattern + " " + where + " WITH a, b, min(length(p)) AS least, collect(p) AS paths "
			pairs := [][2]string{
				{"MATCH p = shortestPath(" + pattern + ") " + where + " RETURN a, b, length(p)", every + "RETURN a, b, least"},
				{"MATCH p = allShortestPaths(" + pattern + ") " + where + " RETURN p", every + "UNWIND [p IN paths WHERE length(p) = least] AS p RETURN p"},
			}
			if where == "" {
				pairs = append(pairs, [2]string{"MATCH " + pattern + " RETURN DISTINCT a, b", every + "RETURN a, b"})
			}
			for _, pair := range pairs {
				if got, want := sorted(db.rows(pair[0])), sorted(db.rows(pair[1])); !slices.Equal(got, want) {
					t.Fatalf("seed %d: %s\n%s\ngot  %q\nwant %q", seed, setup, pair[0], got, want)
				}
			}
		}
	}
}

package cypher_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/cypher"
)

func people(t testing.TB, n int) *database {
	return newDatabase(t, cypher.Options{},
		"CREATE INDEX by_id FOR (p:Person) ON (p.id)", "CREATE INDEX by_year FOR ()-[k:KNOWS]-() ON (k.since)",
		fmt.Sprintf("UNWIND range(0, %d) AS i CREATE (:Person {_key: 'p' + i, id: i, name: 'n' + i %% 50})", n-1),
		fmt.Sprintf("MATCH (a:Person) UNWIND [1, 7, 31] AS d MATCH (b:Person {id: (a.id + d) %% %d}) CREATE (a)-[:KNOWS {since: a.id}]->(b)", n),
		"CREATE (c:City) WITH c MATCH (p:Person) WHERE p.id < 20 CREATE (p)-[:LIVES_IN]->(c)")
}

func TestPlannerChoices(t *testing.T) {
	t.Parallel()
	db := people(t, 500)
	for query, want := range map[string]string{
		"MATCH (p:Person {id: $id}) RETURN p":                                       "SeekIndex",
		"MATCH (p {_key: 'p1'}) RETURN p":                                           "SeekKey",
		"MATCH (p) WHERE elementId(p) IN $ids RETURN p":                             "SeekID",
		"MATCH (a:Person)-[:KNOWS]->(b:Person {id: 1}) RETURN a":                    "SeekIndex Expand Filter",
		"MATCH (p:Person)-[:LIVES_IN]->(c:City) RETURN p":                           "ScanLabel Expand Filter",
		"MATCH (a {_key: 'p1'})-[r]->(b {_key: 'p2'}) RETURN r":                     "SeekKey SeekKey ExpandInto",
		"MATCH (a)-[r:KNOWS {since: 3}]->(b) RETURN a":                              "SeekIndex EdgeEnds",
		"MATCH (a)-[r:KNOWS|LIVES_IN]->(b) WHERE elementId(r) = $id RETURN a":       "SeekID EdgeEnds",
		"MATCH (a:Person), (b:Person) WHERE a.name = b.name RETURN a":               "ScanLabel HashJoin Filter",
		"MATCH (p:Person) RETURN count(p)":                                          "CountNodes Project",
		"MATCH ()-[r:KNOWS]->() RETURN count(*)":                                    "CountEdges Project",
		"MATCH (p:Person) RETURN p ORDER BY p.name LIMIT 3":                         "ScanLabel Top Slice",
		"MATCH (p:Person) WHERE p.id > 5 RETURN p ORDER BY p.id DESC LIMIT 3":       "SeekIndex Filter Slice",
		"MATCH (:Person {id: 1})-[*1..9]-(b) RETURN count(DISTINCT b)":              "SeekIndex ExpandReachable Aggregate Project",
		"UNWIND $rows AS r MERGE (p:Person {id: r.id}) SET p.name = r.name":         "Unwind SeekIndex Merge Eager Set",
		"UNWIND $rows AS r MATCH (p:Person {id: r.id}) CREATE (p)-[:HAS]->(:Thing)": "Unwind SeekIndex Eager Create",
	} {
		if got := db.plan(query); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", query, got, want)
		}
	}
}

func TestLimitStopsTheScan(t *testing.T) {
	t.Parallel()
	_, summary, err := people(t, 100).run("PROFILE MATCH (p:Person) RETURN p LIMIT 3")
	if check(t, err); summary.Plan.Children[0].Rows != 3 || summary.Plan.Children[0].EstimatedRows != 100 {
		t.Errorf("got %+v", summary.Plan.Children[0])
	}
}

// work sums the rows of a profile.
func work(o *cypher.PlanStep) int64 {
	rows := o.Rows
	for _, child := range o.Children {
		rows += work(child)
	}
	return rows
}

func TestFillingAnEmptyGraphTakesLinearWork(t *testing.T) {
	t.Parallel()
	const rows = 1000
	for _, load := range []string{
		"MERGE (:Item {id: i})",
		"MERGE (:User {kind: 'same', id: i})",
		"MERGE (h:Hub {_key: 'h'}) MERGE (h)-[:HAS]->(:Item {id: i})",
		"MERGE (h:Hub {_key: 'h'}) MERGE (h)<-[:OF]-({_key: 'k' + i})",
		"MERGE (h:Hub {_key: 'h'}) MERGE (n:Item {id: i}) MERGE (h)-[:HAS]-(n)",
		"CREATE (o:Owner) MERGE (o)-[:HAS]->(:Settings {theme: 'dark'})",
		"CREATE (o:Owner) MERGE (o)-[:HAS]->(:User {kind: 'same'})",
	} {
		db := newDatabase(t, cypher.Options{}, "CREATE INDEX items FOR (n:Item) ON (n.id)", "CREATE INDEX kinds FOR (n:User) ON (n.kind)",
			"CREATE CONSTRAINT users FOR (n:User) REQUIRE n.id IS UNIQUE")
		_, summary, err := db.run(fmt.Sprintf("PROFILE UNWIND range(1, %d) AS i %s", rows, load))
		if check(t, err); work(summary.Plan) > 20*rows || summary.NodesCreated < rows {
			t.Errorf("%s handled %d rows to create %d nodes", load, work(summary.Plan), summary.NodesCreated)
		}
	}
}

func TestSeekingAtAHubFindsWhatExpandingDoes(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "CREATE INDEX items FOR (n:Item) ON (n.id)",
		"CREATE (h:Hub) WITH h UNWIND range(1, 200) AS i CREATE (h)-[:R]->(n:Item {id: i}), (h)<-[:R]-(n), (:Item {id: -i}), (h)-[:R]->({id: i}), (), ()")
	const query = "MATCH (h:Hub) UNWIND [7, -7, 0] AS i RETURN COUNT { (h)-[:R]-(:Item {id: i}) }, COUNT { (h)-->(:Item {id: i})--(h) }"
	db.want(query, "2, 1", "0, 0", "0, 0")
	const merge = "MATCH (h:Hub) UNWIND [7, -7, -7] AS i MERGE (h)-[:R]->(n:Item {id: i}) RETURN count(*), count(DISTINCT n)"
	if !strings.Contains(db.plan(merge), "ExpandOrSeek") {
		t.Errorf("got %s", db.plan(merge))
	}
	db.want(merge, "3, 2")
	db.want("MATCH (n:Item) RETURN count(n)", "401")
}

func TestMissingIndexIsAWarningUntilItIsMade(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	for _, want := range []string{"[CREATE INDEX FOR (n:City) ON (n.name)}]", "[]"} {
		_, summary, err := db.run("UNWIND ['a', 'b', 'a'] AS name MERGE (:City {name: name})")
		if check(t, err); !strings.HasSuffix(fmt.Sprint(summary.Warnings), want[1:]) || (len(summary.Warnings) == 0) != (want == "[]") {
			t.Errorf("got %v, want %s", summary.Warnings, want)
		}
		db.rows("CREATE INDEX cities FOR (n:City) ON (n.name)")
	}
	db.want("MATCH (c:City) RETURN count(*)", "2")
	_, summary, err := db.run("UNWIND ['a'] AS name MERGE ({name: name})")
	if check(t, err); !strings.Contains(fmt.Sprint(summary.Warnings), "name a label") {
		t.Errorf("with no label got %q", summary.Warnings)
	}
}

func TestRowsTakeNoAllocation(t *testing.T) {
	allocations := func(n int) float64 {
		db := people(t, n)
		check(t, db.Checkpoint(t.Context()))
		return testing.AllocsPerRun(3, func() {
			db.rows("MATCH (a:Person)-[k:KNOWS]->(b)-[:KNOWS]->(c) WHERE c.name <> a.name AND k.since >= 0 AND NOT (c)-->(a) RETURN sum(b.id), count(*)")
		})
	}
	if small, large := allocations(100), allocations(1000); large > small+20 {
		t.Errorf("%v allocations for 100 people, and %v for 1,000", small, large)
	}
}

// The time for each edge should not grow with their number.
func BenchmarkDeletingAHubRowByRow(b *testing.B) {
	for _, edges := range []int{2000, 20_000} {
		b.Run(fmt.Sprint(edges), func(b *testing.B) {
			db := newDatabase(b, cypher.Options{})
			for b.Loop() {
				b.StopTimer()
				db.rows(fmt.Sprintf("CREATE (h:Hub) WITH h UNWIND range(1, %d) AS i CREATE (h)-[:R]->()", edges))
				check(b, db.Checkpoint(b.Context()))
				b.StartTimer()
				db.rows("MATCH (h:Hub)-[r]-() DELETE r, h")
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*edges), "ns/edge")
		})
	}
}

func BenchmarkQueries(b *testing.B) {
	db := people(b, 50_000)
	check(b, db.Checkpoint(b.Context()))
	for name, query := range map[string]string{
		"seek":     "MATCH (p:Person {id: 77}) RETURN p.name",
		"two hops": "MATCH (a:Person)-[:KNOWS]->()-[:KNOWS]->(c) RETURN count(*)",
		"group":    "MATCH (p:Person) RETURN p.name, sum(p.id)",
		"top":      "MATCH (p:Person) RETURN p.id ORDER BY p.name LIMIT 10",
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				db.rows(query)
			}
		})
	}
}

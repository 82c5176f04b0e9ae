//go:build unix

package e2e_test

import (
	"fmt"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

func TestAirRoutesAnswersOnAFollower(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	data := testkit.Shared(t, "data", "air-routes")
	cluster := binaries.StartCluster(t, nil)
	cluster.Graft("import", data).Want(0)
	follower, err := client.New([]string{cluster.Followers()[0].Address}, client.Options{NoDiscovery: true})
	must(t, err)
	defer follower.Close()

	const aus = "MATCH (a:airport {code: 'AUS'}) "
	leastDist := func(to string, hops int) string {
		return aus + fmt.Sprintf(`MATCH (b:airport {code: '%s'}) MATCH p = (a)-[:route*0..%d]->()-[:route]->(b)
			RETURN reduce(d = 0, r IN relationships(p) | d + r.dist) AS d, [n IN nodes(p) | n.code] ORDER BY d LIMIT 1`, to, hops-1)
	}
	for query, want := range map[string]string{
		aus + "RETURN COUNT { (a)-[:route]->() }, COUNT { (a)<-[:route]-() }":                         "[[98 98]]",
		"MATCH (a:airport)-[:route]->() RETURN a.code, count(*) AS n ORDER BY n DESC LIMIT 4":         "[[FRA 310] [IST 309] [CDG 293] [AMS 283]]",
		aus + "MATCH (a)-[:route*1..2]->(b) RETURN count(DISTINCT b)":                                 "[[1044]]",
		aus + "MATCH (a)-[:route*1..2]->(b) WHERE b <> a RETURN count(DISTINCT b)":                    "[[1043]]",
		aus + "MATCH (a)-[:route]->()-[:route]->() RETURN count(*)":                                   "[[8354]]",
		aus + "MATCH (a)-[:route*0..]-(b) RETURN count(DISTINCT b)":                                   "[[3463]]",
		aus + "MATCH (a)-[*0..]-(b) RETURN count(DISTINCT b)":                                         "[[3742]]",
		"MATCH ()-[r:route]->() RETURN sum(r.dist)":                                                   "[[61418542]]",
		"MATCH (a:airport {country: 'US'}) RETURN count(a)":                                           "[[586]]",
		"MATCH (a:airport) WHERE NOT (a)-[:route]-() RETURN count(a)":                                 "[[28]]",
		aus + "MATCH p = allShortestPaths((a)-[:route*]->({code: 'WLG'})) RETURN length(p), count(*)": "[[3 20]]",
		aus + "MATCH p = shortestPath((a)-[:route*]->({code: 'AGR'})) RETURN length(p)":               "[[3]]",

		aus + "MATCH (a)-[:route*]->(b) WITH DISTINCT a, b WHERE (b)-[:route*]->(a) RETURN count(*)": "[[3462]]",

		aus + "MATCH p = shortestPath((a)-[:route*]->(b:airport)) WHERE b <> a WITH length(p) AS hops, count(*) AS n ORDER BY hops RETURN collect(n)": "[[[98 945 1737 579 83 16 3]]]",

		leastDist("WLG", 3): "[[7856 [AUS IAH AKL WLG]]]",
		leastDist("LHR", 3): "[[4893 [AUS DTW LHR]]]",
		leastDist("AGR", 4): "[[9176 [AUS ORD DEL VNS AGR]]]",
	} {
		rows, err := follower.Query(t.Context(), query, nil)
		must(t, err)
		var got [][]any
		for rows.Next() {
			got = append(got, rows.Values())
		}
		if fmt.Sprint(got) != want || rows.Err() != nil {
			t.Errorf("%s\ngave %v, %v, want %s", query, got, rows.Err(), want)
		}
	}
}

// BenchmarkDeleteHalfAMillion deletes a ring of nodes in one statement, with default settings.
func BenchmarkDeleteHalfAMillion(b *testing.B) {
	const nodes = 500_000
	cluster := binaries.StartCluster(b, e2e.Settings{"election-timeout": "300ms"})
	c, firstTerm := cluster.Client(), leaderTerm(b, cluster)
	exec := func(query string) client.Summary {
		summary, err := c.Exec(b.Context(), query, client.Params{"n": nodes})
		must(b, err)
		return summary
	}
	for b.Loop() {
		b.StopTimer()
		exec("UNWIND range(1, $n) AS i CALL (i) { CREATE (:N {_key: toString(i), i: i}) } IN TRANSACTIONS OF 10000 ROWS")
		exec("MATCH (a:N) CALL (a) { MATCH (b {_key: toString(a.i % $n + 1)}) CREATE (a)-[:NEXT]->(b) } IN TRANSACTIONS OF 10000 ROWS")
		b.StartTimer()
		if s := exec("MATCH (n:N) DETACH DELETE n"); s.NodesDeleted != nodes || s.EdgesDeleted != nodes {
			b.Errorf("got %+v", s)
		}
	}
	for _, m := range cluster.Members {
		m.AwaitStatus(func(s client.MemberStatus) bool { return s.Nodes == 0 })
	}
	if elections := leaderTerm(b, cluster) - firstTerm; elections > 0 {
		b.Errorf("there were %d elections", elections)
	}
}

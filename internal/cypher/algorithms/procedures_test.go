package algorithms_test

import (
	"errors"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/storage"
)

// Two triangles, joined by an edge from c to d, and a node apart.
const triangles = `CREATE (a:N {_key: 'a'})-[:R {w: 1}]->(b:N {_key: 'b'})-[:R {w: 2}]->(c:N {_key: 'c'})-[:R {w: 3}]->(a),
	(d:N {_key: 'd'})-[:R {w: 1}]->(e:N {_key: 'e'})-[:R {w: 1}]->(f:N {_key: 'f'})-[:R {w: 1}]->(d), (c)-[:BRIDGE]->(d), (:Other {_key: 'x'})`

func TestOptions(t *testing.T) {
	db := viewOf(t, newStore(t, triangles))
	db.want("CALL algo.bfs('a', {direction: 'IN', maxDepth: 1, types: [], labels: null, concurrency: 99}) YIELD node, depth RETURN node._key, depth", "a 0", "c 1")
	db.want("MATCH (x:Other) CALL algo.shortestPaths(id(x)) YIELD node, cost, previous RETURN node._key, cost, previous", "x 0.0 null")
	db.want("CALL algo.shortestPath('a', 'e', {weight: 'w', defaultWeight: 0.5}) YIELD path, cost RETURN length(path), cost", "4 4.5")
	db.want("CALL algo.shortestPath('a', 'a') YIELD path, cost RETURN length(path), cost", "0 0.0")
	db.want("CALL algo.shortestPath('e', 'a')")
	db.want("CALL algo.pageRank({sources: ['a', 'x', 'a'], damping: 0}) YIELD node, score WHERE score > 0 RETURN node._key, score", "a 0.5", "x 0.5")
	db.want("CALL algo.pageRank({sources: 'd', damping: 0.5, tolerance: 0.6}) YIELD node, score WHERE score > 0 RETURN node._key, score", "d 0.5", "e 0.25", "f 0.25")
	db.want("CALL algo.louvain() YIELD node, community, modularity WITH community, modularity, collect(node._key) AS keys RETURN keys, round(modularity * 14, 9)",
		"[a, b, c] 5.0", "[d, e, f] 5.0", "[x] 5.0")
	db.want("CALL algo.louvain({resolution: 0, labels: 'N'}) YIELD community RETURN count(DISTINCT community)", "1")
	db.want("CALL algo.triangles() YIELD triangles, coefficient RETURN sum(triangles) / 3, max(coefficient)", "2 1.0")
	db.want("CALL algo.betweenness({direction: 'both', samples: 99, seed: 3}) YIELD node, score WHERE score > 0 RETURN node._key, score", "c 6.0", "d 6.0")
	db.want("CALL algo.degree({types: 'R', weight: 'w', direction: 'both'}) YIELD degree, strength RETURN degree, strength LIMIT 1", "2 4.0")
	db.want("CALL algo.pageRank({labels: 'None'})")
}

func TestBadArguments(t *testing.T) {
	db := viewOf(t, newStore(t, triangles))
	for call, want := range map[string]string{
		"wcc({weight: 'w'})":                       `algo.wcc has no option "weight"; it has labels, types, direction, concurrency (`,
		"wcc({labels: [1]})":                       "labels must be a name or a list of names, and is [1] (",
		"scc({direction: 'up'})":                   "'out', 'in' or 'both'",
		"pageRank({iterations: 1.5})":              "iterations must be an integer of at least 1",
		"pageRank({damping: 0.0 / 0.0})":           "damping must be a number from 0 to 1",
		"pageRank({sources: []})":                  "a list of at least one",
		"pageRank({sources: [true]})":              "must be a node, its key or its id",
		"pageRank({weight: ''})":                   "the name of a property",
		"degree({defaultWeight: 1})":               "name the property with weight",
		"degree({weight: 'w', defaultWeight: -1})": "defaultWeight must be 0, or",
		"bfs(null)":                                "the source must be a node",
		"bfs('nobody')":                            "the source 'nobody' names no node",
		"shortestPath('a', -1)":                    "the target -1 names no node",
		"bfs('x', {labels: 'N'})":                  "has none of the labels",
	} {
		db.wantError("CALL algo."+call, want)
	}
}

func TestBadWeightsNameTheirEdge(t *testing.T) {
	store := newStore(t, "CREATE ({_key: 'a'})-[:R]->()")
	for weight, want := range map[string]string{
		"null": "missing; set it, or give defaultWeight", "-1": "-1; make it 0, or", "0.0 / 0.0": "NaN;", "1.0 / 0.0": "", "1e101": "", "1e-101": "", "'1'": `"1";`,
	} {
		write(t, store, "MATCH ()-[r]->() SET r.w = "+weight)
		db := viewOf(t, store)
		for _, call := range []string{"shortestPaths('a', ", "shortestPath('a', 2, ", "pageRank(", "labelPropagation(", "louvain(", "degree(", "betweenness("} {
			db.wantError("CALL algo."+call+"{weight: 'w'})", `ArgumentError: the weight "w" of edge 1 ("R" from "a" to node 2) is `+want)
		}
	}
	write(t, store, "MATCH ()-[r]->() SET r.w = 0")
	viewOf(t, store).wantError("CALL algo.betweenness({weight: 'w'})", "is 0; betweenness needs weights above 0")
}

func TestSeesItsTransactionAndComputesFirst(t *testing.T) {
	store := newStore(t, triangles)
	must(t, store.Checkpoint(t.Context()))
	write(t, store, `MATCH (a {_key: 'a'}), (x:Other) CREATE (x)-[:NEW]->(a) WITH x
		CALL algo.bfs(x) YIELD node, depth SET node.depth = depth CREATE (x)-[:SHORTCUT]->(node)`)
	viewOf(t, store).want("MATCH (n) RETURN collect(n.depth)", "[1, 2, 3, 4, 5, 6, 0]")
}

func TestConflicts(t *testing.T) {
	const selected, ends = "wcc({labels: 'N', types: ['R', 'LATER']})", "MATCH (a {_key: 'a'}), (b {_key: 'e'}) "
	store := newStore(t, triangles)
	for _, c := range []struct {
		call, other string
		conflicts   bool
	}{
		{selected, ends + "SET a.name = 'A' CREATE (:Other)-[:BRIDGE]->(b)", false},
		{selected, ends + "CREATE (a)-[:R {w: 1}]->(b)", true},
		{selected, ends + "CREATE (a)-[:LATER]->(b)", true},
		{selected, "CREATE (:N)", true},
		{selected, "MATCH (x {_key: 'x'}) SET x:N", true},
		{"wcc()", "CREATE ()", true},
		{"shortestPath('a', 'e')", "MATCH ()-[r:LATER]->() DELETE r", true},
		{"shortestPath('a', 'c', {types: 'R', weight: 'w'})", "MATCH ()-[r:R]->() SET r.w = 7", true},
	} {
		branch, err := store.Branch()
		must(t, err)
		must(t, branch.Run(func(tx *storage.Tx) error {
			_, err := within(t, tx).run("CALL algo." + c.call)
			return err
		}))
		write(t, store, c.other)
		if err := branch.Validate(); errors.Is(err, graph.ErrConflict) != c.conflicts {
			t.Errorf("%s beside %s gave %v", c.call, c.other, err)
		}
		branch.Close()
	}
}

func TestMemoryIsHeldUntilTheLastRow(t *testing.T) {
	db := build(t, func(b *storage.Builder) {
		for range 2000 {
			_, err := b.CreateNode("")
			must(t, err)
		}
	})
	db.engine = cypher.NewEngine(cypher.Options{QueryMemory: 120_000}) // PageRank takes 40 bytes for each node.
	const rank = "CALL algo.pageRank({iterations: 1}) YIELD score "
	db.want("UNWIND [1, 2, 3] AS i "+rank+"RETURN count(*)", "6000")
	db.wantError(rank+"CALL algo.pageRank() YIELD node RETURN node LIMIT 1", "--query-memory")
}

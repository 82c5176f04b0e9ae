package cypher_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/internal/cypher"
)

const clique = "UNWIND range(1, 12) AS i CREATE (n:N) WITH collect(n) AS all UNWIND all AS a UNWIND all AS b CREATE (a)-[:R]->(b)"

func TestNoQueryOutgrowsItsMemory(t *testing.T) {
	t.Parallel()
	const many = "UNWIND range(1, 1000) AS i UNWIND range(1, 1000) AS j "
	for flag, opts := range map[string]cypher.Options{"--query-memory": {QueryMemory: 1 << 20}, "--query-memory-total": {TotalMemory: 1 << 20}} {
		db := newDatabase(t, opts, clique)
		for _, query := range []string{
			"RETURN range(0, 900000000)",
			many + "RETURN collect(j)",
			many + "RETURN i ORDER BY j",
			many + "RETURN DISTINCT i, j",
			many + "RETURN i, j, count(*)",
			many + "MATCH (n) SET n.i = i",
			"RETURN reduce(s = 'x', i IN range(1, 99) | s + s)",
			"RETURN reduce(l = [], i IN range(1, 99) | [l, l])",
			"RETURN [i IN range(1, 1000) | range(1, 1000)]",
			"RETURN [" + strings.Repeat("range(1, 9000), ", 50) + "0]",
			"WITH range(1, 20000) AS a, range(1, 20000) AS b, range(1, 20000) AS c RETURN 1",
			"RETURN COLLECT { MATCH p = ()-[*]->() RETURN p }",
		} {
			db.wantError(query, flag)
		}
		db.want(many+"RETURN count(*)", "1000000")
		db.want(many+"RETURN i ORDER BY j DESC, i DESC LIMIT 1", "1000")
		db.want("UNWIND range(1, 200) AS i RETURN sum(size(range(1, 9000)))", "1800000")
	}
}

func TestValuesCannotNestWithoutEnd(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	db.wantError("RETURN reduce(l = [], i IN range(1, 100000) | [l])", "deep")
	db.wantError("WITH 1 AS l "+strings.Repeat("WITH collect(l) AS l ", 200)+"RETURN l", "deep")
}

func TestEveryEndlessQueryCanBeCancelled(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, clique)
	for _, query := range []string{
		"MATCH ()-[*]->() RETURN count(*)",
		"MATCH (a), (b), (c), (d), (e), (f), (g), (h), (i), (j), (k), (l) RETURN count(*)",
		"MATCH p = shortestPath((a)-[*]-(b)) WHERE length(p) < 0 RETURN p",
		"WITH range(1, 9999) AS l RETURN any(a IN l WHERE any(b IN l WHERE reduce(s = 0, c IN l | c) < 0))",
		"WITH range(1, 9999) AS l FOREACH (a IN l | FOREACH (b IN l | FOREACH (c IN l | MERGE (:M))))",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		db.ctx = ctx
		if _, _, err := db.run(query); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s gave %v", query, err)
		}
		cancel()
	}
}

func TestLongPathsAndLongStatements(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{}, "CREATE (:Start)"+strings.Repeat("-[:R]->()", 3000)+"-[:R]->(:End)")
	db.want("MATCH (:Start)-[r*]-(:End) RETURN size(r)", "3001")
	db.want("MATCH (s:Start), (e:End) RETURN length(shortestPath((s)-[*]-(e)))", "3001")
	db.want("MATCH (:Start)"+strings.Repeat("-->()", 200)+" RETURN count(*)", "1")
	db.wantError("MATCH (:Start)"+strings.Repeat("-->()", 9000)+" RETURN count(*)", "too long a pattern")
	db.want(strings.Repeat("MERGE (:M) ", 2000)+"RETURN 1", "1")
}

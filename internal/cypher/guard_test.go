package cypher_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
)

const clique = "UNWIND range(1, 12) AS i CREATE (n:N) WITH collect(n) AS all UNWIND all AS a UNWIND all AS b CREATE (a)-[:R]->(b)"

func TestNoQueryOutgrowsItsMemory(t *testing.T) {
	t.Parallel()
	const many = "UNWIND range(1, 1000) AS i UNWIND range(1, 1000) AS j "
	for flag, opts := range map[string]cypher.Options{"--query-memory": {QueryMemory: 1 << 20}, "--query-memory-total": {TotalMemory: 1 << 20}} {
		opts.ImportDir = t.TempDir()
		check(t, os.WriteFile(filepath.Join(opts.ImportDir, "wide.csv"), []byte(strings.Repeat(",", 100_000)), 0o600))
		db := newDatabase(t, opts, clique, "CREATE (:Long {list: range(1, 9000)})")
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
			"MATCH (l:Long) RETURN size([" + strings.Repeat("l.list, ", 50) + "0])",
			"MATCH (l:Long) WITH l.list AS a, l.list AS b, l.list AS c, l.list AS d, l.list AS e RETURN 1",
			"WITH range(1, 9000) AS l RETURN size([" + strings.Repeat("l[1..], ", 50) + "0])",
			"WITH range(1, 9000) AS l " + strings.Repeat("UNWIND l AS i WITH collect(i) AS l ", 9) + "RETURN 1",
			"RETURN [" + strings.Repeat("'' =~ '(abc){900}', ", 9) + "0]",
			"LOAD CSV FROM 'file:///wide.csv' AS row RETURN 1",
		} {
			db.wantError(query, flag)
		}
		db.want(many+"RETURN count(*)", "1000000")
		db.want("UNWIND range(0, 9223372036854775807) AS i RETURN i SKIP 100000 LIMIT 1", "100000")
		db.want(many+"RETURN i ORDER BY j DESC, i DESC LIMIT 1", "1000")
		db.want("UNWIND range(1, 200) AS i RETURN sum(size(range(1, 9000)))", "1800000")
	}
}

func TestMemoryIsNotCountedTwice(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{QueryMemory: 1 << 20})
	rows := make([]graph.Value, 600)
	for i := range rows {
		rows[i] = graph.Map(map[string]graph.Value{"key": graph.String(fmt.Sprint(i)), "text": graph.String(strings.Repeat("x", 1000))})
	}
	db.parameters = map[string]graph.Value{"data": graph.Map(map[string]graph.Value{"rows": graph.List(rows...)})}
	db.want("UNWIND $data.rows AS row MERGE (n {_key: row.key}) SET n:A SET n.text = row.text RETURN count(row)", "600")
	db.want("WITH {list: range(1, 9000)} AS shared MATCH (n:A) SET n.size = size(shared.list) RETURN sum(n.size)", "5400000")

	db.rows("MATCH (n:A) FOREACH (i IN range(1, 30) | CREATE (n)-[:R]->(n))")
	db.want("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS RETURN type(r), count(*)", "'R', 18000")
}

// What the budget has let go of must be garbage.
func TestDeadValuesAreNotKeptAlive(t *testing.T) {
	const times, listBytes = 40, 24 * 20_000
	db := newDatabase(t, cypher.Options{QueryMemory: 8 * listBytes})
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for _, item := range []string{
		"1 IN L", "[l IN [L] | 1]", "any(l IN [L] WHERE true)", "reduce(s = 0, l IN [L] | 1)", "L[0..1]", "count(L)",
		"left(replace(S, 'x', S), 1)", "split(replace(S, 'x', S + ','), ',')[0]",
	} {
		item = strings.NewReplacer("L", "range(1, 20000)", "S", "'"+strings.Repeat("x", 700)+"'").Replace(item)
		columns := make([]string, times)
		for i := range columns {
			columns[i] = fmt.Sprint(item, " AS c", i)
		}
		s, err := db.engine.Prepare("RETURN " + strings.Join(columns, ", "))
		check(t, err)
		view, err := db.View()
		check(t, err)
		before, grown := heap(), int64(0)
		_, err = s.Run(t.Context(), cypher.Request{Graph: view.Reader, Emit: func(cypher.Row) error { grown = heap() - before; return nil }})
		view.Release()
		if check(t, err); grown > 8*listBytes {
			t.Errorf("%.40s… keeps %d bytes", item, grown)
		}
	}
}

func TestAParameterPastTheBudgetIsNotUnpacked(t *testing.T) {
	const lists, items = 1000, 1000
	db := newDatabase(t, cypher.Options{QueryMemory: 1 << 20})
	db.parameters = map[string]graph.Value{"big": graph.List(slices.Repeat([]graph.Value{graph.List(make([]graph.Value, items)...)}, lists)...)}
	if made := testing.AllocsPerRun(1, func() { db.wantError("RETURN size($big)", "--query-memory") }); made > lists {
		t.Errorf("%v allocations", made)
	}
}

func TestARegularExpressionCannotUnfoldWithoutEnd(t *testing.T) {
	t.Parallel()
	db := newDatabase(t, cypher.Options{})
	db.want("RETURN 'ab' =~ '(ab){1,1000}'", "true")
	db.wantError("RETURN '' =~ '("+strings.Repeat("ab", 500)+"){1000}'", "repeats")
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
	db.want("MATCH (:Start)"+strings.Repeat("-->()", 1400)+" RETURN count(*)", "1")
	db.wantError("MATCH (:Start)"+strings.Repeat("-->()", 2000)+" RETURN count(*)", "too long a pattern")
	db.want(strings.Repeat("MERGE (:M) ", 2000)+"RETURN 1", "1")
}

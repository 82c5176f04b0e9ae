package bolt_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/graftdb/graft/internal/testcluster"
)

// BenchmarkStatements has the member in this process, for profiling. A merge is of 1,000 rows.
func BenchmarkStatements(b *testing.B) {
	const nodes = 300_000
	m, random := testcluster.Start(b, 1).Members[0], rand.New(rand.NewPCG(1, 1))
	connect(b, m).query("CREATE CONSTRAINT FOR (n:Item) REQUIRE n.id IS UNIQUE", nil)
	batch := func() dict {
		rows := make([]any, 1000)
		for i := range rows {
			rows[i] = dict{"id": random.IntN(nodes), "to": random.IntN(nodes), "name": strconv.Itoa(i), "score": i}
		}
		return dict{"rows": rows}
	}
	for _, c := range []struct {
		name, text string
		parameters func() dict
	}{
		{"merge-nodes", "UNWIND $rows AS row MERGE (n:Item {id: row.id}) SET n.name = row.name, n.score = row.score", batch},
		{"merge-edges", "UNWIND $rows AS row MATCH (a:Item {id: row.id}), (b:Item {id: row.to}) MERGE (a)-[e:LINK]->(b) SET e.weight = row.score", batch},
		{"lookup", "MATCH (n:Item {id: $id}) RETURN n.name", func() dict { return dict{"id": random.IntN(nodes)} }},
	} {
		b.Run(c.name, func(b *testing.B) {
			p := connect(b, m)
			var requests [][]byte
			for range b.N {
				requests = append(requests, append(chunked(p.encode(run, c.text, c.parameters(), dict{})), chunked(p.encode(pull, dict{"n": -1}))...))
			}
			b.ResetTimer()
			for _, request := range requests {
				p.write(request)
				p.ok()
				p.rows()
			}
		})
	}
}

package csvfile_test

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/exchange/csvfile"
	"github.com/graftdb/graft/internal/exchange/format"
)

func edgeFile(t testing.TB, header string, rows int) string {
	random := rand.New(rand.NewPCG(1, 2))
	contents := []byte(header + "\n")
	for range rows {
		contents = fmt.Appendf(contents, "%d,%d,0.%02d,%d\n", random.IntN(1e6), random.IntN(1e6), random.IntN(100), 1990+random.IntN(35))
	}
	return writeFile(t, string(contents))
}

func open(t testing.TB, path string) format.RowSource {
	source, err := csvfile.Open(t.Context(), path, format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return source.(format.RowSource)
}

func readEdges(t testing.TB, source format.RowSource, want int) {
	rows := 0
	err := source.ReadRows(t.Context(), format.Edges, func(r *format.Row) error {
		rows++
		return r.Bad
	})
	if err != nil || rows != want {
		t.Fatal(rows, err)
	}
}

const (
	plainEdges = "source,target,weight,year"
	typedEdges = ":START_ID(P),:END_ID(P),weight:double,year:int"
)

func TestRowsAreNotAllocated(t *testing.T) {
	const rows = 30_000
	for _, header := range []string{plainEdges, typedEdges, "~from,~to,~label,year"} {
		source := open(t, edgeFile(t, header, rows))
		if n := testing.AllocsPerRun(1, func() { readEdges(t, source, rows) }); n > rows/100 {
			t.Errorf("%s: %v allocations", header, n)
		}
	}
}

func BenchmarkEdges(b *testing.B) {
	const rows = 2_000_000
	run := func(name string, each func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				each()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/rows, "ns/row")
		})
	}
	path := edgeFile(b, plainEdges, rows)
	inferred, typed := open(b, path), open(b, edgeFile(b, typedEdges, rows))
	readEdges(b, inferred, rows)
	run("read", func() { readEdges(b, inferred, rows) })
	run("open, infer and read", func() { readEdges(b, open(b, path), rows) })
	run("read with id spaces", func() { readEdges(b, typed, rows) })
	contents, err := os.ReadFile(path)
	if err != nil {
		b.Fatal(err)
	}
	run("only split, with encoding/csv", func() {
		r := csv.NewReader(strings.NewReader(string(contents)))
		r.ReuseRecord = true
		for _, err := r.Read(); err == nil; _, err = r.Read() {
			continue
		}
	})
}

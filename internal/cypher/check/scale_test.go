package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/cypher/check"
	"github.com/graftdb/graft/internal/cypher/fault"
)

// repeated joins n copies of text, with the number of each in place of #.
func repeated(n int, text, separator string) string {
	copies := make([]string, n)
	for i := range copies {
		copies[i] = strings.ReplaceAll(text, "#", fmt.Sprint(i))
	}
	return strings.Join(copies, separator)
}

func TestStarsAreLimited(t *testing.T) {
	got := refused(t, "MATCH "+repeated(10_000, "(n#)", ",")+strings.Repeat(" WITH *", 26)+" RETURN 1")
	if got.Type != fault.Limit || !strings.Contains(got.Message, "250000") {
		t.Errorf("got %v, want the limit", got)
	}
}

// BenchmarkGrowth gives the time for each variable, which should be alike for both sizes.
func BenchmarkGrowth(b *testing.B) {
	library := newLibrary()
	for name, rest := range map[string]func(n int) string{
		"creates":    func(n int) string { return repeated(n, "CREATE (n#)-[:T]->(m#)", " ") },
		"calls":      func(n int) string { return repeated(n, "CALL (*) { RETURN n#.k AS k# }", " ") + " RETURN *" },
		"subqueries": func(n int) string { return "RETURN " + repeated(n, "[(n#)-->(m) | m]", ",") },
		"grouping": func(n int) string {
			return "RETURN " + repeated(n, "n#.k, n#.k + count(*)", ",") + " ORDER BY " + repeated(n, "n#.k + count(*)", ",")
		},
	} {
		for _, n := range []int{400, 4000} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				query := "WITH " + repeated(n, "$p AS n#", ",") + " " + rest(n)
				for b.Loop() {
					b.StopTimer()
					s := parse(b, query)
					b.StartTimer()
					if err := check.Statement(s, library); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/variable")
			})
		}
	}
}

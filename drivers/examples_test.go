//go:build drivers && unix

package drivers_test

import (
	"testing"

	"github.com/graftdb/graft/internal/e2e"
)

func TestExamples(t *testing.T) {
	t.Parallel()
	cluster, _ := steadyCluster(t)
	address := cluster.Members[0].Address
	check := func(name string, example e2e.Command, argument string) {
		t.Run(name, func(t *testing.T) {
			cluster.Graft("query", "MATCH (n) DETACH DELETE n").Want(0)
			example.Args = append(example.Args, argument)
			const friends = "Charles, born 1791\nMary, born 1780\n"
			for _, want := range []string{"Created 3 people\n" + friends, "Created 0 people\n" + friends} {
				if got := run(t, example); got != want {
					t.Errorf("got:\n%swant:\n%s", got, want)
				}
			}
		})
	}
	for _, l := range languages() {
		check(l.name, l.example, "neo4j://"+address)
	}
	check("go", e2e.Command{Path: installed("go/example")}, address)
}

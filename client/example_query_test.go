package client_test

import (
	"context"
	"fmt"

	"github.com/graftdb/graft/client"
)

func ExampleClient_Query() {
	c, stop := connect()
	defer stop()
	ctx := context.Background()

	summary, err := c.Exec(ctx, "UNWIND $people AS p MERGE (n:Person {name: p.name}) SET n.born = p.born", client.Params{
		"people": []map[string]any{{"name": "Ada", "born": 1815}, {"name": "Charles", "born": 1791}},
	})
	check(err)
	fmt.Println("created", summary.NodesCreated)

	rows, err := c.Query(ctx, "MATCH (p:Person) RETURN p, $year - p.born AS age ORDER BY age", client.Params{"year": 1843})
	check(err)
	defer rows.Close()
	for rows.Next() {
		var person struct{ Name string }
		var age int
		check(rows.Scan(&person, &age))
		fmt.Println(person.Name, age)
	}
	check(rows.Err())
	// Output:
	// created 2
	// Ada 28
	// Charles 52
}

package client_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

// However many clients run this at once, they make one node.
func ExampleClient_Update() {
	c, stop := connect()
	defer stop()

	for range 2 {
		var created bool
		check(c.Update(context.Background(), func(tx *client.Tx) error {
			created = false // The function may run more than once.
			for _, err := range tx.FindNodes("User", client.Where("email", "ada@example.com")) {
				return err
			}
			var b client.Batch
			b.CreateNode("", client.Props{"email": "ada@example.com"}, "User")
			_, err := tx.Write(&b)
			created = true
			return err
		}))
		fmt.Println("created:", created)
	}
	// Output:
	// created: true
	// created: false
}

// Both counts are of the same revision.
func ExampleClient_View() {
	ctx := context.Background()
	c, stop := connect()
	defer stop()

	var b client.Batch
	b.AddEdge(b.PutNode("ada", nil, "Person"), "KNOWS", b.PutNode("charles", nil, "Person"), nil)
	_, err := c.Write(ctx, &b)
	check(err)

	var people, acquaintances uint64
	check(c.View(ctx, func(tx *client.Tx) (err error) {
		if people, err = tx.Count(graph.Label("Person")); err != nil {
			return err
		}
		acquaintances, err = tx.Count(graph.EdgeType("KNOWS"))
		return err
	}))
	fmt.Println(people, acquaintances)
	// Output: 2 1
}

func ExampleClient_FindNodes() {
	ctx := context.Background()
	c, stop := connect()
	defer stop()

	var b client.Batch
	for name, born := range map[string]int{"ada": 1815, "charles": 1791, "mary": 1780, "alan": 1912} {
		b.PutNode(name, client.Props{"born": born}, "Person")
	}
	_, err := c.Write(ctx, &b)
	check(err)

	youngest := client.Criteria{Properties: []string{"born"}, Upper: &client.Bound{Value: 1900}, Descending: true, Limit: 2}
	for person, err := range c.FindNodes(ctx, "Person", youngest) {
		check(err)
		fmt.Println(person.Key, person.Properties["born"])
	}
	// Output:
	// ada 1815
	// charles 1791
}

func ExampleClient_Define() {
	ctx := context.Background()
	c, stop := connect()
	defer stop()

	check(c.Define(ctx, graph.Definition{Name: "one-account", Kind: graph.Unique, Scope: graph.Label("User"), Properties: []string{"email"}}))

	var b client.Batch
	b.CreateNode("", client.Props{"email": "ada@example.com"}, "User")
	for range 2 {
		_, err := c.Write(ctx, &b)
		fmt.Println("refused:", errors.Is(err, graph.ErrConstraint))
	}
	// Output:
	// refused: false
	// refused: true
}

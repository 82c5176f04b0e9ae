package client_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

func Example() {
	addresses, stop := startCluster() // such as []string{"127.0.0.1:7687"}
	defer stop()

	ctx := context.Background()
	c, err := client.New(addresses, client.Options{})
	check(err)
	defer c.Close()

	var b client.Batch
	b.PutNode("ada", client.Props{"born": 1815}, "Person")
	_, err = c.Write(ctx, &b)
	check(err)

	ada, err := c.Node(ctx, client.Key("ada"))
	check(err)
	fmt.Println(ada.Labels, ada.Properties["born"])
	// Output: [Person] 1815
}

func ExampleBatch_Increment() {
	c, stop := connect()
	defer stop()

	var b client.Batch
	visits := b.Increment(b.PutNode("home", nil, "Page"), "visits", 1)
	for range 2 {
		result, err := c.Write(context.Background(), &b)
		check(err)
		fmt.Println(result.Value(visits))
	}
	// Output:
	// 1
	// 2
}

// A guard makes a write conditional on what was read.
func ExampleBatch_RequireEqual() {
	c, stop := connect()
	defer stop()

	var book client.Batch
	book.PutNode("seat-12A", client.Props{"holder": "ada"})
	_, err := c.Write(context.Background(), &book)
	check(err)

	for _, friend := range []string{"charles", "mary"} {
		var b client.Batch
		b.RequireEqual(client.Key("seat-12A"), "holder", "ada")
		b.Set(client.Key("seat-12A"), client.Props{"holder": friend})
		switch _, err := c.Write(context.Background(), &b); {
		case err == nil:
			fmt.Println("handed over to", friend)
		case errors.Is(err, client.ErrGuardFailed):
			fmt.Println("ada does not hold the seat")
		case errors.Is(err, client.ErrOutcomeUnknown):
			fmt.Println("read the seat to find out")
		default:
			fmt.Println("nothing was changed:", err)
		}
	}
	// Output:
	// handed over to charles
	// ada does not hold the seat
}

func ExampleClient_Neighbors() {
	ctx := context.Background()
	c, stop := connect()
	defer stop()

	var b client.Batch
	spring, river, sea := b.PutNode("spring", nil), b.PutNode("river", nil), b.PutNode("sea", nil)
	b.MergeEdge(spring, "FEEDS", river, nil)
	b.MergeEdge(river, "FEEDS", sea, nil)
	_, err := c.Write(ctx, &b)
	check(err)

	upstream := client.Follow{Direction: graph.Incoming, Types: []string{"FEEDS"}}
	for node, err := range c.Neighbors(ctx, client.Key("sea"), upstream, 2) {
		check(err)
		fmt.Println(node.Key)
	}
	// Output:
	// river
	// spring
}

// A position lets one client read what another wrote, without a quorum check.
func ExampleClient_Observe() {
	ctx := context.Background()
	addresses, stop := startCluster()
	defer stop()
	writer, err := client.New(addresses, client.Options{})
	check(err)
	defer writer.Close()
	reader, err := client.New(addresses, client.Options{})
	check(err)
	defer reader.Close()

	var b client.Batch
	b.PutNode("order-1", client.Props{"state": "paid"})
	_, err = writer.Write(ctx, &b)
	check(err)

	check(reader.Observe(writer.Position()))
	order, err := reader.Node(ctx, client.Key("order-1"), client.Session)
	check(err)
	fmt.Println(order.Properties["state"])
	// Output: "paid"
}

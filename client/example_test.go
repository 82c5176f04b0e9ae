package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

// members returns the addresses of the cluster that the examples use.
func members() []string { return []string{"127.0.0.1:7687"} }

func connect() *client.Client {
	c, err := client.New(members(), client.Options{})
	check(err)
	return c
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	ctx := context.Background()
	c, err := client.New(members(), client.Options{})
	check(err)
	defer c.Close()

	var b client.Batch
	b.PutNode("ada", client.Props{"born": 1815}, "Person")
	_, err = c.Write(ctx, &b)
	check(err)

	ada, err := c.Node(ctx, client.Key("ada"))
	check(err)
	fmt.Println(ada.Labels, ada.Properties["born"])
}

func ExampleBatch_Increment() {
	c := connect()
	defer c.Close()

	var b client.Batch
	visits := b.Increment(b.PutNode("home", nil, "Page"), "visits", 1)
	result, err := c.Write(context.Background(), &b)
	check(err)
	fmt.Println(result.Value(visits))
}

// A guard makes a write conditional on what was read.
func ExampleBatch_RequireEqual() {
	c := connect()
	defer c.Close()

	var b client.Batch
	b.RequireEqual(client.Key("seat-12A"), "holder", "ada")
	b.Set(client.Key("seat-12A"), client.Props{"holder": "charles"})
	switch _, err := c.Write(context.Background(), &b); {
	case err == nil:
		fmt.Println("handed over")
	case errors.Is(err, client.ErrGuardFailed):
		fmt.Println("ada does not hold the seat")
	case errors.Is(err, client.ErrOutcomeUnknown):
		fmt.Println("read the seat to find out")
	default:
		fmt.Println("nothing was changed:", err)
	}
}

func ExampleClient_Neighbors() {
	ctx := context.Background()
	c := connect()
	defer c.Close()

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
}

// A position lets one client read what another wrote, without a quorum check.
func ExampleClient_Observe() {
	ctx := context.Background()
	writer, reader := connect(), connect()
	defer writer.Close()
	defer reader.Close()

	var b client.Batch
	b.PutNode("order-1", client.Props{"state": "paid"})
	_, err := writer.Write(ctx, &b)
	check(err)

	check(reader.Observe(writer.Position()))
	order, err := reader.Node(ctx, client.Key("order-1"), client.Session)
	check(err)
	fmt.Println(order.Properties["state"])
}

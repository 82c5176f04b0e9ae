package cli

import (
	"context"
	_ "embed"
	"encoding/json"

	"github.com/graftdb/graft/client"
)

// exampleJSON is an invented archipelago and its ferries.
//
//go:embed example.json
var exampleJSON string

// Between these, the quickest way is not the one with the fewest ferries.
const exampleStart, exampleEnd = "quayside", "farlight"

func exampleBatch() (*client.Batch, error) {
	type link struct {
		From, To string
		Minutes  int
	}
	var example struct {
		Nodes []struct {
			Key, Label string
			Properties json.RawMessage
		}
		Ferries, Homes []link
	}
	if err := json.Unmarshal([]byte(exampleJSON), &example); err != nil {
		return nil, err
	}
	var b client.Batch
	for _, node := range example.Nodes {
		props, _ := parseValue(string(node.Properties)).(map[string]any)
		b.CreateNode(node.Key, props, node.Label)
	}
	for _, ferry := range example.Ferries {
		from, to, props := client.Key(ferry.From), client.Key(ferry.To), client.Props{"minutes": ferry.Minutes}
		b.AddEdge(from, "FERRY", to, props)
		b.AddEdge(to, "FERRY", from, props)
	}
	for _, home := range example.Homes {
		b.AddEdge(client.Key(home.From), "LIVES_IN", client.Key(home.To), nil)
	}
	return &b, b.Err()
}

// loadExample leaves alone a graph that has any node.
func loadExample(ctx context.Context, c *client.Client, s *supervisor) error {
	for _, err := range c.Nodes(ctx, "") {
		return err
	}
	b, err := exampleBatch()
	if err != nil {
		return err
	}
	if _, err := c.Write(ctx, b); err != nil {
		return err
	}
	s.say("Loaded the example: an invented archipelago and its ferries.")
	return nil
}

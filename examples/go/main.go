// This program writes a small graph and reads it back, with Graft's own client.
//
//	go run ./examples/go 127.0.0.1:7687
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/graftdb/graft/client"
)

const (
	addFriends = `
		MERGE (p:Person {name: $name})
		WITH p UNWIND $friends AS friend
		MERGE (f:Person {name: friend.name}) SET f.born = friend.born
		MERGE (p)-[:KNOWS]->(f)`
	findFriends = `
		MATCH (:Person {name: $name})-[:KNOWS]->(f)
		RETURN f.name AS name, f.born AS born ORDER BY name`
)

func main() {
	address := "127.0.0.1:7687"
	if len(os.Args) > 1 {
		address = os.Args[1]
	}
	if err := run(context.Background(), address); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, address string) error {
	c, err := client.New([]string{address}, client.Options{})
	if err != nil {
		return err
	}
	defer c.Close()

	friends := []map[string]any{{"name": "Charles", "born": 1791}, {"name": "Mary", "born": 1780}}
	added, err := c.Exec(ctx, addFriends, client.Params{"name": "Ada", "friends": friends})
	if err != nil {
		return err
	}
	fmt.Printf("Created %d people\n", added.NodesCreated)

	// A follower answers this.
	rows, err := c.Query(ctx, findFriends, client.Params{"name": "Ada"})
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var name string
		var born int
		if err := rows.Scan(&name, &born); err != nil {
			return err
		}
		fmt.Printf("%s, born %d\n", name, born)
	}
	return rows.Err()
}

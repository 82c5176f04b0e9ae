package storage_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	dir, err := os.MkdirTemp("", "graft-example")
	check(err)
	defer os.RemoveAll(dir)

	store, err := storage.Open(dir, storage.Options{})
	check(err)
	check(store.Update(func(tx *storage.Tx) error {
		ada, err1 := tx.CreateNode("ada")
		charles, err2 := tx.CreateNode("charles")
		knows, err3 := tx.CreateEdge(ada, "KNOWS", charles)
		// Any error undoes the whole transaction.
		return errors.Join(err1, err2, err3, tx.SetEdgeProperty(knows, "since", graph.Int(1833)))
	}))
	check(store.Checkpoint(context.Background())) // optional: the commit is durable already
	check(store.Close())

	store, err = storage.Open(dir, storage.Options{})
	check(err)
	defer store.Close()
	view, err := store.View()
	check(err)
	defer view.Release()

	ada, _ := view.Lookup("ada")
	for link := range view.Links(ada, graph.Outgoing, storage.AnyType) {
		friend, err := view.Node(link.Node())
		check(err)
		fmt.Println("ada", view.TypeName(link.Type()), friend.Key, "since", view.EdgeProperty(link.Edge(), "since"))
	}
	// Output: ada KNOWS charles since 1833
}

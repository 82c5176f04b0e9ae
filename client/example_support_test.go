package client_test

import (
	"os"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/testcluster"
)

// startCluster runs a new cluster of one for an example.
func startCluster() (addresses []string, stop func()) {
	dir, err := os.MkdirTemp("", "graft-example")
	check(err)
	cluster, err := testcluster.Open(dir, 1)
	check(err)
	return cluster.Addresses(), func() {
		check(cluster.Close())
		check(os.RemoveAll(dir))
	}
}

// connect returns a client of a new cluster. Calling stop closes both.
func connect() (c *client.Client, stop func()) {
	addresses, stopCluster := startCluster()
	c, err := client.New(addresses, client.Options{})
	check(err)
	return c, func() {
		c.Close()
		stopCluster()
	}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

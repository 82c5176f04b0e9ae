package kv

import (
	"context"

	"github.com/graftdb/graft/bench/internal/members"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

type graftCluster struct{ *members.Cluster }

func startGraft(ctx context.Context, env suite.Env, dir string) (cluster, error) {
	c, err := members.Start(ctx, env, dir, memberCount)
	return graftCluster{c}, err
}

func (c graftCluster) connect(members ...int) (store, error) {
	var addresses []string
	for _, i := range members {
		addresses = append(addresses, c.Addresses()[i])
	}
	s, err := client.New(addresses, client.Options{NoDiscovery: true})
	return graftStore{s}, err
}

// A graftStore keeps each record as a node with a key and one property.
type graftStore struct{ *client.Client }

const valueProperty = "value"

func (s graftStore) put(ctx context.Context, key string, value []byte) error {
	var b client.Batch
	b.PutNode(key, client.Props{valueProperty: value})
	_, err := s.Write(ctx, &b)
	return err
}

func (s graftStore) putThroughFailover(ctx context.Context, key string, value []byte) error {
	return s.put(ctx, key, value)
}

func (s graftStore) get(ctx context.Context, key string) ([]byte, error) {
	node, err := s.Node(ctx, client.Key(key))
	return valueOf(node), err
}

func (s graftStore) scan(ctx context.Context, visit func(string, []byte)) error {
	for node, err := range s.Nodes(ctx, "") {
		if err != nil {
			return err
		}
		visit(node.Key, valueOf(node))
	}
	return nil
}

func valueOf(node graph.Node) []byte {
	value, _ := node.Properties[valueProperty].AsBytes()
	return value
}

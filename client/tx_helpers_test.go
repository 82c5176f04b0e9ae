package client

import (
	"context"
	"iter"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
)

func connectTo(t testing.TB, options Options, addresses ...string) *Client {
	t.Helper()
	c, err := New(addresses, options)
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

// startReal returns a client of a real cluster of one.
func startReal(t testing.TB, adjust ...func(*server.Config)) *Client {
	t.Helper()
	return connectTo(t, Options{}, testcluster.Start(t, 1, adjust...).Addresses()...)
}

// patiently returns a context that ends only if the test is stuck.
func patiently(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func batchOf(build func(*Batch)) *Batch {
	var b Batch
	build(&b)
	return &b
}

func commit(t testing.TB, c *Client, build func(*Batch)) Result {
	t.Helper()
	result, err := c.Write(patiently(t), batchOf(build))
	must(t, err)
	return result
}

func stage(tx *Tx, build func(*Batch)) error {
	_, err := tx.Write(batchOf(build))
	return err
}

// addOne reads a property, and writes back one more.
func addOne(tx *Tx, key, name string) error {
	value, err := tx.Property(Key(key), name)
	if err != nil {
		return err
	}
	n, _ := value.AsInt()
	return stage(tx, func(b *Batch) { b.Set(Key(key), Props{name: n + 1}) })
}

func wantNumber(t testing.TB, c *Client, key, name string, want int64) {
	t.Helper()
	node, err := c.Node(t.Context(), Key(key))
	must(t, err)
	if got, _ := node.Properties[name].AsInt(); got != want {
		t.Errorf("%s.%s is %d, want %d", key, name, got, want)
	}
}

func wantCount(t testing.TB, c *Client, scope graph.Scope, want uint64) {
	t.Helper()
	if got, err := c.Count(t.Context(), scope); got != want || err != nil {
		t.Errorf("%+v has %d elements, want %d: %v", scope, got, want, err)
	}
}

func collect[E any](elements iter.Seq2[E, error]) (all []E, err error) {
	for element, err := range elements {
		if err != nil {
			return nil, err
		}
		all = append(all, element)
	}
	return all, nil
}

func length[E any](elements iter.Seq2[E, error]) (int, error) {
	all, err := collect(elements)
	return len(all), err
}

func keysOf(t testing.TB, nodes iter.Seq2[graph.Node, error]) (keys string) {
	t.Helper()
	for node, err := range nodes {
		must(t, err)
		keys += node.Key
	}
	return keys
}

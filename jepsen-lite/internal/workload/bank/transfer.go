package bank

import (
	"context"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

func (t transfer) inTransaction(ctx context.Context, c *client.Client) error {
	return c.Update(ctx, func(tx *client.Tx) error {
		b, err := t.plan(tx.Node, false)
		if err == nil {
			_, err = tx.Write(b)
		}
		return err
	})
}

func (t transfer) guarded(ctx context.Context, c *client.Client) error {
	b, err := t.plan(func(node client.NodeRef) (graph.Node, error) { return c.Node(ctx, node, client.Session) }, true)
	if err == nil {
		_, err = c.Write(ctx, b)
	}
	return err
}

// plan reads both accounts, and returns a batch that sets both. It refuses to
// move nothing, which would pass for a write and need no commit.
func (t transfer) plan(read func(client.NodeRef) (graph.Node, error), guard bool) (*client.Batch, error) {
	var b client.Batch
	refs := [2]client.NodeRef{client.Key(key(t.From)), client.Key(key(t.To))}
	var balances [2]int64
	for i, ref := range refs {
		node, err := read(ref)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", client.ErrNotCommitted, err)
		}
		if balances[i] = balance(node); guard {
			b.RequireEqual(ref, property, balances[i])
		}
	}
	amount := min(t.AtMost, balances[0])
	if amount <= 0 {
		return nil, fmt.Errorf("%w: %s is empty", client.ErrNotCommitted, key(t.From))
	}
	b.Set(refs[0], client.Props{property: balances[0] - amount})
	b.Set(refs[1], client.Props{property: balances[1] + amount})
	return &b, nil
}

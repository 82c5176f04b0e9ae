package client

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/graftdb/graft/graph"
)

// Nodes yields the nodes that have the label, or all nodes if it is empty.
//
// Like every iterator of elements, it reads anew each time it is ranged over, from one
// revision. An error is the last thing that it yields. It retries only until it
// has yielded an element.
func (c *Client) Nodes(ctx context.Context, label string, options ...ReadOption) iter.Seq2[graph.Node, error] {
	return listNodes(label).from(ctx, c, options)
}

// EdgesOf yields edges of a node. With graph.Both a self loop comes once.
func (c *Client) EdgesOf(ctx context.Context, node NodeRef, follow Follow, options ...ReadOption) iter.Seq2[graph.Edge, error] {
	return listEdges(node, follow).from(ctx, c, options)
}

// Neighbors yields the distinct nodes within depth hops of a node, nearest
// first, without the node itself.
func (c *Client) Neighbors(ctx context.Context, node NodeRef, follow Follow, depth int, options ...ReadOption) iter.Seq2[graph.Node, error] {
	return listNeighbors(node, follow, depth).from(ctx, c, options)
}

// from reads the listing in a call of its own.
func (l listing[R, M, E]) from(ctx context.Context, c *Client, options []ReadOption) iter.Seq2[E, error] {
	level := c.level(&l.arguments, options)
	return func(yield func(E, error) bool) {
		var none E
		if l.err != nil {
			yield(none, wrapError(l.err))
			return
		}
		yielded := false
		// drain returns nil also when the iteration has ended early.
		drain := func(ctx context.Context, m *member) error {
			stream, err := l.open(ctx, m.rpc, c.readOptions(level))
			if err != nil {
				return err
			}
			for first := true; ; first = false {
				response, err := stream.Recv()
				if errors.Is(err, io.EOF) {
					return nil
				} else if err != nil {
					return err
				}
				m.heard.Store(true)
				if first { // Later ones repeat it, and would make it seem more recent than it is.
					c.saw(level, l.position(response))
				}
				yielded = yielded || len(l.elements(response)) > 0
				if !l.yieldPage(response, yield) {
					return nil
				}
			}
		}
		r := retrier{client: c, route: toFollower}
		err := r.run(ctx, func(m *member) *failure {
			f := m.attempt(ctx, func(ctx context.Context) error { return drain(ctx, m) })
			if f != nil {
				f.final = yielded
			}
			return f
		})
		if err != nil {
			yield(none, err)
		}
	}
}

package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"

	"google.golang.org/grpc"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// Nodes yields the nodes that have the label, or all nodes if it is empty.
//
// Like every iterator here, it reads anew each time it is ranged over, from one
// revision. An error is the last thing that it yields. It retries only until it
// has yielded an element.
func (c *Client) Nodes(ctx context.Context, label string, options ...ReadOption) iter.Seq2[graph.Node, error] {
	var a arguments
	if label != "" {
		a.name("label", label)
	}
	return scan(ctx, c, &a, options,
		func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_ScanNodesClient, error) {
			return rpc.ScanNodes(ctx, &graftv1.ScanNodesRequest{Options: o, Label: label})
		},
		func(m *graftv1.ScanNodesResponse) (*graftv1.Position, []*graftv1.Node) {
			return m.GetPosition(), m.GetNodes()
		},
		wire.ToNode)
}

// Edges yields edges of a node. With graph.Both a self loop comes once.
func (c *Client) Edges(ctx context.Context, node NodeRef, follow Follow, options ...ReadOption) iter.Seq2[graph.Edge, error] {
	var a arguments
	start, filter := a.node(node), a.filter(follow)
	return scan(ctx, c, &a, options,
		func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_ScanEdgesClient, error) {
			return rpc.ScanEdges(ctx, &graftv1.ScanEdgesRequest{Options: o, Node: start, Filter: filter})
		},
		func(m *graftv1.ScanEdgesResponse) (*graftv1.Position, []*graftv1.Edge) {
			return m.GetPosition(), m.GetEdges()
		},
		wire.ToEdge)
}

// Neighbors yields the distinct nodes within depth hops of a node, nearest
// first, without the node itself.
func (c *Client) Neighbors(ctx context.Context, node NodeRef, follow Follow, depth int, options ...ReadOption) iter.Seq2[graph.Node, error] {
	var a arguments
	if depth < 1 {
		a.check(fmt.Errorf("%w: the depth is %d; make it at least 1", graph.ErrInvalid, depth))
	}
	start, filter, hops := a.node(node), a.filter(follow), uint32(min(uint64(depth), math.MaxUint32))
	return scan(ctx, c, &a, options,
		func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_NeighborsClient, error) {
			return rpc.Neighbors(ctx, &graftv1.NeighborsRequest{Options: o, Node: start, Filter: filter, Depth: hops})
		},
		func(m *graftv1.NeighborsResponse) (*graftv1.Position, []*graftv1.Node) {
			return m.GetPosition(), m.GetNodes()
		},
		wire.ToNode)
}

// scan iterates over a stream of responses R, whose messages M become elements E.
func scan[R, M, E any](
	ctx context.Context, c *Client, a *arguments, options []ReadOption,
	open func(context.Context, graftv1.GraftClient, *graftv1.ReadOptions) (grpc.ServerStreamingClient[R], error),
	unpack func(*R) (*graftv1.Position, []M),
	convert func(M) (E, error),
) iter.Seq2[E, error] {
	level := c.level(a, options)
	return func(yield func(E, error) bool) {
		var none E
		if a.err != nil {
			yield(none, wrapError(a.err))
			return
		}
		yielded := false
		// drain returns nil also when the iteration has ended early.
		drain := func(ctx context.Context, m *member) error {
			stream, err := open(ctx, m.rpc, c.readOptions(level))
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
				position, messages := unpack(response)
				if first { // Later ones repeat it, and would make it seem more recent than it is.
					c.saw(level, position)
				}
				for _, message := range messages {
					yielded = true
					if element, err := convert(message); !yield(element, err) || err != nil {
						return nil
					}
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

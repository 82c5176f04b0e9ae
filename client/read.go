package client

import (
	"context"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// Follow selects edges of a node. The zero value is all outgoing ones.
type Follow struct {
	Direction graph.Direction
	Types     []string // empty for all
}

// Node returns a node, or fails with graph.ErrNotFound.
func (c *Client) Node(ctx context.Context, node NodeRef, options ...ReadOption) (graph.Node, error) {
	var a arguments
	level := c.level(&a, options)
	reply, err := c.lookUp(ctx, &a, getNodeField, &graftv1.GetNodeRequest{Options: c.readOptions(level), Node: a.node(node)})
	if err != nil {
		return graph.Node{}, err
	}
	c.saw(level, reply.GetGetNode().GetPosition())
	return wire.ToNode(reply.GetGetNode().GetNode())
}

// Edge returns an edge, or fails with graph.ErrNotFound.
func (c *Client) Edge(ctx context.Context, id graph.EdgeID, options ...ReadOption) (graph.Edge, error) {
	var a arguments
	level := c.level(&a, options)
	reply, err := c.lookUp(ctx, &a, getEdgeField, &graftv1.GetEdgeRequest{Options: c.readOptions(level), Id: uint64(id)})
	if err != nil {
		return graph.Edge{}, err
	}
	c.saw(level, reply.GetGetEdge().GetPosition())
	return wire.ToEdge(reply.GetGetEdge().GetEdge())
}

// Sync reads nothing but the position that a read would see, and moves the
// session up to it.
func (c *Client) Sync(ctx context.Context, options ...ReadOption) (Position, error) {
	var a arguments
	level := c.level(&a, options)
	reply, err := c.lookUp(ctx, &a, getPositionField, &graftv1.GetPositionRequest{Options: c.readOptions(level)})
	if err != nil {
		return Position{}, err
	}
	c.saw(level, reply.GetGetPosition().GetPosition())
	return toPosition(reply.GetGetPosition().GetPosition()), nil
}

func (c *Client) lookUp(ctx context.Context, a *arguments, field protowire.Number, request proto.Message) (*graftv1.Reply, error) {
	if a.err != nil {
		return nil, wrapError(a.err)
	}
	var reply *graftv1.Reply
	r := retrier{client: c, route: toFollower}
	err := r.run(ctx, func(m *member) (f *failure) {
		reply, f = c.multiplex(ctx, m, field, request, nil)
		return f
	})
	if err != nil {
		return nil, err
	}
	return reply, nil
}

// PathOptions says which paths ShortestPath considers, and how it measures them.
// The zero value counts outgoing edges of any type.
type PathOptions struct {
	Follow Follow
	// Weight, if set, is the edge property whose sum is to be least. Edges without it are not followed.
	Weight string
}

// ShortestPath returns a shortest path, or fails with ErrNoPath if none joins the nodes.
func (c *Client) ShortestPath(ctx context.Context, from, to NodeRef, path PathOptions, options ...ReadOption) (graph.Path, error) {
	var a arguments
	level := c.level(&a, options)
	request := a.pathRequest(from, to, path)
	request.Options = c.readOptions(level)
	if a.err != nil {
		return graph.Path{}, wrapError(a.err)
	}
	response, err := unary(ctx, c, toFollower, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.ShortestPathResponse, error) {
		return rpc.ShortestPath(ctx, request)
	})
	if err != nil {
		return graph.Path{}, err
	}
	c.saw(level, response.GetPosition())
	return toPath(response)
}

func (a *arguments) pathRequest(from, to NodeRef, path PathOptions) *graftv1.ShortestPathRequest {
	return &graftv1.ShortestPathRequest{FromNode: a.node(from), ToNode: a.node(to), Filter: a.filter(path.Follow), Weight: a.optionalName("weight property", path.Weight)}
}

func toPath(response *graftv1.ShortestPathResponse) (path graph.Path, err error) {
	path.Cost = response.GetCost()
	if path.Nodes, err = convertAll(response.GetNodes(), wire.ToNode); err != nil {
		return graph.Path{}, err
	}
	if path.Edges, err = convertAll(response.GetEdges(), wire.ToEdge); err != nil {
		return graph.Path{}, err
	}
	return path, nil
}

// Count returns the number of nodes with a label, or of edges of a type, in
// constant time. An empty name counts all nodes, or all edges.
func (c *Client) Count(ctx context.Context, scope graph.Scope, options ...ReadOption) (uint64, error) {
	var a arguments
	level := c.level(&a, options)
	request := &graftv1.CountRequest{Options: c.readOptions(level), Scope: a.scope(scope)}
	if a.err != nil {
		return 0, wrapError(a.err)
	}
	response, err := unary(ctx, c, toFollower, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.CountResponse, error) {
		return rpc.Count(ctx, request)
	})
	if err != nil {
		return 0, err
	}
	c.saw(level, response.GetPosition())
	return response.GetCount(), nil
}

func convertAll[M, E any](messages []M, convert func(M) (E, error)) ([]E, error) {
	elements := make([]E, len(messages))
	for i, m := range messages {
		var err error
		if elements[i], err = convert(m); err != nil {
			return nil, err
		}
	}
	return elements, nil
}

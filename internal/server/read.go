package server

import (
	"context"
	"errors"
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo"
	"github.com/graftdb/graft/internal/batch"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/storage"
)

func (s *service) view(ctx context.Context, options *graftv1.ReadOptions) (*storage.View, error) {
	switch level := options.GetLevel(); level {
	case graftv1.ReadLevel_READ_LEVEL_UNSPECIFIED, graftv1.ReadLevel_READ_LEVEL_LINEARIZABLE:
		return s.node.ReadLinearizable(ctx)
	case graftv1.ReadLevel_READ_LEVEL_SESSION:
		return s.node.ReadSession(ctx, options.GetAfter().GetHistory(), options.GetAfter().GetRevision())
	case graftv1.ReadLevel_READ_LEVEL_STALE:
		return s.node.ReadStale()
	default:
		return nil, fmt.Errorf("%w: read level %d is not linearizable, session or stale", graph.ErrInvalid, level)
	}
}

// read runs answer on a view at the requested level.
func (s *service) read(ctx context.Context, options *graftv1.ReadOptions, answer func(storage.Reader, *graftv1.Position) error) error {
	view, err := s.view(ctx, options)
	if err != nil {
		return toFailure(err)
	}
	defer view.Release()
	position := &graftv1.Position{History: view.Position().History, Revision: view.Position().Revision}
	if err := answer(view.Reader, position); err != nil {
		f := toFailure(err)
		f.Detail.Position = position
		return f
	}
	return nil
}

func nodeMessage(r storage.Reader, id graph.NodeID) (*graftv1.Node, error) {
	node, err := r.Node(id)
	return wire.FromNode(node), err
}

func edgeMessage(r storage.Reader, id graph.EdgeID) (*graftv1.Edge, error) {
	edge, err := r.Edge(id)
	return wire.FromEdge(edge), err
}

func (s *service) GetPosition(ctx context.Context, req *graftv1.GetPositionRequest) (*graftv1.GetPositionResponse, error) {
	resp := &graftv1.GetPositionResponse{}
	return resp, s.read(ctx, req.GetOptions(), func(_ storage.Reader, position *graftv1.Position) error {
		resp.Position = position
		return nil
	})
}

func (s *service) GetNode(ctx context.Context, req *graftv1.GetNodeRequest) (*graftv1.GetNodeResponse, error) {
	resp := &graftv1.GetNodeResponse{}
	return resp, s.read(ctx, req.GetOptions(), func(r storage.Reader, position *graftv1.Position) error {
		id, err := batch.FindNode(r, req.GetNode())
		if err == nil {
			resp.Position = position
			resp.Node, err = nodeMessage(r, id)
		}
		return err
	})
}

func (s *service) GetEdge(ctx context.Context, req *graftv1.GetEdgeRequest) (*graftv1.GetEdgeResponse, error) {
	resp := &graftv1.GetEdgeResponse{}
	return resp, s.read(ctx, req.GetOptions(), func(r storage.Reader, position *graftv1.Position) (err error) {
		resp.Position = position
		resp.Edge, err = edgeMessage(r, graph.EdgeID(req.GetId()))
		return err
	})
}

// findStart resolves where a traversal begins, and what it follows.
func findStart(r storage.Reader, ref *graftv1.NodeRef, filter *graftv1.EdgeFilter) (graph.NodeID, algo.Filter, error) {
	direction, err := wire.ToDirection(filter.GetDirection())
	if err != nil {
		return 0, algo.Filter{}, err
	}
	id, err := batch.FindNode(r, ref)
	return id, algo.Filter{Direction: direction, Types: filter.GetTypes()}, err
}

func (s *service) ShortestPath(ctx context.Context, req *graftv1.ShortestPathRequest) (*graftv1.ShortestPathResponse, error) {
	resp := &graftv1.ShortestPathResponse{}
	return resp, s.read(ctx, req.GetOptions(), func(r storage.Reader, position *graftv1.Position) error {
		path, err := findPath(ctx, r, req)
		resp.Position, resp.Cost = position, path.Cost
		resp.Nodes, resp.Edges = make([]*graftv1.Node, len(path.Nodes)), make([]*graftv1.Edge, len(path.Edges))
		for i := 0; i < len(path.Nodes) && err == nil; i++ {
			resp.Nodes[i], err = nodeMessage(r, path.Nodes[i])
		}
		for i := 0; i < len(path.Edges) && err == nil; i++ {
			resp.Edges[i], err = edgeMessage(r, path.Edges[i])
		}
		return err
	})
}

func findPath(ctx context.Context, r storage.Reader, req *graftv1.ShortestPathRequest) (path algo.Path, err error) {
	from, filter, err := findStart(r, req.GetFrom(), req.GetFilter())
	if err != nil {
		return path, err
	}
	to, err := batch.FindNode(r, req.GetTo())
	if err != nil {
		return path, err
	}
	if req.GetWeight() == "" {
		path, err = algo.FewestHops(ctx, r, from, to, filter)
	} else {
		path, err = algo.LeastWeight(ctx, r, from, to, filter, req.GetWeight())
	}
	if errors.Is(err, algo.ErrNoPath) {
		err = fmt.Errorf("from the %s to the %s: %w", batch.DescribeNode(req.GetFrom()), batch.DescribeNode(req.GetTo()), err)
	}
	return path, err
}

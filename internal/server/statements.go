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

// A reading answers reads from one graph, for a call of their own or for a
// transaction.
type reading struct {
	storage.Reader
	ctx      context.Context
	position *graftv1.Position // nil in a transaction
	release  func()            // ends the Reader early; nil in a transaction too
}

func (r reading) nodeMessage(id graph.NodeID) (*graftv1.Node, error) {
	node, err := r.Node(id)
	return wire.FromNode(node), err
}

func (r reading) edgeMessage(id graph.EdgeID) (*graftv1.Edge, error) {
	edge, err := r.Edge(id)
	return wire.FromEdge(edge), err
}

func (r reading) getPosition(*graftv1.GetPositionRequest) (*graftv1.GetPositionResponse, error) {
	return &graftv1.GetPositionResponse{Position: r.position}, nil
}

func (r reading) getNode(req *graftv1.GetNodeRequest) (*graftv1.GetNodeResponse, error) {
	id, err := batch.FindNode(r.Reader, req.GetNode())
	if err != nil {
		return nil, err
	}
	node, err := r.nodeMessage(id)
	return &graftv1.GetNodeResponse{Position: r.position, Node: node}, err
}

func (r reading) getEdge(req *graftv1.GetEdgeRequest) (*graftv1.GetEdgeResponse, error) {
	edge, err := r.edgeMessage(graph.EdgeID(req.GetId()))
	return &graftv1.GetEdgeResponse{Position: r.position, Edge: edge}, err
}

func (r reading) getProperty(req *graftv1.GetPropertyRequest) (*graftv1.GetPropertyResponse, error) {
	value, err := batch.Property(r.Reader, req.GetElement(), req.GetName())
	return &graftv1.GetPropertyResponse{Value: wire.FromValue(value)}, err
}

func (r reading) count(req *graftv1.CountRequest) (*graftv1.CountResponse, error) {
	return &graftv1.CountResponse{Position: r.position, Count: uint64(r.Count(wire.ToScope(req.GetScope())))}, nil
}

func (r reading) getSchema(*graftv1.GetSchemaRequest) (*graftv1.GetSchemaResponse, error) {
	resp := &graftv1.GetSchemaResponse{Position: r.position}
	for _, d := range r.Schema() {
		resp.Definitions = append(resp.Definitions, &graftv1.DefinitionStatus{Definition: wire.FromDefinition(d.Definition), Built: d.Built})
	}
	return resp, nil
}

// findStart resolves where a traversal begins, and what it follows.
func (r reading) findStart(ref *graftv1.NodeRef, filter *graftv1.EdgeFilter) (graph.NodeID, algo.Filter, error) {
	direction, err := wire.ToDirection(filter.GetDirection())
	if err != nil {
		return 0, algo.Filter{}, err
	}
	id, err := batch.FindNode(r.Reader, ref)
	return id, algo.Filter{Direction: direction, Types: filter.GetTypes()}, err
}

func (r reading) shortestPath(req *graftv1.ShortestPathRequest) (*graftv1.ShortestPathResponse, error) {
	path, err := r.findPath(req)
	resp := &graftv1.ShortestPathResponse{
		Position: r.position, Cost: path.Cost, Nodes: make([]*graftv1.Node, len(path.Nodes)), Edges: make([]*graftv1.Edge, len(path.Edges)),
	}
	for i := 0; i < len(path.Nodes) && err == nil; i++ {
		resp.Nodes[i], err = r.nodeMessage(path.Nodes[i])
	}
	for i := 0; i < len(path.Edges) && err == nil; i++ {
		resp.Edges[i], err = r.edgeMessage(path.Edges[i])
	}
	return resp, err
}

func (r reading) findPath(req *graftv1.ShortestPathRequest) (path algo.Path, err error) {
	from, filter, err := r.findStart(req.GetFromNode(), req.GetFilter())
	if err != nil {
		return path, err
	}
	to, err := batch.FindNode(r.Reader, req.GetToNode())
	if err != nil {
		return path, err
	}
	if req.GetWeight() == "" {
		path, err = algo.FewestHops(r.ctx, r.Reader, from, to, filter)
	} else {
		path, err = algo.LeastWeight(r.ctx, r.Reader, from, to, filter, req.GetWeight())
	}
	if errors.Is(err, algo.ErrNoPath) {
		err = fmt.Errorf("from the %s to the %s: %w", batch.DescribeNode(req.GetFromNode()), batch.DescribeNode(req.GetToNode()), err)
	}
	return path, err
}

package server

import (
	"iter"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo"
	"github.com/graftdb/graft/internal/wire"
)

// pageBytes is roughly the size of one message of a stream.
const pageBytes = 128 << 10

// A scan visits elements until visit fails.
type scan[ID any] func(visit func(ID) error) error

// scanOf visits the first limit of ids, or all if that is 0.
func scanOf[ID, From ~uint64](ids iter.Seq[From], limit uint64) scan[ID] {
	return func(visit func(ID) error) error {
		var visited uint64
		for id := range ids {
			visited++
			if err := visit(ID(id)); err != nil || visited == limit {
				return err
			}
		}
		return nil
	}
}

// streamPages sends what a scan visits, many to a message, and at least one message.
func streamPages[ID any, M proto.Message](elements scan[ID], message func(ID) (M, error), send func([]M) error) error {
	var page []M
	size, sent := 0, false
	err := elements(func(id ID) error {
		m, err := message(id)
		page, size = append(page, m), size+proto.Size(m)
		if err == nil && size >= pageBytes {
			err = send(page)
			page, size, sent = nil, 0, true
		}
		return err
	})
	if err == nil && (len(page) > 0 || !sent) {
		return send(page)
	}
	return err
}

func (r reading) scanNodes(req *graftv1.ScanNodesRequest, send func(*graftv1.ScanNodesResponse) error) error {
	var nodes iter.Seq[graph.NodeID]
	if req.GetLabel() == "" {
		nodes = r.Nodes()
	} else {
		nodes = r.NodesLabelled(req.GetLabel())
	}
	return streamPages(scanOf[graph.NodeID](nodes, 0), r.nodeMessage, func(page []*graftv1.Node) error {
		return send(&graftv1.ScanNodesResponse{Position: r.position, Nodes: page})
	})
}

func (r reading) edgesOf(req *graftv1.EdgesOfRequest, send func(*graftv1.EdgesOfResponse) error) error {
	id, filter, err := r.findStart(req.GetNode(), req.GetFilter())
	if err != nil {
		return err
	}
	edges := func(visit func(graph.EdgeID) error) error { return algo.Edges(r.ctx, r.Reader, id, filter, visit) }
	return streamPages(edges, r.edgeMessage, func(page []*graftv1.Edge) error {
		return send(&graftv1.EdgesOfResponse{Position: r.position, Edges: page})
	})
}

func (r reading) neighbors(req *graftv1.NeighborsRequest, send func(*graftv1.NeighborsResponse) error) error {
	id, filter, err := r.findStart(req.GetNode(), req.GetFilter())
	if err != nil {
		return err
	}
	nodes := func(visit func(graph.NodeID) error) error {
		return algo.Neighbors(r.ctx, r.Reader, id, filter, max(req.GetDepth(), 1), visit)
	}
	return streamPages(nodes, r.nodeMessage, func(page []*graftv1.Node) error {
		return send(&graftv1.NeighborsResponse{Position: r.position, Nodes: page})
	})
}

func (r reading) find(req *graftv1.FindRequest, send func(*graftv1.FindResponse) error) error {
	query, err := wire.ToQuery(req)
	if err != nil {
		return err
	}
	ids, err := r.Find(r.ctx, query)
	if err != nil {
		return err
	}
	if query.Scope.Edges {
		return streamPages(scanOf[graph.EdgeID](ids, req.GetLimit()), r.edgeMessage, func(page []*graftv1.Edge) error {
			return send(&graftv1.FindResponse{Position: r.position, Edges: page})
		})
	}
	return streamPages(scanOf[graph.NodeID](ids, req.GetLimit()), r.nodeMessage, func(page []*graftv1.Node) error {
		return send(&graftv1.FindResponse{Position: r.position, Nodes: page})
	})
}

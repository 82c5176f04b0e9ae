package server

import (
	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo"
	"github.com/graftdb/graft/storage"
)

// pageBytes is roughly the size of one message of a stream.
const pageBytes = 128 << 10

// streamPages sends the elements that scan visits, many to a message, and at
// least one message.
func streamPages[ID any, M proto.Message](
	r storage.Reader, scan func(visit func(ID) error) error, message func(storage.Reader, ID) (M, error), send func([]M) error,
) error {
	var page []M
	size, sent := 0, false
	err := scan(func(id ID) error {
		m, err := message(r, id)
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

func (s *service) ScanNodes(req *graftv1.ScanNodesRequest, stream graftv1.Graft_ScanNodesServer) error {
	return s.read(stream.Context(), req.GetOptions(), func(r storage.Reader, position *graftv1.Position) error {
		nodes := r.Nodes()
		if req.GetLabel() != "" {
			nodes = r.NodesLabelled(req.GetLabel())
		}
		scan := func(visit func(graph.NodeID) error) error {
			for id := range nodes {
				if err := visit(id); err != nil {
					return err
				}
			}
			return nil
		}
		return streamPages(r, scan, nodeMessage, func(page []*graftv1.Node) error {
			return stream.Send(&graftv1.ScanNodesResponse{Position: position, Nodes: page})
		})
	})
}

func (s *service) ScanEdges(req *graftv1.ScanEdgesRequest, stream graftv1.Graft_ScanEdgesServer) error {
	return s.read(stream.Context(), req.GetOptions(), func(r storage.Reader, position *graftv1.Position) error {
		id, filter, err := findStart(r, req.GetNode(), req.GetFilter())
		if err != nil {
			return err
		}
		scan := func(visit func(graph.EdgeID) error) error { return algo.Edges(stream.Context(), r, id, filter, visit) }
		return streamPages(r, scan, edgeMessage, func(page []*graftv1.Edge) error {
			return stream.Send(&graftv1.ScanEdgesResponse{Position: position, Edges: page})
		})
	})
}

func (s *service) Neighbors(req *graftv1.NeighborsRequest, stream graftv1.Graft_NeighborsServer) error {
	return s.read(stream.Context(), req.GetOptions(), func(r storage.Reader, position *graftv1.Position) error {
		id, filter, err := findStart(r, req.GetNode(), req.GetFilter())
		if err != nil {
			return err
		}
		scan := func(visit func(graph.NodeID) error) error {
			return algo.Neighbors(stream.Context(), r, id, filter, max(req.GetDepth(), 1), visit)
		}
		return streamPages(r, scan, nodeMessage, func(page []*graftv1.Node) error {
			return stream.Send(&graftv1.NeighborsResponse{Position: position, Nodes: page})
		})
	})
}

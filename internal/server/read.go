package server

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

func (s *service) view(ctx context.Context, options *graftv1.ReadOptions) (*storage.View, error) {
	if bound := options.GetMaxStalenessNanos(); bound > 0 {
		if options.GetLevel() != graftv1.ReadLevel_READ_LEVEL_STALE {
			return nil, fmt.Errorf("%w: only a stale read takes a bound on its staleness; set that level, or no bound", graph.ErrInvalid)
		}
		return s.node.ReadWithin(ctx, time.Duration(min(bound, math.MaxInt64)))
	}
	switch level := options.GetLevel(); {
	case isLinearizable(options):
		return s.linearizableView(ctx)
	case level == graftv1.ReadLevel_READ_LEVEL_SESSION:
		return s.node.ReadSession(ctx, options.GetAfter().GetHistory(), options.GetAfter().GetRevision())
	case level == graftv1.ReadLevel_READ_LEVEL_STALE:
		return s.node.ReadStale()
	default:
		return nil, fmt.Errorf("%w: read level %d is not linearizable, session or stale", graph.ErrInvalid, level)
	}
}

func isLinearizable(options *graftv1.ReadOptions) bool {
	level := options.GetLevel()
	return level == graftv1.ReadLevel_READ_LEVEL_UNSPECIFIED || level == graftv1.ReadLevel_READ_LEVEL_LINEARIZABLE
}

type quorumCheckKey struct{}

// sharingQuorumCheck returns a context for linearizable reads that have all arrived already.
// The first waits for the member to catch up; that serves the rest, as a store never goes back.
func (s *service) sharingQuorumCheck(ctx context.Context) context.Context {
	return context.WithValue(ctx, quorumCheckKey{}, sync.OnceValue(func() error {
		view, err := s.node.ReadLinearizable(ctx)
		if err == nil {
			view.Release()
		}
		return err
	}))
}

func (s *service) linearizableView(ctx context.Context) (*storage.View, error) {
	check, shared := ctx.Value(quorumCheckKey{}).(func() error)
	if !shared {
		return s.node.ReadLinearizable(ctx)
	}
	if err := check(); err != nil {
		return nil, err
	}
	return s.node.ReadStale()
}

func toPosition(p storage.Position) *graftv1.Position {
	return &graftv1.Position{History: p.History, Revision: p.Revision}
}

type readRequest interface {
	proto.Message
	GetOptions() *graftv1.ReadOptions
}

// readPages runs read on a view at the requested level.
func readPages[Request readRequest, Send any](ctx context.Context, s *service, read func(reading, Request, Send) error, req Request, send Send) error {
	if err := s.admission.checkRequest(req, proto.Size(req)); err != nil {
		return writeFailure(err, graftv1.Outcome_OUTCOME_UNSPECIFIED) // a read has none
	}
	view, err := s.view(ctx, req.GetOptions())
	if err != nil {
		return toFailure(err)
	}
	defer view.Release()
	r := reading{view.Reader, ctx, toPosition(view.Position()), view.Release}
	if err := read(r, req, send); err != nil {
		f := toFailure(err)
		f.Detail.Position = r.position
		return f
	}
	return nil
}

// readOnce is readPages for a read with one answer.
func readOnce[Request readRequest, Response any](
	ctx context.Context, s *service, read func(reading, Request) (Response, error), req Request,
) (resp Response, err error) {
	err = readPages(ctx, s, func(r reading, req Request, _ struct{}) (err error) {
		resp, err = read(r, req)
		return err
	}, req, struct{}{})
	return resp, err
}

func (s *service) GetPosition(ctx context.Context, req *graftv1.GetPositionRequest) (_ *graftv1.GetPositionResponse, err error) {
	defer s.metrics.countMultiplexed(ctx, "GetPosition", &err)
	return readOnce(ctx, s, reading.getPosition, req)
}

func (s *service) GetNode(ctx context.Context, req *graftv1.GetNodeRequest) (_ *graftv1.GetNodeResponse, err error) {
	defer s.metrics.countMultiplexed(ctx, "GetNode", &err)
	return readOnce(ctx, s, reading.getNode, req)
}

func (s *service) GetEdge(ctx context.Context, req *graftv1.GetEdgeRequest) (_ *graftv1.GetEdgeResponse, err error) {
	defer s.metrics.countMultiplexed(ctx, "GetEdge", &err)
	return readOnce(ctx, s, reading.getEdge, req)
}

func (s *service) ShortestPath(ctx context.Context, req *graftv1.ShortestPathRequest) (*graftv1.ShortestPathResponse, error) {
	return readOnce(ctx, s, reading.shortestPath, req)
}

func (s *service) Count(ctx context.Context, req *graftv1.CountRequest) (*graftv1.CountResponse, error) {
	return readOnce(ctx, s, reading.count, req)
}

func (s *service) GetSchema(ctx context.Context, req *graftv1.GetSchemaRequest) (*graftv1.GetSchemaResponse, error) {
	return readOnce(ctx, s, reading.getSchema, req)
}

func (s *service) ScanNodes(req *graftv1.ScanNodesRequest, stream graftv1.Graft_ScanNodesServer) error {
	return readPages(stream.Context(), s, reading.scanNodes, req, stream.Send)
}

func (s *service) EdgesOf(req *graftv1.EdgesOfRequest, stream graftv1.Graft_EdgesOfServer) error {
	return readPages(stream.Context(), s, reading.edgesOf, req, stream.Send)
}

func (s *service) Neighbors(req *graftv1.NeighborsRequest, stream graftv1.Graft_NeighborsServer) error {
	return readPages(stream.Context(), s, reading.neighbors, req, stream.Send)
}

func (s *service) Find(req *graftv1.FindRequest, stream graftv1.Graft_FindServer) error {
	return readPages(stream.Context(), s, reading.find, req, stream.Send)
}

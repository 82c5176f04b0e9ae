package server

import (
	"context"
	"errors"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

func (s *service) Define(ctx context.Context, req *graftv1.DefineRequest) (*graftv1.DefineResponse, error) {
	return onLeader(ctx, s, req, graftv1.GraftClient.Define, func() (*graftv1.DefineResponse, error) {
		outcome, err := s.transactions.Define(ctx, wire.ToDefinition(req.GetDefinition()))
		return &graftv1.DefineResponse{Position: positionOf(outcome)}, asRefusal(err)
	})
}

func (s *service) Drop(ctx context.Context, req *graftv1.DropRequest) (*graftv1.DropResponse, error) {
	return onLeader(ctx, s, req, graftv1.GraftClient.Drop, func() (*graftv1.DropResponse, error) {
		outcome, dropped, err := s.transactions.Drop(ctx, req.GetName())
		return &graftv1.DropResponse{Position: positionOf(outcome), Dropped: dropped}, asRefusal(err)
	})
}

// asRefusal marks an error that the graph itself has given as final.
func asRefusal(err error) error {
	for _, refusal := range []error{graph.ErrInvalid, graph.ErrLimit, graph.ErrExists, graph.ErrConstraint, graph.ErrConflict} {
		if errors.Is(err, refusal) {
			return writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
		}
	}
	return err
}

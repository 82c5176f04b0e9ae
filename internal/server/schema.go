package server

import (
	"context"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

func (s *service) Define(ctx context.Context, req *graftv1.DefineRequest) (*graftv1.DefineResponse, error) {
	return onLeader(ctx, s, req, graftv1.GraftClient.Define, func() (*graftv1.DefineResponse, error) {
		resp, err := commitOnce(req.GetId(), nil, func(w replication.Write) (replication.Outcome, error) {
			return s.transactions.Define(ctx, wire.ToDefinition(req.GetDefinition()), w)
		})
		return &graftv1.DefineResponse{Position: resp.GetPosition()}, err
	})
}

// Drop records one result if it drops something, and otherwise none.
func (s *service) Drop(ctx context.Context, req *graftv1.DropRequest) (*graftv1.DropResponse, error) {
	drop := func(tx *storage.Tx) ([]*graftv1.OperationResult, error) {
		if dropped, err := tx.Drop(req.GetName()); !dropped {
			return nil, err
		}
		return []*graftv1.OperationResult{{}}, nil
	}
	return onLeader(ctx, s, req, graftv1.GraftClient.Drop, func() (*graftv1.DropResponse, error) {
		resp, err := commitOnce(req.GetId(), drop, func(w replication.Write) (replication.Outcome, error) { return s.node.Commit(ctx, w) })
		return &graftv1.DropResponse{Position: resp.GetPosition(), Dropped: len(resp.GetResults()) > 0}, err
	})
}

package server

import (
	"context"
	"fmt"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/batch"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

func (s *service) Write(ctx context.Context, req *graftv1.WriteRequest) (_ *graftv1.WriteResponse, err error) {
	defer s.metrics.countMultiplexed(ctx, "Write", &err)
	size := proto.Size(req)
	if size > wire.MaxWriteBytes { // which no member takes
		s.admission.refused.size.Inc()
		return nil, writeFailure(checkSize(req), graftv1.Outcome_OUTCOME_NOT_COMMITTED)
	}
	if err := s.admission.checkRequest(req, size); err != nil {
		return nil, err
	}
	if err := s.admission.enqueue(size); err != nil {
		return nil, err
	}
	defer s.admission.dequeue(size)
	run := func(tx *storage.Tx) ([]*graftv1.OperationResult, error) {
		if err := s.guard.authorizeIn(ctx, tx, auth.Writer); err != nil {
			return nil, err
		}
		if req.GetAbandon() {
			return nil, fmt.Errorf("%w: the request was abandoned before it committed", graph.ErrConflict)
		}
		return batch.Run(tx, req)
	}
	return routeWrite(ctx, s, req, graftv1.GraftClient.Write, func() (*graftv1.WriteResponse, error) {
		return commitOnce(req.GetId(), run, func(w replication.Write) (replication.Outcome, error) { return s.transactions.Commit(ctx, w) })
	})
}

func checkSize(req *graftv1.WriteRequest) error {
	if size := proto.Size(req); size > wire.MaxWriteBytes {
		return fmt.Errorf("%w: the batch has %d bytes and may have %d; split it", graph.ErrLimit, size, wire.MaxWriteBytes)
	}
	return nil
}

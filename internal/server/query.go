package server

import (
	"context"
	"errors"
	"fmt"
	"io"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

func (s *service) Query(req *graftv1.QueryRequest, stream graftv1.Graft_QueryServer) error {
	ctx, size := stream.Context(), proto.Size(req)
	if err := s.admission.checkRequest(req, size); err != nil {
		return err
	}
	request, out, err := s.prepareQuery(ctx, req, func(ctx context.Context, page *graftv1.QueryResponse) error {
		return s.sendWithin(ctx, func() error { return stream.Send(page) })
	})
	if err != nil {
		return asWriteFailure(err)
	}
	switch kind := request.Statement.Kind; {
	case kind == query.Reading:
		if err := s.readQuery(ctx, req.GetOptions(), request, out); err != nil {
			return writeFailure(err, graftv1.Outcome_OUTCOME_UNSPECIFIED) // a read has none
		}
		return nil
	case req.GetOnlyIfReading():
		return stream.Send(&graftv1.QueryResponse{WouldWrite: &graftv1.WouldWrite{Batched: kind == query.Batched}})
	}
	if err := s.admission.enqueue(size); err != nil {
		return err
	}
	defer s.admission.dequeue(size)
	return asWriteFailure(s.route(ctx,
		func() error { return s.writeQuery(ctx, req, request, out) },
		func(untilDeposed context.Context, leader replication.Leader) error {
			return relayQuery(untilDeposed, leader, req, func(page *graftv1.QueryResponse) error { return out.send(ctx, page) })
		}))
}

func (s *service) prepareQuery(ctx context.Context, req *graftv1.QueryRequest, send pageSender) (query.Request, *queryPages, error) {
	statement, err := s.queries.Prepare(ctx, req.GetText())
	if err != nil {
		return query.Request{}, nil, err
	}
	parameters := make(map[string]graph.Value, len(req.GetParameters()))
	for name, m := range req.GetParameters() {
		if parameters[name], err = wire.ToValue(m); err == nil {
			err = parameters[name].Check()
		}
		if err != nil {
			return query.Request{}, nil, fmt.Errorf("parameter %.64q: %w", name, err)
		}
	}
	out := &queryPages{send: send, columns: statement.Columns(), discard: req.GetDiscardRows()}
	return query.Request{Statement: statement, Parameters: parameters, Output: out}, out, nil
}

func (s *service) readQuery(ctx context.Context, options *graftv1.ReadOptions, request query.Request, out *queryPages) error {
	view, err := s.view(ctx, options)
	if err != nil {
		return err
	}
	out.position = toPosition(view.Position())
	result, err := s.queries.Read(ctx, request, view.Reader)
	if view.Release(); err != nil {
		f := toFailure(err)
		f.Detail.Position = out.position
		return f
	}
	return out.finish(ctx, result)
}

// writeQuery returns replication.ErrNotLeader only if the query has had no effect.
func (s *service) writeQuery(ctx context.Context, req *graftv1.QueryRequest, request query.Request, out *queryPages) error {
	if err := checkRequestID(req.GetId()); err != nil {
		return err
	}
	result, err := s.queries.Write(ctx, request, query.Once{ID: toRequestID(req.GetId()), First: req.GetFirstAttempt(), Answer: out.record})
	defer result.Release()
	out.position = toPosition(result.Position)
	if result.Recorded != nil {
		return out.replay(ctx, replication.Outcome{History: result.Position.History, Revision: result.Position.Revision, Answer: result.Recorded})
	}
	if err == nil {
		return afterCommit(out.finish(ctx, result), toPosition(result.Position))
	} else if errors.Is(err, replication.ErrNotLeader) {
		return err
	}
	f := toFailure(asWriteFailure(err))
	if batches, ok := errors.AsType[*query.BatchError](err); ok {
		f = batchFailure(batches)
	}
	if result.Position != (storage.Position{}) {
		f.Detail.Position = out.position
	}
	return f
}

func batchFailure(err *query.BatchError) failure {
	outcome := graftv1.Outcome_OUTCOME_PARTLY_COMMITTED
	if errors.Is(err, replication.ErrOutcomeUnknown) {
		outcome = graftv1.Outcome_OUTCOME_UNKNOWN
	} else if err.Committed == 0 {
		outcome = graftv1.Outcome_OUTCOME_NOT_ATTEMPTED
	}
	f := writeFailure(err, outcome)
	f.Message, f.Detail.CommittedBatches = failureText(err), uint64(err.Committed)
	return f
}

// afterCommit converts a failure to deliver the answer of a query that is committed.
func afterCommit(err error, position *graftv1.Position) error {
	if err == nil {
		return nil
	}
	f := writeFailure(err, graftv1.Outcome_OUTCOME_COMMITTED)
	f.Detail.Position = position
	return f
}

// relayQuery has the leader run a writing query. Its first page shows that it is committed.
func relayQuery(ctx context.Context, leader replication.Leader, req *graftv1.QueryRequest, send func(*graftv1.QueryResponse) error) error {
	upstream, err := graftv1.NewGraftClient(leader.Conn).Query(forwarding(ctx), req)
	if err != nil {
		return fromLeader(err)
	}
	page, err := upstream.Recv()
	if err != nil {
		return fromLeader(err)
	}
	position := page.GetPosition()
	page.LeaderAddress = leader.ClientAddress
	for {
		if err := send(page); err != nil {
			return afterCommit(err, position)
		}
		complete := page.GetSummary() != nil
		if page, err = upstream.Recv(); complete || errors.Is(err, io.EOF) {
			return nil
		} else if f, explained := fromStatus(err); explained {
			return afterCommit(f, position)
		} else if err != nil {
			return afterCommit(fmt.Errorf("%w: the leader changed while it sent the rows", replication.ErrUnavailable), position)
		}
	}
}

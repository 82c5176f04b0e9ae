package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/internal/txn"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// A transaction is one Transact stream.
type transaction struct {
	service *service
	stream  graftv1.Graft_TransactServer
	ctx     context.Context
	cancel  context.CancelCauseFunc

	idle      *time.Timer
	idleLimit time.Duration
	// decided is set by whichever comes first: an abort, or the start of the commit.
	decided atomic.Bool
	aborted chan error

	// One of these, once it has begun here.
	view *storage.View
	txn  *txn.Txn

	activity *query.Activity
	ahead    chan receivedStep // nil unless the next step is being read during a query
}

// Transact works in a goroutine of its own, because only returning from the
// handler ends a Recv or a Send that waits on a silent client.
func (s *service) Transact(stream graftv1.Graft_TransactServer) error {
	t := &transaction{service: s, stream: stream, idleLimit: s.idleLimit(stream.Context()), aborted: make(chan error, 1)}
	t.ctx, t.cancel = context.WithCancelCause(stream.Context())
	defer t.cancel(nil)
	t.idle = time.AfterFunc(t.idleLimit, func() {
		t.abort(fmt.Errorf("%w after %s without a statement; do slow work outside it, or raise --transaction-idle-timeout", txn.ErrTimedOut, t.idleLimit))
	})
	defer t.idle.Stop()
	result := make(chan error, 1)
	s.workers.Go(func() { result <- t.run() })
	select {
	case err := <-result:
		if len(t.aborted) == 0 {
			return err
		}
		return writeFailure(<-t.aborted, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
	case cause := <-t.aborted:
		return writeFailure(cause, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
	}
}

func (t *transaction) abort(cause error) {
	if !t.decided.Swap(true) {
		t.aborted <- cause
		t.cancel(cause)
	}
}

// receive returns nil once the client has closed the stream.
func (t *transaction) receive() (*graftv1.TransactRequest, error) {
	t.idle.Reset(t.idleLimit)
	defer t.idle.Stop()
	req, err := t.nextStep()
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	return req, err
}

func (t *transaction) run() error {
	first, err := t.receive()
	if first == nil {
		return err
	}
	if err := t.begin(first); err != nil || (t.view == nil && t.txn == nil) {
		return asWriteFailure(err) // or the leader has run it all
	}
	if t.view != nil {
		defer t.view.Release()
	} else {
		defer t.txn.Close()
		defer context.AfterFunc(t.txn.Reign(), func() { t.abort(fmt.Errorf("%w any more; run the transaction again", replication.ErrNotLeader)) })()
	}
	t.activity = t.service.queries.Track(t.ctx, t.abort)
	defer t.activity.Close()
	limit := t.service.transactionLimit
	defer time.AfterFunc(limit, func() {
		t.abort(fmt.Errorf("%w after %s; split it into shorter ones, or raise --transaction-timeout", txn.ErrTimedOut, limit))
	}).Stop()
	err = t.stream.Send(&graftv1.TransactResponse{Answer: &graftv1.TransactResponse_Begun{Begun: &graftv1.Begun{Position: t.position()}}})
	for err == nil {
		var req *graftv1.TransactRequest
		if req, err = t.receive(); req == nil {
			return err
		}
		if err = t.authorize(); err != nil {
			break
		}
		if commit := req.GetCommit(); commit != nil {
			return asWriteFailure(t.commit(commit.GetId()))
		}
		err = t.statement(req)
	}
	return writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
}

func (t *transaction) begin(first *graftv1.TransactRequest) (err error) {
	s, begin := t.service, first.GetBegin()
	switch {
	case begin == nil:
		return fmt.Errorf("%w: the first step of a transaction must be begin", graph.ErrInvalid)
	case begin.GetReadOnly():
		t.view, err = s.view(t.ctx, begin.GetOptions())
		return err
	default:
		if err := s.guard.authorize(t.ctx, auth.Writer); err != nil {
			return err
		}
		return s.route(t.ctx,
			func() (err error) {
				if t.txn, err = s.transactions.Begin(t.ctx, begin.GetConflicts()); err == nil && begin.GetClaimWrites() {
					t.txn.ClaimWrites()
				}
				return err
			},
			func(ctx context.Context, leader replication.Leader) error {
				return s.proxy(ctx, leader, first, t.stream)
			})
	}
}

// authorize is asked before each step and each page.
func (t *transaction) authorize() error {
	if t.view != nil {
		return t.service.guard.authorize(t.ctx, auth.Reader)
	}
	return t.service.guard.authorize(t.ctx, auth.Writer)
}

func (t *transaction) position() *graftv1.Position {
	if t.view != nil {
		return toPosition(t.view.Position())
	}
	return toPosition(t.txn.Position())
}

func (t *transaction) commit(id *graftv1.RequestId) error {
	position := t.position()
	if t.decided.Swap(true) {
		<-t.ctx.Done() // so the abort has said why
		return context.Cause(t.ctx)
	}
	if t.txn != nil && t.txn.Wrote() {
		resp, err := commitOnce(id, nil, func(w replication.Write) (replication.Outcome, error) { return t.txn.Commit(t.ctx, w) })
		if t.txn.Close(); errors.Is(err, graph.ErrConflict) || errors.Is(err, txn.ErrTimedOut) {
			return writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
		} else if err != nil {
			return err
		}
		position = resp.GetPosition()
	}
	if t.stream.Send(&graftv1.TransactResponse{Answer: &graftv1.TransactResponse_Committed{Committed: &graftv1.Committed{Position: position}}}) != nil {
		return replication.ErrOutcomeUnknown
	}
	return nil
}

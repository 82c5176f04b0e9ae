package server

import (
	"context"
	"fmt"
	"time"

	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/internal/txn"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// A localTransaction is a query.Transaction on this member.
type localTransaction struct {
	service *service
	// One of these.
	view *storage.View
	txn  *txn.Txn

	ctx      context.Context
	activity *query.Activity
}

func errDeposed() error {
	return asWriteFailure(fmt.Errorf("%w: the leader changed; run the transaction again", replication.ErrUnavailable))
}

// afterGrace calls giveUp a while after ctx ends. A commit that is under way has nearly
// always ended by then, so a time limit or a new leader seldom leaves its outcome unknown.
func afterGrace(ctx context.Context, giveUp context.CancelFunc) (stop func() bool) {
	return context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, giveUp) })
}

func (t *localTransaction) lend(ctx context.Context, work func(query.Transaction)) {
	var abort context.CancelCauseFunc
	t.ctx, abort = context.WithCancelCause(ctx)
	defer abort(nil)
	if t.txn != nil {
		defer context.AfterFunc(t.txn.Reign(), func() { abort(errDeposed()) })()
	}
	t.activity = t.service.queries.Track(t.ctx, func(cause error) { abort(asWriteFailure(cause)) })
	defer t.activity.Close()
	work(t)
}

func (t *localTransaction) Context() context.Context { return t.ctx }

func (t *localTransaction) Run(req query.Request) (result query.Result, err error) {
	if req.Activity = t.activity; t.txn == nil {
		result, err = t.service.queries.Read(t.ctx, req, t.view.Reader)
	} else {
		result, err = t.service.queries.Within(t.ctx, req, t.txn)
	}
	if err != nil && t.ctx.Err() != nil {
		err = t.ctx.Err() // Context has the cause
	}
	return result, asWriteFailure(err)
}

func (t *localTransaction) Commit() (storage.Position, error) {
	if t.txn == nil {
		return t.view.Position(), nil
	} else if !t.txn.Wrote() {
		return t.txn.Position(), nil
	} else if err := t.service.guard.authorize(t.ctx, auth.Writer); err != nil {
		return storage.Position{}, err
	} else if t.ctx.Err() != nil {
		return storage.Position{}, context.Cause(t.ctx)
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.ctx))
	defer cancel()
	defer afterGrace(t.ctx, cancel)()
	resp, err := commitOnce(nil, nil, func(w replication.Write) (replication.Outcome, error) { return t.txn.Commit(ctx, w) })
	return fromPosition(resp.GetPosition()), asWriteFailure(err)
}

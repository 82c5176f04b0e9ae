package server

import (
	"context"
	"errors"
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/query"
)

// query runs a statement of the transaction, and sends its pages.
func (t *transaction) query(req *graftv1.QueryRequest) error {
	s, stopped := t.service, fmt.Errorf("the client has stopped the query: %w", context.Canceled)
	ctx, stop := context.WithCancelCause(t.ctx)
	defer stop(nil)
	request, out, err := s.prepareQuery(t.ctx, req, func(running context.Context, page *graftv1.QueryResponse) error {
		if page.GetSummary() == nil {
			t.readAhead(func() { stop(stopped) })
		}
		// A stop lets the page go out, since the transaction goes on.
		sending, giveUp := context.WithCancelCause(t.ctx)
		defer giveUp(nil)
		defer context.AfterFunc(running, func() {
			if cause := context.Cause(running); !errors.Is(cause, stopped) {
				giveUp(cause)
			}
		})()
		err := s.sendWithin(sending, func() error {
			return t.sendPage(&graftv1.TransactResponse{Answer: &graftv1.TransactResponse_Query{Query: page}})
		})
		if err != nil {
			t.abort(err) // the send may still be blocked, and no other can follow it
		}
		return err
	})
	if err != nil {
		return err
	}
	var result query.Result
	if request.Activity = t.activity; t.txn == nil {
		result, err = s.queries.Read(ctx, request, t.view.Reader)
	} else {
		result, err = s.queries.Within(ctx, request, t.txn)
	}
	defer result.Release()
	if err != nil {
		return err
	}
	return out.finish(t.ctx, result)
}

// A receivedStep is what one Recv has returned.
type receivedStep struct {
	req *graftv1.TransactRequest
	err error
}

// readAhead receives the next step in the background, unless that is under way,
// and calls onStop if it is a StopQuery.
func (t *transaction) readAhead(onStop func()) {
	if t.ahead != nil {
		return
	}
	ahead := make(chan receivedStep, 1)
	t.ahead = ahead
	t.service.workers.Go(func() {
		req, err := t.stream.Recv()
		if req.GetStopQuery() != nil {
			onStop()
		}
		ahead <- receivedStep{req, err}
	})
}

// nextStep passes over a StopQuery, whose query has ended by now.
func (t *transaction) nextStep() (*graftv1.TransactRequest, error) {
	for {
		var step receivedStep
		if t.ahead != nil {
			step, t.ahead = <-t.ahead, nil
		} else {
			step.req, step.err = t.stream.Recv()
		}
		if step.req.GetStopQuery() == nil {
			return step.req, step.err
		}
	}
}

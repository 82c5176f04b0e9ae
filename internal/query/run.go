package query

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/txn"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// A run carries a request through its executions.
type run struct {
	Request
	service *Service
	// ctx also ends at the time limit, and on termination. A commit waits under
	// caller instead, so that those cannot leave its outcome unknown.
	ctx, caller context.Context
	cancel      context.CancelCauseFunc
	limit       *time.Timer

	result    Result
	flushedAt time.Time
	seen      bool // some rows have been sent
}

// supervise does work under the time limit, where SHOW TRANSACTIONS sees it.
func (s *Service) supervise(ctx context.Context, req Request, work func(*run) error) (Result, error) {
	start := time.Now()
	r := &run{Request: req, service: s, caller: ctx, flushedAt: start, result: Result{held: &heldRows{pool: &s.held}}}
	r.ctx, r.cancel = context.WithCancelCause(ctx)
	defer r.cancel(nil)
	r.limit = time.AfterFunc(s.options.Timeout, func() {
		r.cancel(fmt.Errorf("%w after %s; make it do less, add an index, or raise --query-timeout", ErrTimedOut, s.options.Timeout))
	})
	defer r.limit.Stop()
	if r.Activity == nil {
		r.Activity = s.Track(ctx, r.cancel)
		defer r.Activity.Close()
	}
	r.Activity.query.Store(&req.Statement.text)
	defer r.Activity.query.Store(nil)
	r.ctx = function.WithProgress(r.ctx, &r.Activity.progress)

	err := r.authorize()
	if err == nil {
		err = r.explain(work(r))
	}
	s.options.Observe(req.Statement.Kind, time.Since(start), err)
	return r.result, err
}

// authorize is asked once the graph has been chosen, which may have brought the member up to date.
func (r *run) authorize() error { return r.service.options.Guard.Authorize(r.ctx, r.Statement.role) }

// explain replaces a bare cancellation by its cause.
func (r *run) explain(err error) error {
	if errors.Is(err, context.Canceled) && r.ctx.Err() != nil && !errors.Is(err, replication.ErrOutcomeUnknown) && !errors.As(err, new(*BatchError)) {
		return context.Cause(r.ctx)
	}
	return err
}

// execute runs the statement once, from its start, on what req gives.
func (r *run) execute(req cypher.Request) (err error) {
	defer r.service.contain(&err)
	r.Output.Reset()
	r.result.Release()
	if req.Parameters, req.Emit = r.Parameters, r.hold; r.Statement.Kind == Reading {
		req.Emit = r.stream
	}
	r.result.Summary, err = r.Statement.compiled.Run(r.ctx, req)
	r.result.Profiled = r.Statement.compiled.Profiles()
	return err
}

// Read runs a statement on a graph that it cannot change, and streams its rows.
func (s *Service) Read(ctx context.Context, req Request, g storage.Reader) (Result, error) {
	return s.supervise(ctx, req, func(r *run) error {
		if err := req.Statement.checkNested(); err != nil {
			return err
		} else if req.Statement.Kind != Reading {
			return fmt.Errorf("%w: a read-only transaction cannot run a query that writes", graph.ErrInvalid)
		}
		return r.execute(cypher.Request{Graph: g})
	})
}

// Within runs a statement as part of t. If it fails it changes nothing.
func (s *Service) Within(ctx context.Context, req Request, t *txn.Txn) (Result, error) {
	return s.supervise(ctx, req, func(r *run) error {
		if err := req.Statement.checkNested(); err != nil {
			return err
		}
		return t.Run(r.ctx, func(tx *storage.Tx) (seen bool, err error) {
			err = r.execute(cypher.Request{Graph: tx.Reader, Tx: tx})
			return r.seen, err
		})
	})
}

// checkNested fails if the statement cannot be part of an open transaction.
func (s *Statement) checkNested() error {
	name := "CALL { } IN TRANSACTIONS"
	if s.Kind == Schema {
		name = commandName(s.compiled.Schema())
	} else if s.Kind != Batched {
		return nil
	}
	return fmt.Errorf("%w: %s cannot run inside a transaction; run it as a query of its own", graph.ErrInvalid, name)
}

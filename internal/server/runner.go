package server

import (
	"context"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// A runner is the query.Runner of one caller, for a protocol other than gRPC. All its errors are failures.
type runner struct {
	*service
	operation string // as roleFor knows it
	caller    *auth.Caller
}

// admitted does work for the caller, and counts it as a request.
func (r runner) admitted(ctx context.Context, work func(context.Context) error) error {
	ctx, _, err := r.guard.admit(ctx, r.operation, r.caller)
	if err == nil {
		err = work(ctx)
	}
	err = asWriteFailure(err)
	r.metrics.countRequest(r.operation, err)
	return err
}

func (r runner) Prepare(ctx context.Context, text string) (statement *query.Statement, err error) {
	if ctx, _, err = r.guard.admit(ctx, r.operation, r.caller); err == nil {
		statement, err = r.queries.Prepare(ctx, text)
	}
	if err = asWriteFailure(err); err != nil {
		r.metrics.countRequest(r.operation, err)
	}
	return statement, err
}

func (r runner) Run(ctx context.Context, access query.Access, req query.Request) (result query.Result, err error) {
	err = r.admitted(ctx, func(ctx context.Context) error {
		return r.admission.withTransaction(func() (err error) {
			if err = r.checkStatement(req); err != nil {
				return err
			} else if req.Statement.Kind == query.Reading {
				result, err = r.read(ctx, access, req)
			} else if err = r.reach(ctx, access.After); err == nil {
				result, err = r.write(ctx, req)
			}
			return err
		})
	})
	return result, err
}

// checkStatement holds a statement to the limits of the gRPC request that would forward it,
// so that the leader and the followers take the same ones.
func (r runner) checkStatement(req query.Request) error {
	const expansion = 16 // at most, from a value's Size to its protobuf
	limits := r.admission.limits
	if int64(sizeOf(req))*expansion < limits.MaxRequestBytes && limits.MaxValueDepth == graph.MaxValueDepth {
		return nil // A value's Check enforces that depth.
	}
	forwarded := toQueryRequest(req)
	return r.admission.checkRequest(forwarded, proto.Size(forwarded))
}

func sizeOf(req query.Request) int {
	size := len(req.Statement.Text())
	for name, parameter := range req.Parameters {
		size += len(name) + parameter.Size()
	}
	return size
}

// A checkedStatements is a transaction whose statements pass checkStatement.
type checkedStatements struct {
	query.Transaction
	runner runner
}

func (t checkedStatements) Run(req query.Request) (query.Result, error) {
	if err := t.runner.checkStatement(req); err != nil {
		return query.Result{}, asWriteFailure(err)
	}
	return t.Transaction.Run(req)
}

func (r runner) read(ctx context.Context, access query.Access, req query.Request) (query.Result, error) {
	view, err := r.viewFor(ctx, access)
	if err != nil {
		return query.Result{}, err
	}
	defer view.Release()
	result, err := r.queries.Read(ctx, req, view.Reader)
	result.Position = view.Position()
	return result, err
}

func (r runner) write(ctx context.Context, req query.Request) (result query.Result, err error) {
	size := sizeOf(req)
	if err := r.admission.enqueue(size); err != nil {
		return result, err
	}
	defer r.admission.dequeue(size)
	err = r.route(ctx,
		func() (err error) {
			result.Release()
			result, err = r.queries.Write(ctx, req, query.Once{})
			if batches, ok := errors.AsType[*query.BatchError](err); ok && !errors.Is(err, replication.ErrNotLeader) {
				return batchFailure(batches)
			}
			return err
		},
		func(ctx context.Context, leader replication.Leader) error {
			req.Output.Reset()
			return relayQuery(ctx, leader, toQueryRequest(req), func(page *graftv1.QueryResponse) (err error) {
				_, err = takePage(page, req.Output, &result)
				return err
			})
		})
	return result, err
}

// viewFor gives up on a revision that even a linearizable view lacks: nobody has seen that.
func (r runner) viewFor(ctx context.Context, access query.Access) (view *storage.View, err error) {
	switch access.Level {
	case graftv1.ReadLevel_READ_LEVEL_STALE:
		return r.node.ReadStale()
	case graftv1.ReadLevel_READ_LEVEL_SESSION:
		if view, err = r.node.ReadStale(); err != nil || covers(view.Position(), access.After) {
			return view, err
		}
		view.Release()
	}
	if view, err = r.node.ReadLinearizable(ctx); err != nil || covers(view.Position(), access.After) {
		return view, err
	}
	view.Release()
	return nil, fmt.Errorf("the bookmark %w; start a session without it", storage.ErrForeignHistory)
}

func covers(have, wanted storage.Position) bool {
	return wanted.Revision == 0 || have.History == wanted.History && have.Revision >= wanted.Revision
}

// reach fails unless the cluster has a position.
func (r runner) reach(ctx context.Context, after storage.Position) error {
	view, err := r.viewFor(ctx, query.Access{Level: graftv1.ReadLevel_READ_LEVEL_SESSION, After: after})
	if err == nil {
		view.Release()
	}
	return err
}

func (r runner) Transact(ctx context.Context, access query.Access, use func(query.Transaction)) error {
	work := func(t query.Transaction) { use(checkedStatements{t, r}) }
	return r.admitted(ctx, func(ctx context.Context) error {
		return r.admission.withTransaction(func() error {
			if !access.ReadOnly {
				// Drivers ask for a writing transaction unless told otherwise, and a reader may read in it.
				if err := r.guard.authorize(ctx, auth.Writer); err == nil {
					return r.transactOnLeader(ctx, access, work)
				} else if toFailure(err).Detail.GetReason() != graftv1.Reason_REASON_DENIED {
					return err
				}
			}
			view, err := r.viewFor(ctx, access)
			if err == nil {
				defer view.Release()
				(&localTransaction{service: r.service, view: view}).lend(ctx, work)
			}
			return err
		})
	})
}

func (r runner) transactOnLeader(ctx context.Context, access query.Access, work func(query.Transaction)) error {
	if err := r.reach(ctx, access.After); err != nil {
		return err
	}
	return r.route(ctx,
		func() error {
			t, err := r.transactions.Begin(ctx, access.Conflicts)
			if err == nil {
				defer t.Close()
				t.ClaimWrites()
				(&localTransaction{service: r.service, txn: t}).lend(ctx, work)
			}
			return err
		},
		func(untilDeposed context.Context, leader replication.Leader) error {
			return relayTransaction(ctx, untilDeposed, leader, access.Conflicts, work)
		})
}

// Status is for Bolt's routing.
func (r runner) Status(ctx context.Context) (self string, all []replication.MemberStatus, err error) {
	err = r.admitted(ctx, func(ctx context.Context) error {
		all = r.node.Status(ctx)
		return nil
	})
	return r.id, all, err
}

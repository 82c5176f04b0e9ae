package client

import (
	"context"
	"fmt"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// Update runs fn in a serializable transaction on the leader, and commits it
// once, if fn returns nil.
//
// fn may run more than once, so it should have no effect outside tx, other than
// to set variables afresh. It runs again after a conflict, until ctx ends, and
// after a failover that committed nothing, within Options.RetryFor. That holds
// whatever fn makes of the statement's error that told it so.
//
// If fn otherwise returns an error or panics, the transaction is rolled back and
// that is passed on. Any other error is an *Error that matches either
// ErrNotCommitted or ErrOutcomeUnknown.
func (c *Client) Update(ctx context.Context, fn func(tx *Tx) error) error {
	t := transaction{client: c, fn: fn, level: Linearizable}
	return t.run(ctx, toLeader)
}

// View runs fn in a read-only transaction, which sees one revision and never
// conflicts, and passes on its error. If the member fails, fn runs again on
// another, within Options.RetryFor.
func (c *Client) View(ctx context.Context, fn func(tx *Tx) error, options ...ReadOption) error {
	var a arguments
	t := transaction{client: c, fn: fn, level: c.level(&a, options), readOnly: true}
	if a.err != nil {
		return wrapError(a.err)
	}
	return t.run(ctx, toFollower)
}

// A transaction carries a function through its runs.
type transaction struct {
	client    *Client
	fn        func(*Tx) error
	level     Level
	readOnly  bool
	conflicts uint32

	// Of the latest run:
	returned error              // by fn
	failure  *failure           // what ended it, if not fn or a commit that succeeded
	inDoubt  *graftv1.RequestId // its commit, if that has no known outcome
}

func (t *transaction) run(ctx context.Context, to route) error {
	r := retrier{client: t.client, route: to}
	for {
		t.returned, t.failure = nil, nil
		err := r.run(ctx, func(m *member) *failure { return t.attempt(ctx, m) })
		if t.inDoubt != nil {
			refusal, unresolved := t.resolve(ctx)
			switch {
			case unresolved != nil:
				return unresolved.withOutcome(true)
			case refusal == nil:
				return nil
			case !refusal.transient() && refusal.reason() != graftv1.Reason_REASON_CONFLICT:
				return answerError(refusal.message, refusal.detail).withOutcome(false)
			case t.failure.transient():
				if r.wait(ctx) {
					continue
				}
				err = r.gaveUp()
			}
		}
		switch {
		case err == nil:
			return t.returned
		case t.failure != nil && t.failure.reason() == graftv1.Reason_REASON_CONFLICT:
			t.conflicts++
			r = retrier{client: t.client, route: to}
		case t.returned != nil && !t.failure.transient():
			return t.returned
		case t.readOnly:
			return err
		case t.conflicts > 0 && ctx.Err() != nil:
			return newError(fmt.Sprintf("%s (conflicts so far: %d)", err.message, t.conflicts), err, graph.ErrConflict).withOutcome(false)
		default:
			return err.withOutcome(false)
		}
	}
}

// attempt runs fn once. Returning, or a panic, ends the stream, and so rolls
// back whatever is not committed.
func (t *transaction) attempt(ctx context.Context, m *member) *failure {
	var commit *graftv1.RequestId
	t.returned = nil
	t.failure = m.attempt(ctx, func(limited context.Context) error {
		s, err := t.open(ctx, limited, m)
		if err != nil {
			return err
		}
		if t.returned = t.call(s); t.returned == nil && !t.readOnly {
			commit = s.commit()
		}
		return s.end()
	})
	if commit != nil && t.failure != nil && t.failure.mayHaveCommitted() {
		t.inDoubt, t.failure.final = commit, true
	} else if commit != nil {
		t.client.requests.finish(commit.GetSequence())
	}
	return t.failure
}

// open sends the first step, on an RPC that ends with limited.
func (t *transaction) open(ctx, limited context.Context, m *member) (*txStream, error) {
	rpc, err := m.rpc.Transact(limited)
	if err != nil {
		return nil, err
	}
	s := &txStream{ctx: ctx, client: t.client, member: m, level: t.level, readOnly: t.readOnly, rpc: rpc, begunAt: time.Now()}
	s.send(&graftv1.TransactRequest{Step: &graftv1.TransactRequest_Begin{Begin: &graftv1.Begin{
		ReadOnly: t.readOnly, Options: t.client.readOptions(t.level), Conflicts: t.conflicts,
	}}})
	return s, nil
}

func (t *transaction) call(s *txStream) error {
	defer s.done.Store(true)
	err := t.fn(&Tx{stream: s})
	if err == nil && s.done.Load() && !t.readOnly {
		return newError("the function has rolled its transaction back", ErrTxDone).withOutcome(false)
	}
	return err
}

// resolve settles the commit that is in doubt. With neither a refusal, after
// which it can never commit, nor an error, it is committed.
func (t *transaction) resolve(ctx context.Context) (refusal *failure, err *Error) {
	c, request := t.client, &graftv1.WriteRequest{Id: t.inDoubt, Abandon: true}
	defer c.requests.finish(t.inDoubt.GetSequence())
	t.inDoubt = nil
	r := retrier{client: c, route: toLeader}
	err = r.run(ctx, func(m *member) *failure {
		reply, f := c.multiplex(ctx, m, writeField, request, nil)
		if f == nil {
			c.session.confirm(reply.GetWrite().GetPosition())
		} else if f.neverCommits() {
			refusal, f = f, nil
		}
		return f
	})
	return refusal, err
}

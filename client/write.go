package client

import (
	"context"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// maxRenewals bounds how often a write starts again after its id has expired.
const maxRenewals = 3

// Write commits the batch atomically, and leaves it unchanged. An error is an
// *Error that matches either ErrNotCommitted or ErrOutcomeUnknown.
func (c *Client) Write(ctx context.Context, b *Batch) (Result, error) {
	if b.err != nil {
		return Result{}, b.err.withOutcome(false)
	}
	var response *graftv1.WriteResponse
	err := c.applyOnce(ctx, func(m *member, id *graftv1.RequestId) *failure {
		reply, f := c.multiplex(ctx, m, writeField, &graftv1.WriteRequest{Id: id}, b.encoded)
		if f == nil {
			response = reply.GetWrite()
		}
		return f
	})
	if err != nil {
		return Result{}, err
	}
	c.session.confirm(response.GetPosition())
	if leader := response.GetLeaderAddress(); leader != "" {
		c.router.noteLeader(leader)
	}
	return toResult(b, response), nil
}

// applyOnce repeats attempt under one request id. Its error has an outcome.
func (c *Client) applyOnce(ctx context.Context, attempt func(*member, *graftv1.RequestId) *failure) *Error {
	r := retrier{client: c, route: toLeader}
	for renewals := 0; ; renewals++ {
		since, err := c.since(ctx, &r)
		if err != nil {
			return err.withOutcome(false)
		}
		w := write{client: c}
		if err = w.send(ctx, &r, since, attempt); err == nil {
			return nil
		}
		expired := w.reason == graftv1.Reason_REASON_REQUEST_EXPIRED
		if expired || w.reason == graftv1.Reason_REASON_FOREIGN_HISTORY {
			c.session.distrust(since)
		}
		if !expired || w.unknown || renewals == maxRenewals {
			return err.withOutcome(w.unknown)
		}
	}
}

// A write is one request, and what its attempts have shown.
type write struct {
	client  *Client
	reason  graftv1.Reason // of the last failure
	unknown bool           // some attempt may be committed, now or later
}

func (w *write) send(ctx context.Context, r *retrier, since Position, attempt func(*member, *graftv1.RequestId) *failure) *Error {
	c := w.client
	id := c.requests.newID(since)
	defer func() { c.requests.finish(id.GetSequence()) }()
	return r.run(ctx, func(m *member) *failure {
		id.FinishedBelow = c.requests.finishedBelow()
		f := attempt(m, id)
		if f == nil {
			return nil
		}
		w.note(f)
		if f.detail.GetOutcome() == graftv1.Outcome_OUTCOME_NOT_COMMITTED && f.transient() {
			// No attempt under this id can commit any more, so the next needs another.
			c.requests.finish(id.GetSequence())
			id.Sequence = c.requests.begin()
		}
		return f
	})
}

func (w *write) note(f *failure) {
	w.reason = f.reason()
	// An attempt that had no effect says nothing about earlier ones.
	w.unknown = f.mayHaveCommitted() || w.unknown && !f.neverCommits()
}

// A Result tells what a committed batch did. Its methods take the references
// that the batch's operations returned, and give the zero value for any other.
type Result struct {
	// Position is that of the batch or, if it changed nothing, the one that it saw.
	// It is zero for Tx.Write, whose batch has none until the transaction commits.
	Position Position

	batch   *batchIdentity
	results []*graftv1.OperationResult
}

func toResult(b *Batch, response *graftv1.WriteResponse) Result {
	return Result{Position: toPosition(response.GetPosition()), batch: b.identity, results: response.GetResults()}
}

func (r Result) of(o operation) *graftv1.OperationResult {
	if o.batch == nil || o.batch != r.batch || o.index >= len(r.results) {
		return nil
	}
	return r.results[o.index]
}

// NodeID returns the id of the node that was created or put.
func (r Result) NodeID(node NodeRef) graph.NodeID { return graph.NodeID(r.of(node.operation).GetId()) }

// EdgeID returns the id of the edge that was added or merged.
func (r Result) EdgeID(edge EdgeRef) graph.EdgeID { return graph.EdgeID(r.of(edge.operation).GetId()) }

// Created reports whether the operation made the node or edge, rather than found it.
func (r Result) Created(element ElementRef) bool { return r.of(element.origin()).GetCreated() }

// Value returns the number that an increment arrived at.
func (r Result) Value(sum ValueRef) graph.Value {
	value, _ := wire.ToValue(r.of(sum.operation).GetValue()) // Numbers always convert.
	return value
}

package server

import (
	"context"
	"time"

	"google.golang.org/grpc/metadata"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// attendedHeader tells the leader that the relaying member ends the transaction when its
// client is idle. Only that member knows: it answers some requests from rows that it has.
const attendedHeader = "graft-attended"

// idleLimit returns how long the transaction of a stream may wait for its next step.
func (s *service) idleLimit(stream context.Context) time.Duration {
	if s.onPeerPort && len(metadata.ValueFromIncomingContext(stream, attendedHeader)) > 0 {
		return max(s.transactionIdle, s.transactionLimit)
	}
	return s.transactionIdle
}

// A relayedTransaction is a query.Transaction on the leader, which is another member.
type relayedTransaction struct {
	ctx      context.Context
	upstream graftv1.Graft_TransactClient
	hangUp   context.CancelFunc
	// detach lets the stream outlast ctx, unless that has ended.
	detach func() bool
	wrote  bool
}

// relayTransaction returns replication.ErrNotLeader only before it has called work.
func relayTransaction(ctx, untilDeposed context.Context, leader replication.Leader, conflicts uint32, work func(query.Transaction)) error {
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	defer context.AfterFunc(untilDeposed, func() { abort(errDeposed()) })()
	streaming, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	t := &relayedTransaction{ctx: ctx, hangUp: hangUp, detach: context.AfterFunc(ctx, hangUp)}
	defer t.detach()
	var err error
	streaming = metadata.AppendToOutgoingContext(forwarding(streaming), attendedHeader, "true")
	if t.upstream, err = graftv1.NewGraftClient(leader.Conn).Transact(streaming); err != nil {
		return replication.ErrNotLeader
	}
	t.send(&graftv1.TransactRequest{Step: &graftv1.TransactRequest_Begin{Begin: &graftv1.Begin{Conflicts: conflicts, ClaimWrites: true}}})
	if _, err = t.upstream.Recv(); err == nil {
		work(t)
		return nil
	} else if _, explained := fromStatus(err); explained {
		return fromLeader(err)
	}
	return replication.ErrNotLeader
}

// send leaves a failure to the next Recv, which tells why.
func (t *relayedTransaction) send(step *graftv1.TransactRequest) { _ = t.upstream.Send(step) }

func (t *relayedTransaction) Context() context.Context { return t.ctx }

func (t *relayedTransaction) Run(req query.Request) (result query.Result, err error) {
	t.send(&graftv1.TransactRequest{Step: &graftv1.TransactRequest_Query{Query: toQueryRequest(req)}})
	t.wrote = t.wrote || req.Statement.Kind != query.Reading
	req.Output.Reset()
	var stopped error
	for {
		resp, err := t.upstream.Recv()
		switch page := resp.GetQuery(); {
		case err != nil:
			return result, t.ended(err)
		case stopped != nil && page == nil:
			return result, asWriteFailure(stopped)
		case resp.GetFailure() != nil:
			return result, failure{resp.GetFailure()}
		case page == nil:
			return result, nil
		case stopped == nil:
			var kept int
			if kept, stopped = takePage(page, req.Output, &result); stopped == nil && kept > 0 && page.GetSummary() == nil && req.Statement.Kind == query.Reading {
				stopped = req.Output.Flush(t.ctx)
			}
			if stopped != nil {
				t.send(&graftv1.TransactRequest{Step: &graftv1.TransactRequest_StopQuery{StopQuery: &graftv1.StopQuery{}}})
			}
		}
	}
}

// ended explains a stream that has broken with nothing that could be committed.
func (t *relayedTransaction) ended(err error) error {
	if t.ctx.Err() != nil {
		return asWriteFailure(t.ctx.Err()) // Context has the cause
	} else if f, explained := fromStatus(err); explained {
		return f
	}
	return errDeposed()
}

func (t *relayedTransaction) Commit() (storage.Position, error) {
	if !t.detach() {
		return storage.Position{}, context.Cause(t.ctx)
	}
	defer afterGrace(t.ctx, t.hangUp)()
	t.send(&graftv1.TransactRequest{Step: &graftv1.TransactRequest_Commit{Commit: &graftv1.Commit{}}})
	resp, err := t.upstream.Recv()
	if err != nil && !t.wrote {
		return storage.Position{}, t.ended(err)
	} else if err != nil {
		return storage.Position{}, asWriteFailure(fromLeader(err))
	}
	return fromPosition(resp.GetCommitted().GetPosition()), nil
}

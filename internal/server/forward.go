package server

import (
	"context"
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/replication"
)

// route is Node.Route, except that a call that has been forwarded goes no further.
func (s *service) route(ctx context.Context, local func() error, remote func(context.Context, replication.Leader) error) error {
	if s.onPeerPort {
		return local()
	}
	return s.node.Route(ctx, local, remote)
}

// onLeader is routeWrite for an RPC that does not authorize inside its write. The
// member may have admitted the caller before it led, or had applied its log.
func onLeader[Request, Response any](
	ctx context.Context, s *service, req Request,
	remote func(graftv1.GraftClient, context.Context, Request, ...grpc.CallOption) (Response, error), local func() (Response, error),
) (Response, error) {
	return routeWrite(ctx, s, req, remote, func() (none Response, _ error) {
		if err := s.guard.authorizeCaughtUp(ctx); err != nil {
			return none, err
		}
		return local()
	})
}

// routeWrite runs local if this member leads, and otherwise has the leader run it.
// local must authorize the caller again.
//
// It never sends a write twice after an unknown outcome. Only its client can, so
// that the client always knows whether an attempt is unaccounted for.
func routeWrite[Request, Response any](
	ctx context.Context, s *service, req Request,
	remote func(graftv1.GraftClient, context.Context, Request, ...grpc.CallOption) (Response, error), local func() (Response, error),
) (resp Response, err error) {
	err = s.route(ctx,
		func() (err error) {
			resp, err = local()
			return err
		},
		func(ctx context.Context, leader replication.Leader) (err error) {
			if resp, err = remote(graftv1.NewGraftClient(leader.Conn), forwarding(ctx), req); err != nil {
				return fromLeader(err)
			}
			if written, ok := any(resp).(*graftv1.WriteResponse); ok {
				written.LeaderAddress = leader.ClientAddress
			}
			return nil
		})
	return resp, asWriteFailure(err)
}

// fromLeader interprets the error of a forwarded call.
func fromLeader(err error) error {
	f, ok := fromStatus(err)
	switch {
	case !ok:
		return fmt.Errorf("%w: the leader changed or did not answer", replication.ErrOutcomeUnknown)
	case f.Detail.GetReason() == graftv1.Reason_REASON_UNAVAILABLE && f.Detail.GetOutcome() == graftv1.Outcome_OUTCOME_NOT_ATTEMPTED:
		return replication.ErrNotLeader
	default:
		return f
	}
}

// proxy relays a transaction, whose first step has been read, to the leader.
func (s *service) proxy(ctx context.Context, leader replication.Leader, first *graftv1.TransactRequest, client graftv1.Graft_TransactServer) error {
	upstream, err := graftv1.NewGraftClient(leader.Conn).Transact(forwarding(ctx))
	if err != nil {
		return replication.ErrNotLeader
	}
	_ = upstream.Send(first) // Recv tells why, if it fails
	resp, err := upstream.Recv()
	if _, explained := fromStatus(err); err != nil && !explained {
		return replication.ErrNotLeader // only the begin was sent
	} else if err != nil {
		return fromLeader(err)
	}
	s.workers.Go(func() {
		for req, err := client.Recv(); err == nil && upstream.Send(req) == nil; {
			req, err = client.Recv()
		}
		_ = upstream.CloseSend()
	})
	for ; err == nil; resp, err = upstream.Recv() {
		if err = client.Send(resp); err != nil {
			break
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	if f, ok := fromStatus(err); ok {
		return f
	}
	return fromLeader(err)
}

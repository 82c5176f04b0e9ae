package server

import (
	"context"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/batch"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// service implements the public gRPC API.
type service struct {
	graftv1.UnimplementedGraftServer
	id   string
	node *replication.Node
}

func (s *service) Write(ctx context.Context, req *graftv1.WriteRequest) (resp *graftv1.WriteResponse, err error) {
	if err := checkWrite(req); err != nil {
		return nil, writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
	}
	err = s.node.Route(ctx,
		func() (err error) {
			resp, err = s.commit(ctx, req)
			return err
		},
		func(leaderCtx context.Context, leader replication.Leader) (err error) {
			resp, err = forward(leaderCtx, leader, req)
			return err
		})
	return resp, asWriteFailure(err)
}

func checkWrite(req *graftv1.WriteRequest) error {
	if size := proto.Size(req); size > wire.MaxWriteBytes {
		return fmt.Errorf("%w: the batch has %d bytes and may have %d; split it", graph.ErrLimit, size, wire.MaxWriteBytes)
	}
	if id := req.GetId(); id != nil && (len(id.GetClient()) != len(replication.RequestID{}.Client) || id.GetSince() == nil) {
		return fmt.Errorf("%w: a request id needs 16 bytes of client, and a position from GetPosition as since", graph.ErrInvalid)
	}
	return nil
}

// asWriteFailure gives an error of the node its outcome.
func asWriteFailure(err error) error {
	switch {
	case err == nil || errors.As(err, &failure{}):
		return err
	case errors.Is(err, replication.ErrOutcomeUnknown):
		return writeFailure(err, graftv1.Outcome_OUTCOME_UNKNOWN)
	default:
		return writeFailure(err, graftv1.Outcome_OUTCOME_NOT_ATTEMPTED)
	}
}

// commit runs a batch on this member. The answer that the request table keeps
// for it is a Reply without a position.
func (s *service) commit(ctx context.Context, req *graftv1.WriteRequest) (*graftv1.WriteResponse, error) {
	var reply *graftv1.Reply // stays nil if an earlier attempt ran the batch
	w := replication.Write{ID: toRequestID(req.GetId()), Run: func(tx *storage.Tx) ([]byte, bool) {
		results, err := batch.Run(tx, req)
		reply = &graftv1.Reply{Response: &graftv1.Reply_Write{Write: &graftv1.WriteResponse{Results: results}}}
		if err != nil {
			reply.Response = &graftv1.Reply_Failure{Failure: writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED).Failure}
		}
		answer, _ := proto.Marshal(reply) // fails only on text that is not UTF-8
		return answer, err == nil
	}}
	outcome, err := s.node.Commit(ctx, w)
	if err != nil {
		return nil, err
	}
	if reply == nil {
		reply = &graftv1.Reply{}
		if err := proto.Unmarshal(outcome.Answer, reply); err != nil || reply.GetResponse() == nil {
			return nil, fmt.Errorf("%w: its recorded answer cannot be read", replication.ErrOutcomeUnknown)
		}
	}
	position := &graftv1.Position{History: outcome.History, Revision: outcome.Revision}
	if f := reply.GetFailure(); f != nil {
		f.Detail.Position = position
		return nil, failure{f}
	}
	reply.GetWrite().Position = position
	return reply.GetWrite(), nil
}

func toRequestID(id *graftv1.RequestId) *replication.RequestID {
	if id == nil {
		return nil
	}
	return &replication.RequestID{
		Client: [16]byte(id.GetClient()), Sequence: id.GetSequence(), FinishedBelow: id.GetFinishedBelow(),
		History: id.GetSince().GetHistory(), Since: id.GetSince().GetRevision(),
	}
}

// forward never sends a write twice after an unknown outcome. Only its client
// can, so that the client always knows whether an attempt is unaccounted for.
func forward(ctx context.Context, leader replication.Leader, req *graftv1.WriteRequest) (*graftv1.WriteResponse, error) {
	resp, err := graftv1.NewGraftClient(leader.Conn).Write(ctx, req)
	if err == nil {
		resp.LeaderAddress = leader.ClientAddress
		return resp, nil
	}
	f, ok := fromStatus(err)
	switch {
	case !ok:
		return nil, fmt.Errorf("%w: the leader changed or did not answer", replication.ErrOutcomeUnknown)
	case f.Detail.GetReason() == graftv1.Reason_REASON_UNAVAILABLE && f.Detail.GetOutcome() == graftv1.Outcome_OUTCOME_NOT_ATTEMPTED:
		return nil, replication.ErrNotLeader
	default:
		return nil, f
	}
}

// forwardedWrites is the API on the peer port. It forwards nothing further.
type forwardedWrites struct {
	graftv1.UnimplementedGraftServer
	service *service
}

func (f forwardedWrites) Write(ctx context.Context, req *graftv1.WriteRequest) (*graftv1.WriteResponse, error) {
	if err := checkWrite(req); err != nil {
		return nil, writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
	}
	resp, err := f.service.commit(ctx, req)
	return resp, asWriteFailure(err)
}

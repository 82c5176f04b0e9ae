package server

import (
	"bytes"
	"context"
	"strings"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

func (s *service) Status(ctx context.Context, _ *graftv1.StatusRequest) (*graftv1.StatusResponse, error) {
	resp := &graftv1.StatusResponse{ServedBy: s.id}
	for _, m := range s.node.Status(ctx) {
		resp.Members = append(resp.Members, &graftv1.MemberStatus{
			Id: m.ID, Address: m.ClientAddress, Role: graftv1.Role(graftv1.Role_value["ROLE_"+strings.ToUpper(string(m.Role))]),
			PeerAddress: m.PeerAddress, Voter: m.Voter,
			Ready: m.Ready, Term: m.Term, Revision: m.Revision, Nodes: m.Nodes, Edges: m.Edges, CheckpointRevision: m.CheckpointRevision,
		})
	}
	return resp, nil
}

func (s *service) Verify(ctx context.Context, _ *graftv1.VerifyRequest) (*graftv1.VerifyResponse, error) {
	revision, hashes := s.node.Verify(ctx)
	resp := &graftv1.VerifyResponse{Revision: revision, Equal: true}
	for _, h := range hashes {
		member := &graftv1.MemberHash{Id: h.ID, Hash: h.Hash, Nodes: h.Nodes, Edges: h.Edges}
		if h.Err != nil {
			member.Problem = h.Err.Error()
		}
		resp.Members = append(resp.Members, member)
		resp.Equal = resp.Equal && h.Err == nil && bytes.Equal(h.Hash, hashes[0].Hash)
	}
	return resp, nil
}

func (s *service) Checkpoint(ctx context.Context, _ *graftv1.CheckpointRequest) (*graftv1.CheckpointResponse, error) {
	position, err := s.node.Checkpoint(ctx)
	if err != nil {
		return nil, toFailure(err)
	}
	return &graftv1.CheckpointResponse{Member: s.id, Revision: position.Revision}, nil
}

// TransferLeadership judges by who leads afterwards: the change itself may cut
// off the call that was forwarded.
func (s *service) TransferLeadership(ctx context.Context, req *graftv1.TransferLeadershipRequest) (*graftv1.TransferLeadershipResponse, error) {
	_, err := onLeader(ctx, s, req, graftv1.GraftClient.TransferLeadership, func() (*graftv1.TransferLeadershipResponse, error) {
		return nil, s.node.TransferLeadership(ctx, req.GetMember())
	})
	if err == nil || toFailure(err).Detail.GetOutcome() == graftv1.Outcome_OUTCOME_UNKNOWN {
		err = s.node.AwaitLeader(ctx, req.GetMember())
	}
	if err != nil {
		return nil, toFailure(err)
	}
	return &graftv1.TransferLeadershipResponse{}, nil
}

func (s *service) RemoveMember(ctx context.Context, req *graftv1.RemoveMemberRequest) (*graftv1.RemoveMemberResponse, error) {
	return onLeader(ctx, s, req, graftv1.GraftClient.RemoveMember, func() (*graftv1.RemoveMemberResponse, error) {
		return &graftv1.RemoveMemberResponse{}, s.node.RemoveMember(ctx, req.GetMember())
	})
}

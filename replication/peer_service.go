package replication

import (
	"context"
	"time"

	peerv1 "github.com/graftdb/graft/replication/internal/proto/graft/peer/v1"
)

// peerService answers other members.
type peerService struct {
	peerv1.UnimplementedPeerServer
	node *Node
}

func (s peerService) Term(context.Context, *peerv1.TermRequest) (*peerv1.TermResponse, error) {
	g := s.node.group.Load()
	if g == nil {
		return nil, s.node.errNoQuorum()
	}
	return &peerv1.TermResponse{Term: g.raft.CurrentTerm()}, nil
}

func (s peerService) Enrol(ctx context.Context, req *peerv1.EnrolRequest) (*peerv1.EnrolResponse, error) {
	return s.node.enrol(ctx, req)
}

func (s peerService) Describe(context.Context, *peerv1.DescribeRequest) (*peerv1.DescribeResponse, error) {
	return s.node.describe()
}

func (s peerService) Hash(stream peerv1.Peer_HashServer) error {
	recording, revision := s.node.fsm.Record()
	defer recording.Stop()
	// A caller that has stalled must not make this member keep every revision.
	defer time.AfterFunc(2*verifyWait, recording.Stop).Stop()
	if err := stream.Send(&peerv1.HashResponse{Revision: revision}); err != nil {
		return err
	}
	req, err := stream.Recv()
	if err != nil {
		return err
	}
	resp, err := hashAt(stream.Context(), recording, req.GetRevision())
	if err != nil {
		return err
	}
	return stream.Send(resp)
}

package replication

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/raft"
	"google.golang.org/grpc"
	"google.golang.org/grpc/status"

	"github.com/graftdb/graft/fsm"
	peerv1 "github.com/graftdb/graft/replication/internal/proto/graft/peer/v1"
)

// verifyWait bounds how long a member may take to reach the revision to compare.
const verifyWait = 15 * time.Second

// A MemberHash is a member's storage.Reader.Hash, or why it gave none.
type MemberHash struct {
	ID           string
	Hash         []byte
	Nodes, Edges uint64
	Err          error
}

// Verify hashes every member's graph at one revision, the highest that any has,
// while writes go on. The hashes are sorted by member id.
func (n *Node) Verify(ctx context.Context) (revision uint64, hashes []MemberHash) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	servers := n.members()
	hashes = make([]MemberHash, len(servers))
	offers := make([]hashOffer, len(servers))
	var calls sync.WaitGroup
	for i, server := range servers {
		calls.Go(func() { offers[i], hashes[i].Err = n.askOffer(ctx, server) })
	}
	calls.Wait()
	for _, offer := range offers {
		revision = max(revision, offer.revision)
	}
	for i, server := range servers {
		calls.Go(func() {
			h := &hashes[i]
			var resp *peerv1.HashResponse
			if h.Err == nil {
				resp, h.Err = offers[i].hash(revision)
			}
			h.ID, h.Hash, h.Nodes, h.Edges = memberID(server.ID), resp.GetHash(), resp.GetNodes(), resp.GetEdges()
			if s, ok := status.FromError(h.Err); ok && h.Err != nil {
				h.Err = errors.New(s.Message())
			}
		})
	}
	calls.Wait()
	return revision, hashes
}

// A hashOffer comes from a member that can hash revision, or any later one.
type hashOffer struct {
	revision uint64
	hash     func(revision uint64) (*peerv1.HashResponse, error) // to be called once
}

func (n *Node) askOffer(ctx context.Context, server raft.Server) (hashOffer, error) {
	if server.ID == n.server {
		recording, revision := n.fsm.Record()
		return hashOffer{revision, func(revision uint64) (*peerv1.HashResponse, error) { return hashAt(ctx, recording, revision) }}, nil
	}
	if server.Address == "" {
		return hashOffer{}, n.errNoQuorum()
	}
	peer, err := n.peer(server)
	if err != nil {
		return hashOffer{}, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer time.AfterFunc(2*statusWait, cancel).Stop()
	var first *peerv1.HashResponse
	stream, err := peer.Hash(ctx, grpc.WaitForReady(true))
	if err == nil {
		first, err = stream.Recv()
	}
	if err != nil {
		return hashOffer{}, fmt.Errorf("unreachable from %s", n.config.ID)
	}
	return hashOffer{first.GetRevision(), func(revision uint64) (*peerv1.HashResponse, error) {
		_ = stream.Send(&peerv1.HashRequest{Revision: revision}) // Recv tells why, if it fails
		return stream.Recv()
	}}, nil
}

// hashAt stops the recording.
func hashAt(ctx context.Context, recording *fsm.Recording, revision uint64) (*peerv1.HashResponse, error) {
	bounded, cancel := context.WithTimeout(ctx, verifyWait)
	defer cancel()
	view, err := recording.Take(bounded, revision)
	recording.Stop()
	if err != nil {
		return nil, err
	}
	defer view.Release()
	hash, err := view.Hash(ctx)
	return &peerv1.HashResponse{Revision: revision, Hash: hash, Nodes: uint64(view.NodeCount()), Edges: uint64(view.EdgeCount())}, err
}

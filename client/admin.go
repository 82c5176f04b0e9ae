package client

import (
	"context"
	"encoding/hex"
	"strings"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// A MemberRole is the part that a member plays.
type MemberRole string

// The roles.
const (
	Leader      MemberRole = "leader"
	Follower    MemberRole = "follower"
	Candidate   MemberRole = "candidate"
	Replica     MemberRole = "replica"
	Unreachable MemberRole = "unreachable"
)

func toRole(role graftv1.Role) MemberRole {
	switch role {
	case graftv1.Role_ROLE_LEADER:
		return Leader
	case graftv1.Role_ROLE_FOLLOWER:
		return Follower
	case graftv1.Role_ROLE_CANDIDATE:
		return Candidate
	case graftv1.Role_ROLE_REPLICA:
		return Replica
	default:
		return Unreachable
	}
}

// A MemberStatus describes one member.
type MemberStatus struct {
	_ [0]func() // not comparable, so that it may gain any field

	ID          string
	Address     string // empty if the member that answered has never heard from it
	PeerAddress string
	Voter       bool // false for a replica, and for a member that has joined but not yet caught up
	Role        MemberRole
	Ready       bool   // it knows a leader and has applied nearly all that is committed
	Term        uint64 // of two members that claim to lead, the higher term does

	Revision, Nodes, Edges uint64
	CheckpointRevision     uint64 // that of its newest snapshot
}

// Status describes every member, sorted by id, as the first member that answers
// sees them. It needs no quorum.
func (c *Client) Status(ctx context.Context) ([]MemberStatus, error) {
	response, err := unary(ctx, c, toFirst, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.StatusResponse, error) {
		return rpc.Status(ctx, &graftv1.StatusRequest{})
	})
	var members []MemberStatus
	for _, m := range response.GetMembers() {
		members = append(members, MemberStatus{
			ID: m.GetId(), Address: m.GetAddress(), Role: toRole(m.GetRole()), PeerAddress: m.GetPeerAddress(), Voter: m.GetVoter(),
			Ready: m.GetReady(), Term: m.GetTerm(),
			Revision: m.GetRevision(), Nodes: m.GetNodes(), Edges: m.GetEdges(), CheckpointRevision: m.GetCheckpointRevision(),
		})
	}
	return members, err
}

// A Verification compares the members' graphs at one revision.
type Verification struct {
	Revision uint64
	Equal    bool         // every member gave a hash, and all are the same
	Members  []MemberHash // sorted by id
}

// A MemberHash sums up one member's graph.
type MemberHash struct {
	ID           string
	Hash         string // SHA-256 over every node and edge, in hexadecimal
	Nodes, Edges uint64
	Problem      string // why the member gave no hash, if it did not
}

// Verify compares the members' graphs. A difference is no error: see Equal.
func (c *Client) Verify(ctx context.Context) (Verification, error) {
	response, err := unary(ctx, c, toLeader, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.VerifyResponse, error) {
		return rpc.Verify(ctx, &graftv1.VerifyRequest{})
	})
	v := Verification{Revision: response.GetRevision(), Equal: response.GetEqual()}
	for _, m := range response.GetMembers() {
		v.Members = append(v.Members, MemberHash{
			ID: m.GetId(), Hash: hex.EncodeToString(m.GetHash()), Nodes: m.GetNodes(), Edges: m.GetEdges(), Problem: m.GetProblem(),
		})
	}
	return v, err
}

// A Checkpoint describes a snapshot that a member has written.
type Checkpoint struct {
	Member   string // its id
	Revision uint64
}

// Checkpoint makes one member write a snapshot, and waits for it. The member is the first
// healthy one of those given to New; to be sure which, give one address and NoDiscovery.
func (c *Client) Checkpoint(ctx context.Context) (Checkpoint, error) {
	response, err := unary(ctx, c, toFirst, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.CheckpointResponse, error) {
		return rpc.Checkpoint(ctx, &graftv1.CheckpointRequest{})
	})
	return Checkpoint{Member: response.GetMember(), Revision: response.GetRevision()}, err
}

// TransferLeadership makes the member with that id the leader, and waits until
// it is. Writes pause meanwhile, but do not fail.
func (c *Client) TransferLeadership(ctx context.Context, member string) error {
	_, err := unary(ctx, c, toLeader, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.TransferLeadershipResponse, error) {
		return rpc.TransferLeadership(ctx, &graftv1.TransferLeadershipRequest{Member: member})
	})
	return err
}

// RemoveMember takes the member with that id out of the cluster, whether or not
// it runs. It fails with ErrUnsafe if those left would have no quorum.
func (c *Client) RemoveMember(ctx context.Context, member string) error {
	inDoubt := false
	_, err := unary(ctx, c, toLeader, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.RemoveMemberResponse, error) {
		response, err := rpc.RemoveMember(ctx, &graftv1.RemoveMemberRequest{Member: member})
		if err == nil {
			return response, nil
		}
		f := rpcFailure(err)
		if inDoubt && f.reason() == graftv1.Reason_REASON_NOT_FOUND {
			return response, nil
		}
		inDoubt = inDoubt || f.mayHaveCommitted() && !strings.Contains(err.Error(), dialFailure)
		return response, err
	})
	return err
}

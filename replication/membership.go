package replication

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/hashicorp/raft"

	peerv1 "github.com/graftdb/graft/replication/internal/proto/graft/peer/v1"
)

// withMembership runs fn on the leader with the committed membership, which
// nothing else changes meanwhile. Raft's own may be uncommitted, or a deposed leader's.
func (n *Node) withMembership(ctx context.Context, fn func(g *group, servers []raft.Server) error) error {
	n.changing.Lock()
	defer n.changing.Unlock()
	l := n.leadership.Load()
	if l.sequencer == nil {
		return ErrNotLeader
	}
	g := n.group.Load()
	servers := slices.Clone(g.servers())
	ctx, cancel := context.WithTimeout(ctx, n.config.patience())
	defer cancel()
	if _, err := n.confirmCommitIndex(ctx, l, ""); err != nil {
		return err
	}
	// A leader that steps down keeps its term, and perhaps a change that will never commit.
	if g.raft.State() != raft.Leader || g.raft.CurrentTerm() != l.term || !slices.Equal(servers, g.servers()) {
		return ErrNotLeader
	}
	return fn(g, servers)
}

func awaitChange(future raft.Future) error {
	switch err := future.Error(); {
	case err == nil:
		return nil
	case errors.Is(err, raft.ErrNotLeader), errors.Is(err, raft.ErrLeadershipTransferInProgress), errors.Is(err, raft.ErrEnqueueTimeout):
		return ErrNotLeader
	default:
		return fmt.Errorf("%w: %w", ErrOutcomeUnknown, err)
	}
}

// enrol answers a member's wish, or has the leader answer it.
func (n *Node) enrol(ctx context.Context, req *peerv1.EnrolRequest) (*peerv1.EnrolResponse, error) {
	l := n.leadership.Load()
	if l.sequencer == nil && l.leader.ID != "" && !req.GetForwarded() {
		leader, err := n.peer(l.leader)
		if err != nil {
			return nil, err
		}
		req.Forwarded = true
		return leader.Enrol(ctx, req)
	}
	resp := &peerv1.EnrolResponse{}
	err := n.withMembership(ctx, func(g *group, servers []raft.Server) (err error) {
		resp.Standing, err = n.grant(ctx, g, servers, req)
		return err
	})
	return resp, err
}

func (n *Node) grant(ctx context.Context, g *group, servers []raft.Server, req *peerv1.EnrolRequest) (peerv1.Standing, error) {
	id := raft.ServerID(req.GetServer())
	server, listed := find(servers, id)
	address, change, event := raftAddress(id, req.GetPeerAddress()), g.raft.AddNonvoter, "member moved"
	switch {
	case !listed && req.GetWish() != peerv1.Wish_WISH_JOIN:
		return peerv1.Standing_STANDING_REMOVED, nil
	case !listed && slices.ContainsFunc(servers, func(s raft.Server) bool { return memberID(s.ID) == memberID(id) }):
		return peerv1.Standing_STANDING_NAME_TAKEN, nil
	case server.Address != address && !n.isAt(ctx, id, req.GetPeerAddress()):
		return peerv1.Standing_STANDING_UNREACHABLE, nil
	case !listed:
		event = "member joined"
	case server.Address != address: // AddNonvoter takes no vote away.
	case server.Suffrage != raft.Voter && req.GetWish() == peerv1.Wish_WISH_VOTE:
		if !n.awaitApplied(ctx, server, n.store.Position().Index) {
			return 0, fmt.Errorf("%w: member %s has not caught up", ErrUnsafe, memberID(id))
		}
		change, event = g.raft.AddVoter, "member promoted to voter"
	default:
		return peerv1.Standing_STANDING_MEMBER, nil
	}
	if err := awaitChange(change(id, address, 0, n.config.patience())); err != nil {
		return 0, err
	}
	n.logger.Info(event, "member", memberID(id), "address", req.GetPeerAddress())
	return peerv1.Standing_STANDING_MEMBER, nil
}

func (n *Node) isAt(ctx context.Context, server raft.ServerID, hostPort string) bool {
	ctx, cancel := context.WithTimeout(ctx, n.config.patience())
	defer cancel()
	peer, err := n.port.probe(ctx, hostPort)
	return err == nil && peer.Server == server
}

// RemoveMember takes a member out of the group, which this one must lead. It
// fails with ErrUnsafe if the voters left that keep up would be no majority. To
// remove itself it hands over leadership, and returns ErrNotLeader.
func (n *Node) RemoveMember(ctx context.Context, id string) error {
	var heir string
	err := n.withMembership(ctx, func(g *group, servers []raft.Server) error {
		victim, err := n.member(id)
		if err != nil {
			return err
		}
		rest := slices.DeleteFunc(servers, func(s raft.Server) bool { return s.ID == victim.ID })
		up, voters := n.votersUp(ctx, rest), countVoters(rest)
		switch {
		case voters == 0:
			return fmt.Errorf("%w: %s is the only voter; add another with --join first", ErrUnsafe, id)
		case 2*len(up) <= voters:
			return fmt.Errorf("%w: without %s, only %d of %d voters would be up to date, which is no quorum; start or remove those that are down first",
				ErrUnsafe, id, len(up), voters)
		case victim.ID == n.server:
			heir = up[0]
			return nil
		}
		if err = awaitChange(g.raft.RemoveServer(victim.ID, 0, n.config.patience())); err == nil {
			n.logger.Info("member removed", "member", id)
		}
		return err
	})
	if heir != "" {
		if err = n.TransferLeadership(ctx, heir); err == nil {
			return ErrNotLeader
		}
	}
	return err
}

// votersUp returns the ids of a majority of the voters that keep up, or else of all that do.
func (n *Node) votersUp(ctx context.Context, servers []raft.Server) (up []string) {
	if _, listed := find(servers, n.server); listed {
		up = append(up, n.config.ID)
	}
	var calls sync.WaitGroup
	defer calls.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	others, index := n.otherVoters(servers, ""), n.store.Position().Index
	answers := make(chan string, len(others)) // empty for one that is down or behind
	for _, server := range others {
		calls.Go(func() {
			if n.awaitApplied(ctx, server, index) {
				answers <- memberID(server.ID)
			} else {
				answers <- ""
			}
		})
	}
	for i := 0; i < len(others) && 2*len(up) <= countVoters(servers); i++ {
		if id := <-answers; id != "" {
			up = append(up, id)
		}
	}
	return up
}

package replication

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/raft"

	peerv1 "github.com/graftdb/graft/replication/internal/proto/graft/peer/v1"
)

// A Role is what a member is doing in its group.
type Role string

// The roles.
const (
	RoleLeader      Role = "leader"
	RoleFollower    Role = "follower"
	RoleCandidate   Role = "candidate"
	RoleReplica     Role = "replica" // it has no vote, or none yet
	RoleUnreachable Role = "unreachable"
)

// A MemberStatus is a member's own account of itself.
type MemberStatus struct {
	_ [0]func() // not comparable, so that it may gain any field

	ID            string
	ClientAddress string // empty if this member has never heard from that one
	PeerAddress   string // as the group has recorded it
	Voter         bool
	Role          Role
	// Ready says that it knows a leader and has applied nearly all that is committed.
	Ready                                            bool
	Term, Revision, Nodes, Edges, CheckpointRevision uint64
}

const (
	statusWait = time.Second
	readyLag   = 64 // log entries
)

// members returns the membership, sorted. Before the founding the other members
// have ids but no addresses.
func (n *Node) members() []raft.Server {
	servers := []raft.Server{{ID: n.server}}
	if g := n.group.Load(); g != nil && len(g.servers()) > 0 {
		servers = slices.Clone(g.servers())
	} else {
		for id := range n.config.Peers {
			if id != n.config.ID {
				servers = append(servers, raft.Server{ID: raft.ServerID(id)})
			}
		}
	}
	slices.SortFunc(servers, func(a, b raft.Server) int { return strings.Compare(memberID(a.ID), memberID(b.ID)) })
	return servers
}

// Status describes every member, sorted by id. It needs no quorum.
func (n *Node) Status(ctx context.Context) []MemberStatus {
	ctx, cancel := context.WithTimeout(ctx, statusWait)
	defer cancel()
	servers := n.members()
	statuses := make([]MemberStatus, len(servers))
	var calls sync.WaitGroup
	for i, server := range servers {
		calls.Go(func() {
			d, err := n.askDescription(ctx, server)
			if err != nil {
				d = &peerv1.DescribeResponse{Role: string(RoleUnreachable), ClientAddress: n.port.clientAddress(server.ID)}
			}
			_, peerAddress := splitAddress(server.Address)
			statuses[i] = MemberStatus{
				PeerAddress: peerAddress, Voter: server.Suffrage == raft.Voter && peerAddress != "",
				ID: memberID(server.ID), ClientAddress: d.GetClientAddress(), Role: Role(d.GetRole()), Ready: d.GetReady(), Term: d.GetTerm(),
				Revision: d.GetRevision(), Nodes: d.GetNodes(), Edges: d.GetEdges(), CheckpointRevision: d.GetCheckpointRevision(),
			}
		})
	}
	calls.Wait()
	return statuses
}

// ClientAddresses returns those that this member knows, its own first. It asks nobody.
func (n *Node) ClientAddresses() []string {
	addresses := []string{n.config.ClientAddress}
	for _, server := range n.members() {
		if address := n.port.clientAddress(server.ID); address != "" && server.ID != n.server {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

func (n *Node) askDescription(ctx context.Context, server raft.Server) (*peerv1.DescribeResponse, error) {
	if server.ID == n.server {
		return n.describe()
	}
	if server.Address == "" {
		return nil, n.errNoQuorum()
	}
	peer, err := n.peer(server)
	if err != nil {
		return nil, err
	}
	return peer.Describe(ctx, &peerv1.DescribeRequest{})
}

func (n *Node) describe() (*peerv1.DescribeResponse, error) {
	view, err := n.ReadStale()
	if err != nil {
		return nil, err
	}
	defer view.Release()
	d := &peerv1.DescribeResponse{
		ClientAddress: n.config.ClientAddress, Role: string(RoleCandidate),
		Revision: view.Position().Revision, Nodes: uint64(view.NodeCount()), Edges: uint64(view.EdgeCount()),
		CheckpointRevision: n.store.Stats().Snapshot.Revision, Index: view.Position().Index,
	}
	l, g := n.leadership.Load(), n.group.Load()
	if g == nil {
		return d, nil
	}
	d.Term = g.raft.CurrentTerm() // before the role, so that no member claims to lead in its successor's term
	d.Role = string(n.roleIn(g, l))
	d.Ready = d.Role != string(RoleCandidate) && n.readiness(l) == nil
	return d, nil
}

// roleIn asks Raft too, since l may be a moment behind it.
func (n *Node) roleIn(g *group, l *leadership) Role {
	switch state := g.raft.State(); {
	case state == raft.Leader && l.sequencer != nil:
		return RoleLeader
	case state != raft.Follower:
		return RoleCandidate
	}
	if self, listed := find(g.servers(), n.server); !listed || self.Suffrage != raft.Voter {
		return RoleReplica
	}
	return RoleFollower
}

// Ready reports this member's MemberStatus.Ready.
func (n *Node) Ready() bool { return n.Readiness() == nil }

// Readiness says why this member is not ready, or returns nil.
func (n *Node) Readiness() error { return n.readiness(n.leadership.Load()) }

func (n *Node) readiness(l *leadership) error {
	switch {
	case n.ctx.Err() != nil:
		return cmp.Or(n.Err(), errStopping())
	case n.stalls.active():
		return n.errStalled()
	case l.leader.ID == "":
		return n.errNoQuorum()
	case l.sequencer != nil:
		select {
		case <-l.sequencer.ready:
			return nil
		default:
			return fmt.Errorf("member %s has just been elected, and is catching up", n.config.ID)
		}
	}
	in, applied := n.group.Load().transport.inbox, n.store.Position().Index
	goal, committed := in.goal.Load(), in.leaderCommit.Load()
	if goal == 0 {
		return fmt.Errorf("member %s is catching up: the leader has yet to say what is committed", n.config.ID)
	} else if applied < goal || applied+readyLag < committed {
		return fmt.Errorf("member %s is catching up: it has applied %d of %d log entries", n.config.ID, applied, max(goal, committed))
	}
	return nil
}

package replication

import (
	"context"
	"fmt"
	"time"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/graph"
)

// TransferLeadership asks the member with that id to take over from this one,
// which must lead. Another may win instead: AwaitLeader tells.
//
// It first waits for the heir to catch up. Raft could otherwise wait for ever
// on replication to it, and refuse writes in every later term.
func (n *Node) TransferLeadership(ctx context.Context, id string) error {
	heir, err := n.member(id)
	if err != nil {
		return err
	}
	if n.leadership.Load().sequencer == nil {
		return ErrNotLeader
	} else if heir.ID == n.server {
		return nil
	}
	if heir.Suffrage != raft.Voter {
		return fmt.Errorf("%w: member %s has no vote, so it cannot lead", ErrUnsafe, id)
	}
	g := n.group.Load()
	if !n.awaitApplied(ctx, heir, g.raft.LastIndex()) {
		return fmt.Errorf("%w: member %s is down or behind, so it cannot lead yet", ErrUnsafe, id)
	}
	if err := g.raft.LeadershipTransferToServer(heir.ID, heir.Address).Error(); err != nil {
		return fmt.Errorf("%w: member %s did not take over: %w", ErrUnavailable, id, err)
	}
	return nil
}

func (n *Node) member(id string) (raft.Server, error) {
	var ids []string
	for _, server := range n.members() {
		if memberID(server.ID) == id {
			return server, nil
		}
		ids = append(ids, memberID(server.ID))
	}
	return raft.Server{}, fmt.Errorf("%w: there is no member %q, only %v", graph.ErrNotFound, id, ids)
}

// awaitApplied reports whether server applies the entry at index soon.
func (n *Node) awaitApplied(ctx context.Context, server raft.Server, index uint64) bool {
	ctx, cancel := context.WithTimeout(ctx, n.config.patience())
	defer cancel()
	for pause(ctx, 10*time.Millisecond) {
		if d, err := n.askDescription(ctx, server); err == nil && d.GetIndex() >= index {
			return true
		}
	}
	return false
}

// AwaitLeader waits, about as long as an election takes, until the member with that id leads.
func (n *Node) AwaitLeader(ctx context.Context, id string) error {
	ctx, cancel := context.WithTimeout(ctx, n.config.patience())
	defer cancel()
	for memberID(n.leadership.Load().leader.ID) != id {
		if !pause(ctx, 5*time.Millisecond) {
			return fmt.Errorf("%w: member %s did not take over; try again", ErrUnavailable, id)
		}
	}
	return nil
}

// Resign hands leadership to another member, if this one has it. It is meant for
// just before Close: an interrupted transfer can leave Raft refusing writes.
func (n *Node) Resign() error {
	g, l := n.group.Load(), n.leadership.Load()
	if l.sequencer == nil || l.ctx.Err() != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(l.ctx, n.config.ElectionTimeout)
	defer cancel()
	// Left to choose, Raft may pick a member that is down.
	for answer := range n.askTerms(ctx, n.otherVoters(g.servers(), "")) {
		if answer.err == nil {
			return g.raft.LeadershipTransferToServer(answer.server.ID, answer.server.Address).Error()
		}
	}
	return nil
}

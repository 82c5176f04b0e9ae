package replication

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/hashicorp/raft"

	peerv1 "github.com/graftdb/graft/replication/internal/proto/graft/peer/v1"
)

// tendStanding keeps the group's record of this member true. Nobody else does:
// the leader does not know that a member has moved, or is meant to vote, and it
// does not tell one that it has removed.
func (n *Node) tendStanding(g *group) {
	belongs := false // it has had a leader
	for first := true; first || pause(n.ctx, n.config.ElectionTimeout); first = false {
		servers, leader := g.servers(), n.leadership.Load().leader
		self, listed := find(servers, n.server)
		wish := peerv1.Wish_WISH_STAY
		if listed && self.Suffrage != raft.Voter && !n.port.identity.Load().Replica && n.Ready() {
			wish = peerv1.Wish_WISH_VOTE
		}
		if first || leader.ID == "" || wish != peerv1.Wish_WISH_STAY || self.Address != raftAddress(n.server, n.config.PeerAddress) {
			if err := n.checkStanding(servers, leader, wish, belongs); err != nil {
				n.fail(err)
			}
		}
		belongs = belongs || leader.ID != ""
		n.peers.keepOnly(append(slices.Clone(g.servers()), n.leadership.Load().leader))
	}
}

func find(servers []raft.Server, id raft.ServerID) (raft.Server, bool) {
	if i := slices.IndexFunc(servers, func(s raft.Server) bool { return s.ID == id }); i >= 0 {
		return servers[i], true
	}
	return raft.Server{}, false
}

// checkStanding fails only if the member does not belong where it is.
func (n *Node) checkStanding(servers []raft.Server, leader raft.Server, wish peerv1.Wish, belongs bool) error {
	contacts := []raft.Server{leader}
	if leader.ID == "" {
		var err error
		if contacts, err = n.announce(servers); err != nil && !belongs {
			return err
		}
	}
	for _, contact := range contacts {
		ctx, cancel := context.WithTimeout(n.ctx, 2*n.config.patience())
		standing, err := n.enrolThrough(ctx, contact, wish)
		if cancel(); err != nil {
			n.logger.Debug("cannot confirm this member's place", "through", memberID(contact.ID), "error", err)
			continue
		}
		if standing == peerv1.Standing_STANDING_UNREACHABLE {
			n.throttled.Warn("cannot record this member's address", "reason", errUnreachable(n.config))
		}
		if standing != peerv1.Standing_STANDING_REMOVED {
			return nil
		}
		self := *n.port.identity.Load()
		self.Removed = true
		return cmp.Or(self.save(n.fs, n.config.Dir), errRemoved(n.config))
	}
	return nil
}

// announce greets every address at which a member may be, which tells them where
// this one is now. It returns those that answered.
func (n *Node) announce(servers []raft.Server) (colleagues []raft.Server, err error) {
	given := maps.Clone(n.config.Peers)
	delete(given, n.config.ID)
	named := append(slices.Sorted(maps.Values(given)), n.config.Join...)
	hostPorts := slices.Clone(named)
	for _, server := range servers {
		if server.ID != n.server {
			hostPorts = append(hostPorts, n.port.routes(server.Address)...)
		}
	}
	var foreign []string
	for hostPort, peer := range n.probeAll(hostPorts) {
		id := memberID(peer.Server)
		_, unknown := n.member(id)
		switch {
		case peer.Server == n.server || peer.Cluster == 0:
		case n.port.isColleague(peer):
			colleagues = append(colleagues, raft.Server{ID: peer.Server, Address: raftAddress(peer.Server, hostPort)})
		case unknown == nil && id != n.config.ID && slices.Equal(peer.Founders, []raft.ServerID{peer.Server}):
			n.throttled.Warn("a member has probably been wiped, and has founded a cluster of its own; stop it, and replace it", "member", id)
		case slices.Contains(named, hostPort):
			foreign = append(foreign, hostPort)
		}
	}
	if len(colleagues) == 0 && len(foreign) > 0 && 2*len(foreign) >= len(named) {
		return nil, fmt.Errorf("%w: %s belongs to another cluster than the member at %s. Correct --data, --peers or --join; "+
			"or, to add this member there, start it on an empty directory with --join", ErrRefused, n.config.Dir, slices.Min(foreign))
	}
	return colleagues, nil
}

func (n *Node) probeAll(hostPorts []string) map[string]greeting {
	ctx, cancel := context.WithTimeout(n.ctx, n.config.patience())
	defer cancel()
	var mu sync.Mutex
	var probes sync.WaitGroup
	answers := map[string]greeting{}
	for _, hostPort := range slices.Compact(slices.Sorted(slices.Values(hostPorts))) {
		probes.Go(func() {
			if peer, err := n.port.probe(ctx, hostPort); err == nil {
				mu.Lock()
				defer mu.Unlock()
				answers[hostPort] = peer
			}
		})
	}
	probes.Wait()
	return answers
}

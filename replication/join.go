package replication

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hashicorp/raft"

	peerv1 "github.com/graftdb/graft/replication/internal/proto/graft/peer/v1"
)

// join has a running cluster take this member in, without a vote. The directory
// is recorded as a member's only after that, so an interrupted join is repeated.
func (n *Node) join() error {
	for attempt := 0; ; attempt++ {
		hostPort := n.config.Join[attempt%len(n.config.Join)]
		self, err := n.askToJoin(hostPort)
		if err == nil {
			n.logger.Info("joined the cluster", "through", hostPort)
			return n.record(self, raft.Configuration{})
		} else if errors.Is(err, ErrRefused) {
			return err
		}
		if time.Since(n.opened) > n.config.patience() {
			n.throttled.Warn("waiting to join", "through", hostPort, "reason", err)
		}
		if !pause(n.ctx, n.config.ElectionTimeout/3) {
			return n.ctx.Err()
		}
	}
}

func (n *Node) askToJoin(hostPort string) (identity, error) {
	ctx, cancel := context.WithTimeout(n.ctx, greetingTimeout)
	defer cancel()
	contact, err := n.port.probe(ctx, hostPort)
	switch {
	case err != nil:
		return identity{}, err
	case contact.Server == n.server && len(n.config.Join) == 1:
		return identity{}, fmt.Errorf("%w: --join %s is this member's own address; name a member of the running cluster", ErrRefused, hostPort)
	case contact.Cluster == 0 || contact.Server == n.server:
		return identity{}, fmt.Errorf("%s is not in a cluster yet", memberID(contact.Server))
	}
	self := identity{Server: n.server, charter: contact.charter, Replica: n.config.Replica}
	n.port.identity.Store(&self)
	standing, err := n.enrolThrough(ctx, raft.Server{Address: raftAddress(contact.Server, hostPort)}, peerv1.Wish_WISH_JOIN)
	if standing == peerv1.Standing_STANDING_NAME_TAKEN {
		return self, fmt.Errorf("%w. If this is a new member, give it another --id", errWiped(n.config))
	}
	if standing == peerv1.Standing_STANDING_UNREACHABLE {
		return self, errUnreachable(n.config)
	}
	return self, err
}

func errUnreachable(config Config) error {
	return fmt.Errorf("the leader cannot reach this member at %s; check --listen, --peer-advertise, the firewall and the certificate's hosts", config.PeerAddress)
}

func (n *Node) enrolThrough(ctx context.Context, contact raft.Server, wish peerv1.Wish) (peerv1.Standing, error) {
	req := &peerv1.EnrolRequest{Server: string(n.server), PeerAddress: n.config.PeerAddress, Wish: wish}
	if contact.ID == n.server {
		resp, err := n.enrol(ctx, req)
		return resp.GetStanding(), err
	}
	peer, err := n.peer(contact)
	if err != nil {
		return 0, err
	}
	resp, err := peer.Enrol(ctx, req)
	return resp.GetStanding(), err
}

package replication

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hashicorp/raft"
	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
)

// A leadership is a period in which this member knows one leader, or none.
type leadership struct {
	leader    raft.Server // zero if there is none
	term      uint64
	since     time.Time
	ctx       context.Context // ends with the period
	end       context.CancelFunc
	sequencer *sequencer // if this member leads
}

func (n *Node) newLeadership(leader raft.Server, term uint64) *leadership {
	l := &leadership{leader: leader, term: term, since: time.Now()}
	l.ctx, l.end = context.WithCancel(n.ctx)
	return l
}

// followLeadership keeps n.leadership current, and runs a sequencer for each
// term in which this member leads.
func (n *Node) followLeadership(g *group) {
	changes := make(chan raft.Observation, 1)
	observer := raft.NewObserver(changes, false, nil)
	g.raft.RegisterObserver(observer)
	defer g.raft.DeregisterObserver(observer)
	tick := time.NewTicker(n.config.ElectionTimeout / 10) // a change of term alone is not announced
	defer tick.Stop()
	for {
		n.noteLeader(g)
		select {
		case <-changes:
		case <-tick.C:
		case <-n.ctx.Done():
			return
		}
	}
}

func (n *Node) noteLeader(g *group) {
	var leader raft.Server
	term := g.raft.CurrentTerm()
	if leader.Address, leader.ID = g.raft.LeaderWithID(); leader.ID == "" {
		leader, term = raft.Server{}, 0
	}
	old := n.leadership.Load()
	if old.leader == leader && old.term == term {
		return
	}
	l := n.newLeadership(leader, term)
	if leader.ID == n.server {
		l.sequencer = newSequencer(l.ctx, n, g.raft, term)
		n.workers.Go(l.sequencer.run)
	}
	n.leadership.Store(l)
	old.end()
	if leader.ID == "" {
		n.logger.Info("no leader")
	} else {
		n.logger.Info("new leader", "member", memberID(leader.ID), "term", term)
	}
}

func (n *Node) errNoQuorum() error {
	if n.group.Load() == nil && len(n.config.Join) > 0 {
		return fmt.Errorf("%w: member %s is waiting to join its cluster", ErrNoQuorum, n.config.ID)
	} else if n.group.Load() == nil {
		return fmt.Errorf("%w: member %s is waiting for all the members in --peers to start for the first time", ErrNoQuorum, n.config.ID)
	}
	return fmt.Errorf("%w: member %s cannot reach a leader", ErrNoQuorum, n.config.ID)
}

// withLeader calls try until it returns something other than ErrNotLeader. It
// rides out an election, but fails at once when there has long been no leader.
func (n *Node) withLeader(ctx context.Context, try func(*leadership) error) error {
	start := time.Now()
	for {
		l := n.leadership.Load()
		wait := time.Until(l.since.Add(n.config.patience()))
		if l.leader.ID != "" {
			if err := try(l); !errors.Is(err, ErrNotLeader) {
				return err
			}
			wait = 10 * time.Millisecond
		}
		if n.ctx.Err() != nil {
			return errStopping()
		}
		if wait = min(wait, n.config.patience()-time.Since(start)); wait <= 0 {
			return n.errNoQuorum()
		}
		select {
		case <-l.ctx.Done():
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// A Leader is another member, which leads.
type Leader struct {
	ClientAddress string
	// Conn reaches the services that it registered with PeerServices.
	Conn grpc.ClientConnInterface
}

// Route finds the leader, and calls local if it is this member and remote if
// not. remote's context ends if the leader changes. When either returns
// ErrNotLeader, having had no effect, Route looks again.
func (n *Node) Route(ctx context.Context, local func() error, remote func(context.Context, Leader) error) error {
	return n.withLeader(ctx, func(l *leadership) error {
		if l.sequencer != nil {
			return local()
		}
		conn, err := n.peers.get(l.leader.Address)
		if err != nil {
			return err
		}
		if conn.Connect(); conn.GetState() != connectivity.Ready {
			return ErrNotLeader // a call that is not sent cannot end unknown
		}
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(l.ctx, cancel)()
		return remote(ctx, Leader{n.port.clientAddress(l.leader.ID), conn})
	})
}

package client

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/graph"
)

// A route says which member a call would rather go to. Any member can serve it.
type route int

const (
	toLeader   route = iota
	toFollower       // each ready one in turn, else the leader
	toFirst          // in the order in which the addresses were given
)

// A router owns the members, and chooses one for each attempt.
type router struct {
	options    Options
	seeds      []*member // those that the user named
	ctx        context.Context
	cancel     context.CancelFunc
	goroutines sync.WaitGroup

	topology atomic.Pointer[topology]
	turn     atomic.Uint64
	discover chan struct{} // nil with NoDiscovery
}

// A topology is an immutable belief about the cluster.
type topology struct {
	members      []*member          // the seeds, then those discovered
	byAdvertised map[string]*member // by the address under which the cluster knows them
	followers    []*member          // those that are ready
	leader       *member            // nil if unknown
	expires      time.Time
}

func newRouter(addresses []string, options Options) (*router, error) {
	if len(addresses) == 0 {
		return nil, fmt.Errorf("%w: there is no address; give that of at least one member", graph.ErrInvalid)
	}
	r := &router{options: options}
	r.ctx, r.cancel = context.WithCancel(context.Background())
	t := &topology{byAdvertised: map[string]*member{}}
	for _, address := range addresses {
		if t.byAdvertised[address] != nil {
			continue
		}
		m, err := r.startMember(address, true)
		if err != nil {
			r.close()
			return nil, err
		}
		r.seeds, t.byAdvertised[address] = append(r.seeds, m), m
	}
	t.members = r.seeds
	if options.NoDiscovery {
		t.followers = r.seeds
	}
	r.topology.Store(t)
	if !options.NoDiscovery {
		r.discover = make(chan struct{}, 1)
		r.goroutines.Go((&discovery{router: r, ids: map[*member]string{}}).run)
	}
	return r, nil
}

func (r *router) close() {
	r.cancel()
	r.goroutines.Wait()
}

// pick chooses the healthiest member that is not among tried. Once all that are
// reachable have been tried it empties tried, and goes round again.
func (r *router) pick(to route, tried *[]*member) *member {
	t := r.topology.Load()
	if r.discover != nil && time.Now().After(t.expires) {
		r.requestDiscovery()
	}
	var turn uint64
	if to == toFollower {
		turn = r.turn.Add(1)
	}
	m := t.best(to, turn, *tried)
	if m == nil || m.health() == unreachable {
		if again := t.best(to, turn, nil); m == nil || again.health() != unreachable {
			m, *tried = again, nil
		}
	}
	return m
}

// best returns the healthiest member outside skip, by the route's order among equals.
func (t *topology) best(to route, turn uint64, skip []*member) *member {
	var best *member
	bestHealth := unreachable + 1
	settles := func(m *member) bool {
		if m != nil && !slices.Contains(skip, m) {
			if h := m.health(); h < bestHealth {
				best, bestHealth = m, h
			}
		}
		return bestHealth == healthy
	}
	if to == toLeader && settles(t.leader) {
		return best
	}
	if to != toFirst {
		n := uint64(len(t.followers))
		for i := range n {
			if settles(t.followers[(turn+i)%n]) {
				return best
			}
		}
		if settles(t.leader) {
			return best
		}
	}
	for _, m := range t.members {
		if settles(m) {
			break
		}
	}
	return best
}

// noteLeader takes the hint in a forwarded write's response.
func (r *router) noteLeader(address string) {
	t := r.topology.Load()
	leader := t.byAdvertised[address]
	if leader != nil && leader == t.leader {
		return
	}
	if leader != nil {
		next := *t
		next.leader = leader
		r.topology.CompareAndSwap(t, &next)
	}
	r.requestDiscovery()
}

func (r *router) requestDiscovery() {
	select {
	case r.discover <- struct{}{}:
	default:
	}
}

package client

import (
	"cmp"
	"context"
	"slices"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// How long a topology is believed. An idle client does not renew it.
const (
	discoveryPause    = 100 * time.Millisecond // the least, and that of one without a leader
	unsettledLifetime = time.Second            // some member is not ready
	settledLifetime   = 10 * time.Second
)

// A discovery renews its router's topology on request. Calls never wait for it.
type discovery struct {
	*router
	ids map[*member]string // of the seeds that have said who they are
}

func (d *discovery) run() {
	for {
		select {
		case <-d.discover:
		case <-d.ctx.Done():
			return
		}
		if status := d.ask(); status != nil {
			d.adopt(status)
		}
		select {
		case <-time.After(discoveryPause):
		case <-d.ctx.Done():
			return
		}
	}
}

// ask returns the first status that shows a leader, since a member that is cut
// off sees none; failing that any status, or nil.
func (d *discovery) ask() *graftv1.StatusResponse {
	t := d.topology.Load()
	var answer *graftv1.StatusResponse
	var asked []*member
	for m := t.best(toFirst, 0, nil); m != nil; m = t.best(toFirst, 0, asked) {
		if answer != nil && m.health() == unreachable {
			break
		}
		asked = append(asked, m)
		var status *graftv1.StatusResponse
		f := m.attempt(d.ctx, func(ctx context.Context) (err error) {
			// The member itself waits up to a second for the others.
			ctx, cancel := context.WithTimeout(ctx, time.Second+m.timeout)
			defer cancel()
			status, err = m.rpc.Status(ctx, &graftv1.StatusRequest{})
			return err
		})
		if f != nil {
			continue
		}
		if slices.Contains(d.seeds, m) {
			d.ids[m] = status.GetServedBy()
		}
		if answer = status; leaderOf(status) != nil {
			break
		}
	}
	return answer
}

func leaderOf(status *graftv1.StatusResponse) *graftv1.MemberStatus {
	var leader *graftv1.MemberStatus
	for _, s := range status.GetMembers() {
		if s.GetRole() == graftv1.Role_ROLE_LEADER && s.GetTerm() >= leader.GetTerm() {
			leader = s
		}
	}
	return leader
}

func (d *discovery) adopt(status *graftv1.StatusResponse) {
	old := d.topology.Load()
	next := &topology{members: slices.Clone(d.seeds), byAdvertised: map[string]*member{}}
	leader, lifetime, complete := leaderOf(status), settledLifetime, true
	for _, s := range status.GetMembers() {
		if !s.GetReady() {
			lifetime = unsettledLifetime
		}
		m := d.memberFor(s, old)
		if m == nil {
			complete = false
			continue
		}
		next.byAdvertised[cmp.Or(s.GetAddress(), m.address)] = m
		next.include(m)
		switch {
		case s == leader:
			next.leader = m
		case s.GetReady() && (s.GetRole() == graftv1.Role_ROLE_FOLLOWER || s.GetRole() == graftv1.Role_ROLE_REPLICA):
			next.followers = append(next.followers, m)
		}
		if s.GetReady() {
			m.refusedAt.Store(nil)
		}
	}
	if leader == nil {
		lifetime, complete = discoveryPause, false
	}
	for _, m := range old.members {
		// Only a full picture shows that an address is no longer a member's.
		if !complete {
			next.include(m)
		} else if !slices.Contains(next.members, m) {
			m.stop()
		}
	}
	next.expires = time.Now().Add(lifetime)
	d.topology.Store(next)
}

func (t *topology) include(m *member) {
	if !slices.Contains(t.members, m) {
		t.members = append(t.members, m)
	}
}

// memberFor returns the connection to s, or nil if it has no usable address. A
// seed's address is known to work from here, which an advertised one may not.
func (d *discovery) memberFor(s *graftv1.MemberStatus, old *topology) *member {
	for _, m := range old.members {
		if id, known := d.ids[m]; known && id == s.GetId() || !known && m.address == s.GetAddress() {
			return m
		}
	}
	m, err := d.startMember(s.GetAddress(), false)
	if err != nil {
		return nil
	}
	return m
}

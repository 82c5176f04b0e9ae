package session

import (
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

// shunFor is how long a session does not move to a member that has failed it.
const shunFor = time.Second

// A session has its own client for each member. A shared one would know of later
// positions than the session's, and hide a position that was not carried over.
type session struct {
	clients      []*client.Client
	shunnedUntil []time.Duration
	member       int
	cookie       string // its position, as text
	written      int64
}

func newSession(members int) *session {
	return &session{clients: make([]*client.Client, members), shunnedUntil: make([]time.Duration, members)}
}

// move returns the target of the next call, which has observed the session's
// position. It moves often, since a member lags only briefly behind a write.
func (s *session) move(p *workload.Process) (_ workload.Target, ok bool) {
	if p.StaysOnCluster() {
		return p.Cluster, true
	}
	now := p.Recorder.Now()
	for _, member := range p.Rand.Perm(len(s.clients)) {
		if s.member = member; s.shunnedUntil[member] <= now {
			break
		}
	}
	name := p.Members[s.member].Name
	fail := func(kind string, err error) (workload.Target, bool) {
		p.Recorder.Do(history.Op{Process: p.ID, Member: name, Kind: kind}, func() (any, error) { return nil, err })
		return workload.Target{}, false
	}
	if s.clients[s.member] == nil {
		c, err := p.Dial(s.member)
		if err != nil {
			return fail(kindDial, err)
		}
		s.clients[s.member] = c
	}
	if err := observe(s.clients[s.member], s.cookie); err != nil {
		return fail(kindObserve, err)
	}
	return workload.Target{Name: name, Client: s.clients[s.member]}, true
}

func observe(c *client.Client, cookie string) error {
	if cookie == "" {
		return nil
	}
	var position client.Position
	if err := position.UnmarshalText([]byte(cookie)); err != nil {
		return err
	}
	return c.Observe(position)
}

// leave takes the position along from the target that served op.
func (s *session) leave(target workload.Target, op history.Op) {
	s.cookie = target.Position().String()
	if op.Outcome != history.OK {
		s.shunnedUntil[s.member] = op.End + shunFor
	}
}

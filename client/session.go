package client

import (
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// A Position is a point in a cluster's sequence of committed transactions. The
// zero Position is before all others. Its text form suits a cookie or a header.
type Position struct {
	History  uint64 // tells one cluster, or one restore of it, from another
	Revision uint64 // the number of write transactions committed
}

func (p Position) String() string { return fmt.Sprintf("%016x-%d", p.History, p.Revision) }

// MarshalText returns the same text as String.
func (p Position) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (p *Position) UnmarshalText(text []byte) error {
	before, after, _ := strings.Cut(string(text), "-")
	history, historyErr := strconv.ParseUint(before, 16, 64)
	revision, revisionErr := strconv.ParseUint(after, 10, 64)
	if historyErr != nil || revisionErr != nil {
		return fmt.Errorf("%w: %.40q is not a position; pass on the text of one unchanged", graph.ErrInvalid, text)
	}
	*p = Position{history, revision}
	return nil
}

func toPosition(m *graftv1.Position) Position { return Position{m.GetHistory(), m.GetRevision()} }

func (p Position) message() *graftv1.Position {
	return &graftv1.Position{History: p.History, Revision: p.Revision}
}

// Position returns the newest position that the client has seen. Its Session
// reads see at least that.
func (c *Client) Position() Position {
	c.session.mu.Lock()
	defer c.session.mu.Unlock()
	return c.session.seen
}

// Observe makes the client's Session reads see at least p, which another client
// has returned. It fails with ErrForeignHistory if this one has seen another history.
func (c *Client) Observe(p Position) error {
	c.session.mu.Lock()
	defer c.session.mu.Unlock()
	if p != (Position{}) && !c.session.advance(p) {
		return fmt.Errorf("%w: %v does not follow %v; pass positions only between clients of one cluster", ErrForeignHistory, p, c.session.seen)
	}
	return nil
}

// sinceLifetime is how long a confirmed position serves as that of new requests.
const sinceLifetime = 30 * time.Second

// A session holds the positions that a client has learnt.
type session struct {
	mu          sync.Mutex
	seen        Position
	confirmed   Position  // the newest from a write or a linearizable read
	confirmedAt time.Time // zero if there is none to use
	learning    *lesson   // nil unless a writer is fetching one
}

// advance reports whether p is of the session's history. The caller holds mu.
func (s *session) advance(p Position) bool {
	if s.seen != (Position{}) && s.seen.History != p.History {
		return false
	}
	s.seen = Position{p.History, max(p.Revision, s.seen.Revision)}
	return true
}

// observe notes a position that may be old.
func (s *session) observe(m *graftv1.Position) {
	if m != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.advance(toPosition(m))
	}
}

// confirm notes a position that a quorum vouched for. If the cluster has been
// restored, this is how the session moves to the new history.
func (s *session) confirm(m *graftv1.Position) {
	p, now := toPosition(m), time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.advance(p) {
		s.seen = p
	}
	if p.History != s.confirmed.History || p.Revision >= s.confirmed.Revision {
		s.confirmed, s.confirmedAt = p, now
	}
}

// distrust makes the next write learn a position, unless a newer than p has come.
func (s *session) distrust(p Position) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.confirmed == p {
		s.confirmed, s.confirmedAt = Position{}, time.Time{}
	}
}

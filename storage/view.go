package storage

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/state"
)

// A version is one published state of a store.
type version struct {
	graph   state.Graph
	mapping *mapping
	// superseded is closed when the next version is published.
	superseded chan struct{}
}

// A mapping counts the users of a base: the store, while it is current, and
// each view. The last one out unmaps it.
type mapping struct {
	users atomic.Int64
	base  *base.Base
	store *Store
}

func (s *Store) newMapping(b *base.Base) *mapping {
	m := &mapping{base: b, store: s}
	m.users.Store(1)
	return m
}

func (m *mapping) acquire() bool {
	for {
		users := m.users.Load()
		if users == 0 {
			return false
		}
		if m.users.CompareAndSwap(users, users+1) {
			return true
		}
	}
}

// release unmaps in the background if it can: for large files that have been
// deleted that is slow, and the last user may be a writer.
func (m *mapping) release() {
	if m.users.Add(-1) == 0 {
		m.store.background.run(func() { m.store.warn(m.base.Close()) })
	}
}

// publish needs the writer lock.
func (s *Store) publish(g *state.Graph, m *mapping) {
	old := s.current.Swap(&version{graph: *g, mapping: m, superseded: make(chan struct{})})
	if old == nil {
		return
	}
	close(old.superseded)
	if old.mapping != m {
		old.mapping.release()
	}
}

// A View is the graph at one revision, for any number of goroutines. It keeps
// files mapped, and so their disk space in use, until it is released, even if
// its store is closed first.
type View struct {
	Reader
	mapping *mapping

	mu     sync.Mutex
	drafts []*Draft
}

// View returns the newest revision, or ErrClosed. The caller must release it.
func (s *Store) View() (*View, error) {
	for !s.closed.Load() {
		if v := s.current.Load(); v.mapping.acquire() {
			return &View{Reader: Reader{g: &v.graph}, mapping: v.mapping}, nil
		}
	}
	return nil, ErrClosed
}

// Release ends the view, and every draft and iterator made from it. Releasing
// it again does nothing.
func (v *View) Release() {
	if m := v.mapping; m != nil {
		for _, d := range v.drafts {
			d.ids.keepFirst([2]int{})
		}
		v.g, v.mapping, v.drafts = nil, nil, nil
		m.release()
	}
}

// Draft returns a private successor of v. No other draft or branch hands out
// the ids that it does, until v is released.
func (v *View) Draft() *Draft {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.drafts = append(v.drafts, newDraft(v.g, v.mapping.store))
	return v.drafts[len(v.drafts)-1]
}

// Position returns the newest revision.
func (s *Store) Position() Position { return Position(s.current.Load().graph.Position) }

// Await waits until the store's position satisfies reached.
func (s *Store) Await(ctx context.Context, reached func(Position) bool) error {
	for {
		v := s.current.Load()
		if reached(Position(v.graph.Position)) {
			return nil
		}
		select {
		case <-v.superseded:
		case <-s.lifetime.Done():
			return ErrClosed
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

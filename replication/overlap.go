package replication

import (
	"context"
	"slices"

	"github.com/hashicorp/raft"
)

// An overlappedAppend is a leader's write to its own log, which goes on while the
// entries are sent to its followers. Raft would do one after the other.
//
// Raft takes the entries for durable from the start, so nothing may act on that
// until they are:
//   - A commit needs a follower's acknowledgement, and the transport holds those back.
//   - Any other write to the log, the term or the vote waits.
//   - So does a call from a later leader, which Raft could answer without a write.
type overlappedAppend struct {
	logs []*raft.Log
	done chan struct{}
	err  error // set before done is closed
}

// mayOverlap must be called in Raft's main loop, where neither the role nor the
// membership changes meanwhile. A sole voter commits without an acknowledgement,
// and a new membership may make this member one.
func (n *Node) mayOverlap(logs []*raft.Log) bool {
	g := n.group.Load()
	return g != nil && g.raft.State() == raft.Leader && countVoters(g.servers()) > 1 &&
		!slices.ContainsFunc(logs, func(log *raft.Log) bool { return log.Type != raft.LogCommand })
}

// beginAppend returns once GetLog has the entries.
func (s *logStore) beginAppend(logs []*raft.Log) error {
	if err := s.settle(context.Background()); err != nil {
		return err
	}
	a := &overlappedAppend{logs: logs, done: make(chan struct{})}
	s.overlapped.Store(a)
	s.appends <- a
	return nil
}

// runAppends returns when appends is closed. One that fails stays in place, and so
// fails all that wait for it later.
func (s *logStore) runAppends() {
	for a := range s.appends {
		if a.err = s.writeNow(func() error { return s.LogCache.StoreLogs(a.logs) }); a.err == nil {
			s.overlapped.Store(nil)
		}
		close(a.done)
	}
}

// settle waits until all that Raft has stored is durable.
func (s *logStore) settle(ctx context.Context) error { return s.overlapped.Load().wait(ctx) }

// awaitDurable waits until the entries that Raft has stored up to index are.
func (s *logStore) awaitDurable(ctx context.Context, index uint64) error {
	if a := s.overlapped.Load(); a != nil && a.logs[0].Index <= index {
		return a.wait(ctx)
	}
	return nil
}

func (a *overlappedAppend) wait(ctx context.Context) error {
	if a == nil {
		return nil
	}
	select {
	case <-a.done:
		return a.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// entry returns the one at index, or nil.
func (a *overlappedAppend) entry(index uint64) *raft.Log {
	if a == nil || index-a.logs[0].Index >= uint64(len(a.logs)) {
		return nil
	}
	return a.logs[index-a.logs[0].Index]
}

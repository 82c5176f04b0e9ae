package replication

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/fsm"
	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/storage"
)

const (
	queuedWrites = 4096
	// A group is closed once it reaches this size, so that it usually fits one entry.
	groupBytes = 384 << 10
)

// A Write is a transaction for the leader to run.
type Write struct {
	// ID, if set, lets the write be sent again and still apply once.
	ID *RequestID
	// Run is called at most once, with no other transaction running. If it
	// fails, what it wrote is undone.
	Run func(*storage.Tx) error
	// Answer is then given its error, or that of a constraint, and returns what
	// the caller and its retries are told. After ErrPostponed it is not called.
	Answer func(error) []byte
}

// An Outcome is the result of a Write. For a repeated ID it is that of the first.
type Outcome struct {
	// History and Revision are the write's or, if it changed nothing, those it saw.
	History, Revision uint64
	Answer            []byte
}

// Commit runs w on this member, which must lead, and returns once the result is
// committed and applied. That goes for a write that changed nothing too, since
// its answer may rest on the writes ahead of it.
func (n *Node) Commit(ctx context.Context, w Write) (Outcome, error) {
	s := n.leadership.Load().sequencer
	if s == nil {
		return Outcome{}, ErrNotLeader
	}
	p := &pendingWrite{Write: w, done: make(chan struct{})}
	start, stalled := time.Now(), n.stalls.begun()
	var err error
	if n.stalls.active() {
		err = n.errStalled()
	}
	queue := s.queue
	if err == nil && ctx.Err() == nil {
		select { // There is nearly always room, and this takes one lock, not five.
		case queue <- p:
			queue = nil
		default:
		}
	}
	for ; err == nil; queue = nil {
		select {
		case queue <- p:
		case <-p.done:
			if p.err == nil {
				n.config.OnCommit(time.Since(start))
			}
			return p.outcome, p.err
		case <-stalled:
			err = n.errStalled()
		case <-ctx.Done():
			err = ctx.Err()
		case <-s.stopped:
			err = ErrNotLeader
		}
	}
	if !p.claimed.Swap(true) {
		p.Write = Write{} // the queue may keep p for long, but need not keep the request
		return Outcome{}, err
	}
	if !errors.Is(err, ErrNotLeader) {
		return Outcome{}, fmt.Errorf("%w: %w", ErrOutcomeUnknown, err)
	}
	<-p.done // a sequencer answers what it has claimed before it stops
	return p.outcome, p.err
}

type pendingWrite struct {
	Write
	claimed atomic.Bool // by the sequencer to run it, or by its caller to withdraw it
	done    chan struct{}
	outcome Outcome
	err     error
}

// A sequencer orders the writes of one term. It runs all that are waiting on one
// draft, proposes that, and answers them once it is applied.
type sequencer struct {
	ctx     context.Context
	node    *Node
	raft    *raft.Raft
	term    uint64
	queue   chan *pendingWrite
	ready   chan struct{} // closed once an entry of this term is applied
	stopped chan struct{}
	running atomic.Pointer[chan struct{}] // closed when the latest group is settled

	bytesPerWrite int // in that group
}

func newSequencer(ctx context.Context, n *Node, r *raft.Raft, term uint64) *sequencer {
	return &sequencer{
		ctx: ctx, node: n, raft: r, term: term,
		queue: make(chan *pendingWrite, queuedWrites), ready: make(chan struct{}), stopped: make(chan struct{}),
	}
}

func (s *sequencer) run() {
	defer close(s.stopped)
	// The first try is void if earlier entries were still to be applied; by the
	// second they have been.
	for s.propose(func(*storage.Draft) {}) != nil {
		if !pause(s.ctx, time.Millisecond) {
			return
		}
	}
	close(s.ready)
	for s.ctx.Err() == nil {
		select {
		case first := <-s.queue:
			s.node.store.Throttle(s.ctx)
			s.commitGroup(first)
		case <-s.ctx.Done():
		}
	}
}

func (s *sequencer) commitGroup(next *pendingWrite) {
	var group []*pendingWrite
	settled := make(chan struct{})
	s.running.Store(&settled)
	defer close(settled)
	err := s.propose(func(d *storage.Draft) {
		now := time.Now()
		d.Grow(min((2+len(s.queue))*s.bytesPerWrite, groupBytes))
		requests := openRequestTable(d, now, s.node.config.RequestTTL)
		for next != nil {
			if !next.claimed.Swap(true) {
				next.outcome, next.err = requests.runOnce(next.Write, now)
				group = append(group, next)
			}
			if next = nil; len(d.Encoded()) < groupBytes && len(group) < queuedWrites && len(s.queue) > 0 {
				next = <-s.queue
			}
		}
		s.bytesPerWrite = len(d.Encoded()) / max(len(group), 1)
		if chaos.Planted(chaos.EarlyAck) {
			answer(group, nil)
			group = nil
		}
	})
	answer(group, err)
}

func answer(group []*pendingWrite, err error) {
	for _, p := range group {
		if err != nil && !errors.Is(p.err, ErrPostponed) {
			p.outcome, p.err = Outcome{}, err
		}
		close(p.done)
	}
}

// propose commits what fill does to a draft of the newest revision. Its error is
// ErrNotLeader if that certainly had no effect, and ErrOutcomeUnknown otherwise.
func (s *sequencer) propose(fill func(*storage.Draft)) error {
	view, err := s.node.store.View()
	if err != nil {
		return ErrNotLeader
	}
	defer view.Release() // which frees the draft's ids for others
	d := view.Draft()
	fill(d)
	entries := fsm.Entries(d)
	if len(entries) == 1 {
		defer s.node.fsm.Expect(entries[0], d)()
	}
	chaos.Stall()
	for i, entry := range entries {
		future := s.raft.Apply(entry, 0)
		err := future.Error()
		result, _ := future.Response().(fsm.Result)
		switch {
		case err == nil && result.Effective && result.Term == s.term:
		case i < len(entries)-1, // only the last part takes effect
			errors.Is(err, raft.ErrNotLeader), errors.Is(err, raft.ErrLeadershipTransferInProgress),
			result.Void:
			return ErrNotLeader
		default:
			return fmt.Errorf("%w: the leader changed while it was being committed", ErrOutcomeUnknown)
		}
	}
	return nil
}

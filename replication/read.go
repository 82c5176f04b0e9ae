package replication

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/storage"
)

// ReadStale returns this member's newest revision, with or without a quorum.
// Like every view, it must be released.
func (n *Node) ReadStale() (*storage.View, error) {
	view, err := n.store.View()
	if err != nil {
		return nil, errStopping()
	}
	return view, nil
}

// ReadSession returns a view of at least the given revision. A history of 0
// stands for a session that has seen nothing yet.
func (n *Node) ReadSession(ctx context.Context, history, revision uint64) (*storage.View, error) {
	if own := n.store.Position().History; history != 0 && own != 0 && history != own {
		return nil, fmt.Errorf("the session's position %w; start a new session", storage.ErrForeignHistory)
	}
	return n.viewOnce(ctx, func(p storage.Position) bool { return p.Revision >= revision })
}

// ReadLinearizable returns a view that has every write acknowledged before the
// call. Concurrent calls share one check with a quorum, and nothing is written.
func (n *Node) ReadLinearizable(ctx context.Context) (*storage.View, error) {
	if chaos.Planted(chaos.LocalRead) {
		return n.ReadStale()
	}
	index, err := n.sharedReadIndex(ctx)
	if err != nil {
		return nil, err
	}
	return n.viewOnce(ctx, func(p storage.Position) bool { return p.Index >= index })
}

func (n *Node) viewOnce(ctx context.Context, reached func(storage.Position) bool) (*storage.View, error) {
	if !reached(n.store.Position()) {
		bounded, cancel := context.WithTimeout(ctx, n.config.patience())
		defer cancel()
		if err := n.store.Await(bounded, reached); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			return nil, fmt.Errorf("%w: member %s is behind; try another, or try again", ErrUnavailable, n.config.ID)
		}
	}
	return n.ReadStale()
}

// readRounds groups readers. Each joins the round that has not yet begun, as one
// already under way may have heard from the quorum before the reader arrived.
type readRounds struct {
	mu   sync.Mutex
	next *readRound
	wake chan struct{}
	line *readLine // nil until a round needs one

	// The latest round that succeeded, and the latest before it whose index was
	// seen to be applied.
	confirmed, applied atomic.Pointer[readRound]
}

type readRound struct {
	began time.Time // index covers every write acknowledged before then
	done  chan struct{}
	index uint64
	err   error
}

func (n *Node) sharedReadIndex(ctx context.Context) (uint64, error) {
	n.reads.mu.Lock()
	if n.reads.next == nil {
		n.reads.next = &readRound{done: make(chan struct{})}
		n.reads.wake <- struct{}{} // there is room: the last was taken with its round
	}
	round := n.reads.next
	n.reads.mu.Unlock()
	select {
	case <-round.done:
		return round.index, round.err
	case <-ctx.Done():
		return 0, ctx.Err()
	case <-n.ctx.Done():
		return 0, errStopping()
	}
}

func (n *Node) runReadRounds() {
	for {
		select {
		case <-n.reads.wake:
		case <-n.ctx.Done():
			return
		}
		n.reads.mu.Lock()
		round := n.reads.next
		n.reads.next = nil
		n.reads.mu.Unlock()
		round.began = time.Now()
		round.err = n.withLeader(context.Background(), func(l *leadership) (err error) {
			if l.sequencer != nil {
				round.index, err = n.confirmCommitIndex(l.ctx, l, "")
			} else {
				round.index, err = n.askReadIndex(l)
			}
			return err
		})
		if round.err == nil {
			n.reads.remember(round, n.store.Position().Index)
		}
		close(round.done)
	}
}

// confirmCommitIndex returns the commit index, once a majority of voters has
// said, after this call began, that it knows no later term. witness is a member
// that has said so already, or empty.
//
// Raft's VerifyLeader will not do: it counts non-voters, and answers to calls
// sent earlier.
func (n *Node) confirmCommitIndex(ctx context.Context, l *leadership, witness raft.ServerID) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, n.config.patience())
	defer cancel()
	select {
	case <-l.sequencer.ready: // from here on every committed index reaches the store
	case <-l.ctx.Done():
		return 0, ErrNotLeader
	case <-ctx.Done():
		return 0, ErrNotLeader
	}
	g := n.group.Load()
	index, servers := g.raft.CommitIndex(), g.servers()
	unheard := n.otherVoters(servers, witness)
	// A majority has been heard once no more than a minority is left.
	if missing := len(unheard) - (countVoters(servers)-1)/2; missing > 0 {
		for answer := range n.askTerms(ctx, unheard) {
			if answer.err == nil && answer.term <= l.term {
				if missing--; missing == 0 {
					break
				}
			}
		}
		if missing > 0 {
			return 0, ErrNotLeader
		}
	}
	if g.raft.CurrentTerm() != l.term {
		return 0, ErrNotLeader
	}
	return index, nil
}

func countVoters(servers []raft.Server) (count int) {
	for _, server := range servers {
		if server.Suffrage == raft.Voter {
			count++
		}
	}
	return count
}

func (n *Node) otherVoters(servers []raft.Server, except raft.ServerID) (voters []raft.Server) {
	for _, server := range servers {
		if server.Suffrage == raft.Voter && server.ID != n.server && server.ID != except {
			voters = append(voters, server)
		}
	}
	return voters
}

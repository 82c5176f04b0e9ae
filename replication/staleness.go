package replication

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/graftdb/graft/storage"
)

// ReadWithin returns a view that has every write acknowledged more than bound
// before the call. It needs a quorum only if this member has not applied the
// index of a read round that began since.
func (n *Node) ReadWithin(ctx context.Context, bound time.Duration) (*storage.View, error) {
	applied := n.store.Position().Index
	if n.reads.confirmed.Load().vouchesFor(applied, bound) || n.reads.applied.Load().vouchesFor(applied, bound) {
		return n.ReadStale()
	}
	view, err := n.ReadLinearizable(ctx)
	if errors.Is(err, ErrNoQuorum) {
		err = fmt.Errorf("%w, so it cannot tell whether its graph is within %s of the newest", err, bound)
	}
	return view, err
}

// vouchesFor goes by both of this machine's clocks: the monotonic one stops while
// the machine sleeps, and the other may be set back.
func (r *readRound) vouchesFor(applied uint64, bound time.Duration) bool {
	now := time.Now()
	return r != nil && r.index <= applied && max(now.Sub(r.began), now.Round(0).Sub(r.began)) <= bound
}

// remember keeps an older round too, since under load the latest is often still
// to be applied.
func (r *readRounds) remember(round *readRound, applied uint64) {
	if previous := r.confirmed.Load(); previous != nil && previous.index <= applied {
		r.applied.Store(previous)
	}
	r.confirmed.Store(round)
}

package replication

import (
	"cmp"
	"context"
	"time"

	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/wal"
)

// Feed is storage.Store.Feed on this member. A history of 0 stands for the
// cluster's own, which it returns.
func (n *Node) Feed(history, revision uint64, reserve wal.Reserve) (_ *storage.Feed, own uint64, err error) {
	if own = n.store.Position().History; own == 0 {
		return nil, 0, n.errNoQuorum()
	}
	feed, err := n.store.Feed(cmp.Or(history, own), revision, reserve)
	return feed, own, err
}

// Tail is storage.Store.Tail on this member.
func (n *Node) Tail(history, index uint64, reserve wal.Reserve) (*storage.Tail, error) {
	if n.store.Position().History == 0 {
		return nil, n.errNoQuorum()
	}
	return n.store.Tail(history, index, reserve)
}

// AwaitRecord waits until this member has a record beyond index. If none comes
// within quiet, it returns nil only once a quorum has confirmed that the member
// lacks none: a member that is cut off is just as quiet as an idle cluster.
func (n *Node) AwaitRecord(ctx context.Context, index uint64, quiet time.Duration) error {
	bounded, cancel := context.WithTimeout(ctx, quiet)
	defer cancel()
	if n.store.Await(bounded, func(p storage.Position) bool { return p.Index > index }) == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	view, err := n.ReadLinearizable(ctx)
	if err == nil {
		view.Release()
	}
	return err
}

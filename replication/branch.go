package replication

import (
	"context"

	"github.com/graftdb/graft/storage"
)

// Branch starts a transaction on this member, which must lead. It has every
// write acknowledged before the call. The context ends with the leadership.
func (n *Node) Branch(ctx context.Context) (*storage.Branch, context.Context, error) {
	l := n.leadership.Load()
	if l.sequencer == nil {
		return nil, nil, ErrNotLeader
	}
	view, err := n.ReadLinearizable(ctx)
	if err != nil {
		return nil, nil, err
	}
	view.Release()
	branch, err := n.store.Branch()
	if err != nil {
		return nil, nil, errStopping()
	}
	return branch, l.ctx, nil
}

// Settle waits until the writes that are running now are applied, or have failed.
func (n *Node) Settle(ctx context.Context) error {
	s := n.leadership.Load().sequencer
	if s == nil {
		return ErrNotLeader
	}
	if running := s.running.Load(); running != nil {
		select {
		case <-*running:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// Await waits until this member's graph satisfies reached.
func (n *Node) Await(ctx context.Context, reached func(storage.Reader) bool) error {
	return n.store.Await(ctx, func(storage.Position) bool {
		view, err := n.store.View()
		if err != nil {
			return false
		}
		defer view.Release()
		return reached(view.Reader)
	})
}

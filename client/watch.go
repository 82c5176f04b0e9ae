package client

import (
	"context"
	"fmt"
	"iter"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// A Commit is a committed transaction.
type Commit struct {
	Position Position  // to resume a watch after this one
	Time     time.Time // by the leader's clock; it never goes back
	Changes  []graph.Change
}

// WatchOptions adjusts a Watch. The zero value watches everything from now on.
type WatchOptions struct {
	// After, if set, is the position that the first commit follows. A History of
	// 0 stands for the cluster's own, so the zero Position is its beginning.
	After *Position

	// With any Labels or EdgeTypes, at most 1024 in all, a commit has only its changes
	// to nodes that had one of the labels at some point of it, to edges of one of
	// the types, and to definitions on either. Commits with none are left out.
	Labels, EdgeTypes []string

	// Progress also yields a Commit with only a Position: first the one that the
	// watch starts after, then about once a second if commits have been left out.
	// Save those too, or the position of a filtered watch may grow too old.
	Progress bool

	// Stalled, if set, is told once for each outage that outlasts Options.RetryFor.
	Stalled func(error)
}

// Watch yields each committed transaction, whole and in order. Without a filter
// that is every revision, though a few, such as a change of users, have no changes.
//
// Once a member has accepted the watch, it outlasts any outage: it moves between
// members, with no gap or repeat, until ctx ends. An error is the last thing that
// it yields. It is ErrTooOld if no member that answers has the next transaction,
// and ErrForeignHistory after a restore.
func (c *Client) Watch(ctx context.Context, options WatchOptions) iter.Seq2[Commit, error] {
	var a arguments
	labels, types := a.names("label", options.Labels), a.names("edge type", options.EdgeTypes)
	if n := len(labels) + len(types); n > wire.MaxWatchScopes {
		a.check(fmt.Errorf("%w: the watch names %d labels and types, and may name %d; watch everything instead", graph.ErrLimit, n, wire.MaxWatchScopes))
	}
	return func(yield func(Commit, error) bool) {
		if a.err != nil {
			yield(Commit{}, wrapError(a.err))
			return
		}
		w := watch{client: c, progress: options.Progress, yield: yield}
		if options.After != nil {
			w.after = options.After.message()
		}
		err := follow(ctx, c, options.Stalled, func(ctx context.Context, rpc graftv1.GraftClient) (graftv1.Graft_WatchClient, error) {
			w.unfinished = nil
			return rpc.Watch(ctx, &graftv1.WatchRequest{After: w.after, Labels: labels, EdgeTypes: types})
		}, w.take)
		if err != nil {
			yield(Commit{}, err)
		}
	}
}

// A watch joins the parts of transactions, and keeps its place across streams.
type watch struct {
	client   *Client
	progress bool
	yield    func(Commit, error) bool

	after      *graftv1.Position // nil until a watch from now has learnt it
	yielded    Position
	unfinished []graph.Change
}

// take reports whether the iteration goes on.
func (w *watch) take(response *graftv1.WatchResponse) bool {
	for _, part := range response.GetTransactions() {
		changes, err := convertAll(part.GetChanges(), wire.ToChange)
		if err != nil {
			w.yield(Commit{}, wrapError(err))
			return false
		}
		if w.unfinished = append(w.unfinished, changes...); part.GetMore() {
			continue
		}
		commit := Commit{Position{response.GetPosition().GetHistory(), part.GetRevision()}, time.Unix(0, part.GetTimeUnixNanos()), w.unfinished}
		w.client.session.observe(commit.Position.message())
		if w.unfinished, w.yielded = nil, commit.Position; !w.yield(commit, nil) {
			return false
		}
	}
	w.after = response.GetPosition()
	if reached := toPosition(w.after); w.progress && reached != w.yielded {
		w.yielded = reached
		return w.yield(Commit{Position: reached}, nil)
	}
	return true
}

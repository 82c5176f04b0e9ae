// Package feed churns a small graph while two watchers follow the change feed,
// one of everything and one filtered, and checks that replaying the feed gives
// the final graph.
//
// Each write carries a stamp of its own, which the feed must show just once.
package feed

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

const (
	keys          = 24
	stampProperty = "stamp"

	watchedLabel, otherLabel = "Watched", "Other"
	watchedType, otherType   = "WATCHED", "OTHER"

	// watchFor is how long one call of Watch lasts, long enough to span a failover.
	watchFor = 2 * time.Second
)

// A stamp is the input of a write.
type stamp int64

// A watching is the input of a call of Watch.
type watching struct {
	Filtered bool   `json:"filtered"`
	After    uint64 `json:"after"`
}

// watched is what such a call yielded, even if it then failed.
type watched struct {
	Commits []client.Commit `json:"commits"`
	Reached uint64          `json:"reached"`
	TooOld  bool            `json:"too_old"`
}

// finalGraph is the final read.
type finalGraph struct {
	Revision uint64                      `json:"revision"`
	Nodes    map[graph.NodeID]graph.Node `json:"nodes"`
	Edges    map[graph.EdgeID]graph.Edge `json:"edges"`
}

// A watcher is run by whichever process finds it idle, from where the last left off.
type watcher struct {
	sync.Mutex
	filtered bool
	position client.Position
}

type feed struct {
	stamps   atomic.Int64
	watchers [2]*watcher
}

// New returns the workload.
func New() workload.Workload { return &feed{watchers: [2]*watcher{{}, {filtered: true}}} }

func (*feed) Setup(context.Context, *client.Client) error { return nil }

func (f *feed) Step(ctx context.Context, p *workload.Process) {
	for _, w := range f.watchers {
		if !p.StaysOnCluster() && w.TryLock() {
			defer w.Unlock()
			target := p.Cluster
			if p.Rand.IntN(4) == 0 {
				target = p.CurrentTarget()
			}
			ctx, cancel := context.WithTimeout(ctx, watchFor)
			defer cancel()
			_ = w.watch(ctx, p, target, func(uint64) bool { return false }) // it is recorded
			return
		}
	}
	f.write(ctx, p)
}

func (f *feed) write(ctx context.Context, p *workload.Process) {
	in, target := stamp(f.stamps.Add(1)), p.CurrentTarget()
	key := func() string { return fmt.Sprint("k", p.Rand.IntN(keys)) }
	label, edgeType := [...]string{watchedLabel, otherLabel}[p.Rand.IntN(2)], [...]string{watchedType, otherType}[p.Rand.IntN(2)]
	var b client.Batch
	node := b.PutNode(key(), client.Props{stampProperty: int64(in)})
	switch p.Rand.IntN(6) {
	case 0:
		b.AddLabels(node, label)
	case 1:
		b.RemoveLabels(node, label)
	case 2:
		b.AddEdge(node, edgeType, b.PutNode(key(), nil, label), nil)
	case 3:
		b.MergeEdge(node, edgeType, node, client.Props{"n": int64(in)})
	case 4:
		b.DeleteNode(client.Key(key()), client.Detach, client.IfExists)
	}
	interactive := p.Rand.IntN(8) == 0
	p.Recorder.Do(history.Op{Process: p.ID, Member: target.Name, Kind: "write", Writes: true, Input: in}, func() (any, error) {
		if !interactive {
			_, err := target.Write(ctx, &b)
			return nil, err
		}
		return nil, target.Update(ctx, func(tx *client.Tx) error {
			if _, err := tx.Write(&b); err != nil {
				return fmt.Errorf("%w: %w", client.ErrNotCommitted, err)
			}
			return nil
		})
	})
}

// watch records one call of Watch, which goes on until ctx ends or it has enough.
func (w *watcher) watch(ctx context.Context, p *workload.Process, target workload.Target, enough func(revision uint64) bool) (err error) {
	options := client.WatchOptions{After: new(w.position), Progress: true}
	if w.filtered {
		options.Labels, options.EdgeTypes = []string{watchedLabel}, []string{watchedType}
	}
	op := history.Op{Process: p.ID, Member: target.Name, Kind: "watch", Input: watching{w.filtered, w.position.Revision}}
	p.Recorder.Do(op, func() (any, error) {
		var out watched
		for commit, failure := range target.Watch(ctx, options) {
			if err = failure; err != nil {
				break
			}
			if w.position = commit.Position; !commit.Time.IsZero() {
				out.Commits = append(out.Commits, commit)
			}
			if enough(w.position.Revision) {
				break
			}
		}
		if out.Reached, out.TooOld = w.position.Revision, errors.Is(err, client.ErrTooOld); ctx.Err() != nil {
			return out, nil
		}
		return out, err
	})
	return err
}

func (f *feed) Finish(ctx context.Context, p *workload.Process) (err error) {
	var final finalGraph
	p.Recorder.Do(history.Op{Process: p.ID, Member: p.Cluster.Name, Kind: "final-read"}, func() (any, error) {
		if final, err = readGraph(ctx, p.Cluster.Client); err != nil {
			return nil, err
		}
		return final, nil
	})
	for _, w := range f.watchers {
		if err == nil {
			err = w.watch(ctx, p, p.Cluster, func(revision uint64) bool { return revision >= final.Revision })
		}
		if errors.Is(err, client.ErrTooOld) { // trying again would not help
			err = nil
		}
	}
	return err
}

func readGraph(ctx context.Context, c *client.Client) (finalGraph, error) {
	before, err := c.Sync(ctx, client.Linearizable)
	if err != nil {
		return finalGraph{}, err
	}
	g := finalGraph{before.Revision, map[graph.NodeID]graph.Node{}, map[graph.EdgeID]graph.Edge{}}
	for node, err := range c.Nodes(ctx, "", client.Linearizable) {
		if err != nil {
			return g, err
		}
		g.Nodes[node.ID] = node
		for edge, err := range c.EdgesOf(ctx, client.NodeID(node.ID), client.Follow{}, client.Linearizable) {
			if err != nil {
				return g, err
			}
			g.Edges[edge.ID] = edge
		}
	}
	after, err := c.Sync(ctx, client.Linearizable)
	if err == nil && after != before {
		err = errors.New("a late write came during the final read")
	}
	return g, err
}

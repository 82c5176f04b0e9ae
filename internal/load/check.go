package load

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/format"
)

const concurrentReads = 128

// check finds whatever is wrong with the files.
func (l *loader) check(ctx context.Context, inputs exchange.Inputs) error {
	// Better to learn of an absent cluster before a long pass than after it.
	position, err := l.client.Sync(ctx, client.Stale)
	if err != nil {
		return err
	}
	opts := l.Gather
	opts.Target, opts.Progress = cluster{l.client}, func(records int) { l.report(Progress{Stage: Checking, Done: records}) }
	if l.graph, err = inputs.Gather(ctx, opts); err != nil {
		return err
	}
	g := l.graph
	l.summary = Summary{Nodes: Count{Total: g.NodeCount() - len(g.Foreign)}, Edges: Count{Total: g.EdgeCount()}, Notes: g.Notes}
	l.targets = make([]target, g.NodeCount()+1)
	for own, id := range g.Foreign {
		l.targets[own].id = id
	}
	if !l.Update {
		if err := l.checkLocalIDs(ctx); err != nil {
			return err
		}
	}
	if g.Keyless > 0 {
		l.journal, err = openJournal(ctx, l.JournalDir, position.History, g.Reader)
	}
	return err
}

// concurrently calls do for each item, many at a time, until one fails.
func concurrently[T any](ctx context.Context, items iter.Seq[T], do func(context.Context, T) error) error {
	group, working := errgroup.WithContext(ctx)
	group.SetLimit(concurrentReads)
	for item := range items {
		if working.Err() != nil {
			break
		}
		group.Go(func() error { return do(working, item) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// A cluster is a gather.Target.
type cluster struct{ *client.Client }

// node returns the zero Node if there is none.
func (c cluster) node(ctx context.Context, ref client.NodeRef) (graph.Node, error) {
	node, err := c.Node(ctx, ref, client.Linearizable)
	if errors.Is(err, graph.ErrNotFound) {
		return graph.Node{}, nil
	}
	return node, err
}

func (c cluster) Find(ctx context.Context, keys []string) ([]graph.NodeID, error) {
	ids := make([]graph.NodeID, len(keys))
	indexes := func(yield func(int) bool) {
		for i := 0; i < len(keys) && yield(i); {
			i++
		}
	}
	return ids, concurrently(ctx, indexes, func(ctx context.Context, i int) error {
		node, err := c.node(ctx, client.Key(keys[i]))
		ids[i] = node.ID
		return err
	})
}

func (cluster) CheckLarge(row *format.Row) error {
	var trial client.Batch
	props := client.Props{}
	for _, field := range row.Fields {
		props[field.Name] = field.Value
	}
	if row.IsEdge {
		trial.AddEdge(client.NodeID(1), row.Type, client.NodeID(1), props)
	} else {
		trial.CreateNode(row.Node.Key(), props, row.Labels...)
	}
	if mistake, ok := errors.AsType[*client.Error](trial.Err()); ok {
		return fmt.Errorf("the record cannot be written: %w", errors.Join(mistake.Unwrap()...))
	}
	return nil
}

// checkLocalIDs refuses a node whose id may mean nothing outside its file, if the
// cluster has one of that key which contradicts it.
func (l *loader) checkLocalIDs(ctx context.Context) error {
	locals := func(yield func(graph.NodeID) bool) {
		for id := range l.graph.Nodes() {
			if _, local := l.graph.Origin(id); local && l.graph.Key(id) != "" && !yield(id) {
				return
			}
		}
	}
	if n, err := l.client.Count(ctx, graph.Label(""), client.Linearizable); n == 0 || err != nil {
		return err
	}
	var mu sync.Mutex
	clashes := map[graph.NodeID]string{}
	err := concurrently(ctx, locals, func(ctx context.Context, id graph.NodeID) error {
		own, err := l.graph.Node(id)
		if err != nil {
			return err
		}
		theirs, err := cluster{l.client}.node(ctx, client.Key(own.Key))
		if how := contradiction(own, theirs); how != "" {
			mu.Lock()
			defer mu.Unlock()
			clashes[id] = how
		}
		return err
	})
	if err != nil || len(clashes) == 0 {
		return err
	}
	first := slices.Min(slices.Collect(maps.Keys(clashes)))
	at, _ := l.graph.Origin(first)
	return fmt.Errorf("%v: the cluster has a node with the key %s, and %s (%d such in all). If they are the same nodes, pass --update; "+
		"if the file's ids are its own, set them apart with --id-space NAME", at, format.Excerpt(l.graph.Key(first)), clashes[first], len(clashes))
}

func contradiction(own, theirs graph.Node) string {
	shared := slices.ContainsFunc(own.Labels, func(label string) bool { return slices.Contains(theirs.Labels, label) })
	if len(own.Labels) > 0 && len(theirs.Labels) > 0 && !shared {
		return "the label " + format.Excerpt(theirs.Labels[0])
	}
	for _, name := range slices.Sorted(maps.Keys(own.Properties)) {
		if value, has := theirs.Properties[name]; has && value != own.Properties[name] {
			return "another value of " + format.Excerpt(name)
		}
	}
	return ""
}

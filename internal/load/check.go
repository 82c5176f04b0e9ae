package load

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

const concurrentReads = 64

// check finds whatever is wrong with the files, and builds the index.
func (l *loader) check(ctx context.Context) error {
	// Better to learn of an absent cluster before a long pass than after it.
	if _, err := l.client.Sync(ctx, client.Stale); err != nil {
		return err
	}
	l.progress = Progress{Stage: Checking}
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		if err := l.read(ctx, part, l.checkRecord); err != nil {
			return err
		}
	}
	l.summary.Notes = l.inputs.Notes()
	if l.keyless > 0 {
		l.summary.Notes = append(l.summary.Notes, fmt.Sprintf("%d nodes have no key, so another import would add them again", l.keyless))
	}
	if n := l.index.parallelEdges(); n > 0 {
		l.summary.Notes = append(l.summary.Notes, fmt.Sprintf("%d edges share their source, type and target with another. "+
			"All are kept; another import adds one again only if its properties differ from those in the cluster", n))
	}
	return l.checkEndpoints(ctx)
}

func (l *loader) checkRecord(record format.Record, at place) error {
	var trial client.Batch
	if record.IsEdge {
		trial.AddEdge(client.NodeID(1), record.Type, client.NodeID(1), props(record))
	} else {
		trial.CreateNode(record.Node.Key(), props(record), record.Labels...)
	}
	if mistake, ok := errors.AsType[*client.Error](trial.Err()); ok {
		return fmt.Errorf("%v: the record cannot be written: %w", at, errors.Join(mistake.Unwrap()...))
	}

	if record.IsEdge {
		l.summary.Edges.Total++
		l.index.addEdge(record, at)
		return nil
	}
	n := l.index.mention(record.Node, at)
	if n.defined {
		return fmt.Errorf("%v: %w", at, format.RepeatedNode(record.Node, "at "+n.place.String()))
	}
	n.defined, n.place = true, at
	if l.summary.Nodes.Total++; record.Node.Key() == "" {
		l.keyless++
	}
	return nil
}

// checkEndpoints looks in the cluster for the nodes that only edges name.
func (l *loader) checkEndpoints(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(concurrentReads)
	for _, n := range l.index.nodes {
		if n.defined {
			continue
		}
		group.Go(func() error {
			found, err := l.client.Node(ctx, client.Key(n.key.Key()), client.Linearizable)
			if n.id = found.ID; errors.Is(err, graph.ErrNotFound) {
				return nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	var missing []*node
	for _, n := range l.index.nodes {
		if !n.defined && n.id == 0 {
			missing = append(missing, n)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	others := ""
	if len(missing) > 1 {
		others = fmt.Sprintf(" (%d such nodes in all)", len(missing))
	}
	return fmt.Errorf("%v: the edge names the node %q, which is neither in the files nor in the cluster%s; import its node file too, or correct the id",
		missing[0].place, missing[0].key, others)
}

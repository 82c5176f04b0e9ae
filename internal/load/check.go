package load

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
)

const concurrentReads = 64

// check finds whatever is wrong with the files, and builds the index.
func (l *loader) check(ctx context.Context, paths []string) error {
	if err := l.open(paths); err != nil {
		return err
	}
	// Better to learn of an absent cluster before a long pass than after it.
	if _, err := l.client.Sync(ctx, client.Stale); err != nil {
		return err
	}
	for _, f := range l.files {
		notes, err := l.read(ctx, Checking, f, func(record exchange.Record) error {
			return l.checkRecord(record, place{f, record.Line})
		})
		if err != nil {
			return err
		}
		for _, note := range notes {
			l.summary.Notes = append(l.summary.Notes, f.path+": "+note)
		}
	}
	if n := l.index.parallelEdges(); n > 0 {
		l.summary.Notes = append(l.summary.Notes, fmt.Sprintf("%d edges share their source, type and target with another. "+
			"All are kept; another import adds one again only if its properties differ from those in the cluster", n))
	}
	return l.checkEndpoints(ctx)
}

func (l *loader) checkRecord(record exchange.Record, at place) error {
	var trial client.Batch
	if record.IsEdge {
		trial.AddEdge(client.Key(record.From), record.Type, client.Key(record.To), props(record))
	} else {
		trial.PutNode(record.Key, props(record), record.Labels...)
	}
	if mistake, ok := errors.AsType[*client.Error](trial.Err()); ok {
		return fmt.Errorf("%v: the row cannot be written: %w", at, errors.Join(mistake.Unwrap()...))
	}

	if record.IsEdge {
		l.summary.Edges.Total++
		l.index.addEdge(record, at)
		return nil
	}
	n := l.index.mention(record.Key, at)
	if n.defined {
		return fmt.Errorf("%v: the node id %q is given twice (first at %v); merge the rows, or change one id", at, record.Key, n.place)
	}
	n.defined, n.place = true, at
	l.summary.Nodes.Total++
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
			found, err := l.client.Node(ctx, client.Key(n.key), client.Linearizable)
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

package load

import (
	"cmp"
	"context"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/exchange/format"
)

func (l *loader) write(ctx context.Context) error {
	l.progress = Progress{Stage: Writing, Total: l.progress.Done}
	if err := l.writeAll(ctx, format.Nodes, &l.summary.Nodes, l.addNode); err != nil {
		return err
	}
	existing, err := l.existingParallels(ctx)
	if err != nil {
		return err
	}
	err = l.writeAll(ctx, format.Edges, &l.summary.Edges, func(b *batch, record format.Record) bool {
		return l.addEdge(b, record, existing)
	})
	if err != nil {
		return err
	}
	return l.writeSchema(ctx)
}

// writeAll writes one part. The function add reports whether the index knows the record.
func (l *loader) writeAll(ctx context.Context, part format.Part, count *Count, add func(*batch, format.Record) bool) error {
	p := newPipeline(ctx, l.client, count)
	err := l.read(ctx, part, func(record format.Record, at place) error {
		if p.next.Size() >= batchBytes {
			if err := p.flush(); err != nil {
				return err
			}
		}
		if !add(p.next, record) {
			return at.input.Changed()
		}
		return nil
	})
	if err != nil {
		return cmp.Or(p.wait(), err)
	}
	return cmp.Or(p.flush(), p.wait())
}

func (l *loader) writeSchema(ctx context.Context) error {
	for _, input := range l.inputs {
		for _, d := range input.Describe().Schema {
			if err := l.client.Define(ctx, d); err != nil {
				return fmt.Errorf("%s: defining %q: %w", input.Path, d.Name, withoutOutcome(err))
			}
			l.summary.Definitions++
		}
	}
	return nil
}

func (l *loader) addNode(b *batch, record format.Record) bool {
	n, write := l.index.byKey[record.Node], b.PutNode
	if record.Node.Key() == "" {
		write = b.CreateNode
	}
	if n != nil {
		b.nodes = append(b.nodes, putNode{n, write(record.Node.Key(), props(record), record.Labels...)})
	}
	return n != nil
}

func (l *loader) addEdge(b *batch, record format.Record, existing map[likeness]int) bool {
	r := l.index.routeOf(record)
	onRoute := l.index.onRoute[r]
	if onRoute == 0 {
		return false
	}
	if onRoute > 1 && len(existing) > 0 {
		if like := likenessOf(r, record.Properties); existing[like] > 0 {
			existing[like]--
			b.skipped++
			return true
		}
	}
	write := b.AddEdge
	if onRoute == 1 {
		write = b.MergeEdge
	}
	b.edges = append(b.edges, write(client.NodeID(r.from.id), record.Type, client.NodeID(r.to.id), props(record)))
	return true
}

func props(record format.Record) client.Props {
	props := make(client.Props, len(record.Properties))
	for name, value := range record.Properties {
		props[name] = value
	}
	return props
}

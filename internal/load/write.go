package load

import (
	"cmp"
	"context"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/exchange"
)

func (l *loader) write(ctx context.Context) error {
	if err := l.writeAll(ctx, false, &l.summary.Nodes, l.addNode); err != nil {
		return err
	}
	existing, err := l.existingParallels(ctx)
	if err != nil {
		return err
	}
	return l.writeAll(ctx, true, &l.summary.Edges, func(b *batch, record exchange.Record) bool {
		return l.addEdge(b, record, existing)
	})
}

// writeAll writes the files of nodes, or those of edges. The function add
// reports whether the index knows the record.
func (l *loader) writeAll(ctx context.Context, edges bool, count *Count, add func(*batch, exchange.Record) bool) error {
	p := newPipeline(ctx, l.client, count)
	for _, f := range l.files {
		if f.hasEdges != edges {
			continue
		}
		_, err := l.read(ctx, Writing, f, func(record exchange.Record) error {
			if p.next.Size() >= batchBytes {
				if err := p.flush(); err != nil {
					return err
				}
			}
			if !add(p.next, record) {
				return f.changed()
			}
			return nil
		})
		if err != nil {
			return cmp.Or(p.wait(), err)
		}
	}
	return cmp.Or(p.flush(), p.wait())
}

func (l *loader) addNode(b *batch, record exchange.Record) bool {
	n := l.index.byKey[record.Key]
	if n != nil {
		b.nodes = append(b.nodes, putNode{n, b.PutNode(record.Key, props(record), record.Labels...)})
	}
	return n != nil
}

func (l *loader) addEdge(b *batch, record exchange.Record, existing map[likeness]int) bool {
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

func props(record exchange.Record) client.Props {
	props := make(client.Props, len(record.Properties))
	for name, value := range record.Properties {
		props[name] = value
	}
	return props
}

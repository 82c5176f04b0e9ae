package load

import (
	"cmp"
	"context"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

func (l *loader) write(ctx context.Context) error {
	// A load that was just killed may have batches in the leader's queue. This write follows them.
	var fence client.Batch
	fence.DeleteEdge(client.EdgeID(noEdge), client.IfExists)
	if _, err := l.client.Write(ctx, &fence); err != nil {
		return withoutOutcome(err)
	}
	if l.journal != nil {
		if err := l.findJournalled(ctx); err != nil {
			return err
		}
	}
	if err := l.writeAll(ctx, &l.summary.Nodes, l.addNodes); err != nil {
		return err
	}
	existing, err := l.findExistingEdges(ctx)
	if err != nil {
		return err
	}
	if n := existing.nChanged.Load(); n > 0 && !l.Update {
		l.notef("edges added beside one with the same endpoints and type but other properties, which --update would change instead: %d", n)
	}
	if err := l.writeAll(ctx, &l.summary.Edges, func(p *pipeline) error { return l.addEdges(p, existing) }); err != nil {
		return err
	}
	for _, status := range l.graph.Schema() {
		if err := l.client.Define(ctx, status.Definition); err != nil {
			return fmt.Errorf("defining %q: %w", status.Name, withoutOutcome(err))
		}
		l.summary.Definitions++
	}
	if l.journal != nil {
		l.notef("nodes that have no key, so that another import would add them again: %d", l.graph.Keyless)
		if err := l.journal.remove(); err != nil {
			l.notef("the import's journal is left behind: %v", err)
		}
	}
	return nil
}

// noEdge is above every id.
const noEdge = 1 << 48

func (l *loader) writeAll(ctx context.Context, count *Count, add func(*pipeline) error) error {
	p := newPipeline(ctx, l, count)
	if err := add(p); err != nil {
		return cmp.Or(p.wait(), err)
	}
	return cmp.Or(p.flush(), p.wait())
}

func (l *loader) addNodes(p *pipeline) error {
	for id := range l.graph.Nodes() {
		if _, foreign := l.graph.Foreign[id]; foreign {
			continue
		}
		node, err := l.graph.Node(id)
		if err = cmp.Or(err, p.makeRoom(node.Properties)); err != nil {
			return err
		}
		switch b := p.next; {
		case node.Key != "":
			b.nodes = append(b.nodes, putNode{id, b.PutNode(node.Key, propsOf(node.Properties), node.Labels...), false})
		case l.targets[id].id == 0:
			b.nodes, b.keyless = append(b.nodes, putNode{id, b.CreateNode("", propsOf(node.Properties), node.Labels...), true}), true
		default:
			b.skipped++
		}
	}
	return nil
}

// edgesPerSweep is how many edges, about, lead into one range of targets.
const edgesPerSweep = 1 << 16

// inWritingOrder returns the edges by range of target, and within one by source. A
// member keeps new edges in a tree for each direction, and a batch then stays in a
// small part of both.
func (l *loader) inWritingOrder() [][]uint32 {
	g := l.graph
	sweeps := make([][]uint32, g.EdgeCount()/edgesPerSweep+1)
	for from := range g.Nodes() {
		for link := range g.Links(from, graph.Outgoing, storage.AnyType) {
			sweep := &sweeps[uint64(link.Node()-1)*uint64(len(sweeps))/uint64(g.NodeCount())]
			*sweep = append(*sweep, uint32(link.Edge()))
		}
	}
	return sweeps
}

func (l *loader) addEdges(p *pipeline, existing *existingEdges) error {
	for _, sweep := range l.inWritingOrder() {
		for _, id := range sweep {
			if existing.same.has(graph.EdgeID(id)) {
				p.next.skipped++
				continue
			}
			edge, err := l.graph.Edge(graph.EdgeID(id))
			if err = cmp.Or(err, p.makeRoom(edge.Properties)); err != nil {
				return err
			}
			b := p.next
			write := b.AddEdge
			if l.Update && existing.changed.has(edge.ID) {
				write = b.MergeEdge
			}
			b.edges = append(b.edges, write(client.NodeID(l.targets[edge.From].id), edge.Type, client.NodeID(l.targets[edge.To].id), propsOf(edge.Properties)))
		}
	}
	return nil
}

func propsOf(properties graph.Properties) client.Props {
	props := make(client.Props, len(properties))
	for name, value := range properties {
		props[name] = value
	}
	return props
}

package gograph

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/snapshot"
)

func (p *snapshotPass) readEdges() error {
	if !p.config().Directed {
		return p.readUndirected()
	}
	for edge := range p.graph.Edges() {
		if err := p.emitEdge(edge); err != nil {
			return err
		}
	}
	return nil
}

// emitEdge visits the edge that one slot stands for, or the two slots of an
// undirected one.
func (p *snapshotPass) emitEdge(slots ...snapshot.Edge) error {
	if err := p.ctx.Err(); err != nil {
		return err
	}
	edge := slots[0]
	from, _ := p.graph.Node(edge.Src)
	to, _ := p.graph.Node(edge.Dst)
	if from.Deleted || to.Deleted {
		p.notes.Add("edges left out because a node of theirs is deleted", 1)
		return nil
	}
	attributes := p.edgeAttributes(edge)
	if len(slots) == 2 {
		var reversed bool
		if attributes, reversed = p.fold(edge, attributes, slots[1]); reversed {
			from, to = to, from
		}
	}
	record := format.Record{IsEdge: true, From: p.ref(from), To: p.ref(to)}
	if err := p.fillEdge(&record, attributes); err != nil {
		return fmt.Errorf("%s: the edge from %s to %s: %w", p.dir, p.describeNode(from.ID), p.describeNode(to.ID), err)
	}
	p.addWeight(record.Properties, edge.Weight)
	return p.visit(record)
}

// edgeAttributes makes up for the Cypher engine of GoGraph 0.2, whose SET writes
// to an edge's pair and not to its own record. That can be told only for an edge
// that has the pair to itself.
func (p *snapshotPass) edgeAttributes(edge snapshot.Edge) snapshot.Attributes {
	own := p.graph.EdgeAttributes(edge)
	if !edge.HasRecord || edge.Parallel {
		return own
	}
	laterRelease := p.reader.Has(snapshot.IndexDefsFile) || p.config().Weightless
	var added []snapshot.NamedValue
	for _, shared := range p.graph.PairAttributes(edge.Src, edge.Dst).Properties {
		switch at, found := snapshotFind(own.Properties, shared.Name); {
		case found && snapshotSameValue(own.Properties[at].Value, shared.Value):
		case found && !laterRelease:
			p.notes.Add("edge properties whose stale value gave way to their node pair's", 1)
			own.Properties[at] = shared
		case p.fromCypher && !laterRelease:
			p.notes.Add("edge properties that only their node pair had", 1)
			added = append(added, shared)
		default:
			p.notes.Add("properties of a node pair left out because its one edge has its own", 1)
		}
	}
	own.Properties = snapshotMerge(own.Properties, added)
	return own
}

func (p *snapshotPass) fillEdge(record *format.Record, attributes snapshot.Attributes) error {
	labels, err := p.labels(attributes.Labels)
	if err != nil {
		return err
	}
	if record.Properties, err = p.properties(attributes.Properties, p.names.legal); err != nil {
		return err
	}
	if len(labels) == 0 {
		p.notes.Add("edges with no type, which got the type "+format.DefaultEdgeType, 1)
		labels = []string{format.DefaultEdgeType}
	}
	if record.Type = labels[0]; len(labels) == 1 {
		return nil
	}
	p.notes.Add("edges with several labels, of which the first is the type and the rest are in "+format.ExtraLabelsProperty, 1)
	if displaced, taken := record.Properties[format.ExtraLabelsProperty]; taken {
		name := p.names.added(format.ExtraLabelsProperty)
		p.notes.Add(fmt.Sprintf("properties %s of such edges, which became %s", format.ExtraLabelsProperty, name), 1)
		record.Properties[name] = displaced
	}
	var rest []graph.Value
	for _, label := range labels[1:] {
		rest = append(rest, graph.String(label))
	}
	record.Properties[format.ExtraLabelsProperty] = graph.List(rest...)
	return record.Properties[format.ExtraLabelsProperty].Check()
}

func (p *snapshotPass) addWeight(properties graph.Properties, bits uint64) {
	if p.weightType == "" {
		return
	}
	name, remark := format.WeightProperty, "weights, read as "+string(p.weightType)
	if p.opts.WeightType == "" {
		remark += " for want of --weight-type"
	}
	if existing, taken := properties[name]; taken {
		if same, exact := p.weightType.Encode(existing); exact && same == bits {
			p.notes.Add(remark+", that the property "+name+" already had", 1)
			return
		}
		name, remark = p.names.added(name), remark+" and unlike the edge's property "+name
	}
	properties[name] = p.weightType.Decode(bits)
	p.notes.Add(remark+", that became the property "+name, 1)
	if properties[name].Kind() == graph.KindString {
		p.notes.Add("weights too large for an integer, which became text", 1)
	}
}

func snapshotSameValue(a, b snapshot.Value) bool {
	return a.Kind == b.Kind && bytes.Equal(a.Payload, b.Payload)
}

func snapshotByName(a, b snapshot.NamedValue) int { return strings.Compare(a.Name, b.Name) }

func snapshotFind(sorted []snapshot.NamedValue, name string) (at int, found bool) {
	return slices.BinarySearchFunc(sorted, snapshot.NamedValue{Name: name}, snapshotByName)
}

func snapshotMerge(sorted, added []snapshot.NamedValue) []snapshot.NamedValue {
	sorted = append(sorted, added...)
	slices.SortFunc(sorted, snapshotByName)
	return sorted
}

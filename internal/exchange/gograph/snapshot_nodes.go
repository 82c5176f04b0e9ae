package gograph

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/snapshot"
)

// snapshotKeyProperty keeps a key that package graph does not allow.
const snapshotKeyProperty = "_original_key"

func (p *snapshotPass) readNodes() error {
	for node := range p.graph.Nodes() {
		if err := p.ctx.Err(); err != nil {
			return err
		}
		if node.Deleted {
			p.notes.Add("deleted nodes left out", 1)
			continue
		}
		record, err := p.nodeRecord(node)
		if err != nil {
			return fmt.Errorf("%s: node %s: %w", p.dir, p.describeNode(node.ID), err)
		}
		if err := p.visit(record); err != nil {
			return err
		}
	}
	return nil
}

func (p *snapshotPass) nodeRecord(node snapshot.Node) (record format.Record, err error) {
	attributes := p.graph.NodeAttributes(node.ID)
	record.Node = p.ref(node)
	if record.Labels, err = p.labels(attributes.Labels); err != nil {
		return record, err
	}
	slices.Sort(record.Labels)
	if record.Properties, err = p.properties(attributes.Properties, p.names.nodeProperty); err != nil {
		return record, err
	}
	switch {
	case !p.hasKeys():
		p.notes.Add("nodes whose key is their id, since the snapshot has no keys", 1)
	case p.keyType != snapshot.StringKeys:
		p.notes.Add(p.keyType.String()+" keys that became text", 1)
	case node.Key == "":
		p.notes.Add("nodes with the empty key, which became no key", 1)
	case snapshotKeyIsGenerated(node.Key):
		p.notes.Add("keys that GoGraph generated, which became no key", 1)
	case record.Node.Key() == "":
		name := p.names.added(snapshotKeyProperty)
		p.notes.Add(fmt.Sprintf("keys that are not UTF-8 or exceed %d bytes, which became no key and the property %s", graph.MaxKeyBytes, name), 1)
		record.Properties[name] = snapshotText([]byte(node.Key))
		err = record.Properties[name].Check()
	}
	return record, err
}

func (s *snapshotSource) ref(node snapshot.Node) format.Ref {
	switch {
	case !s.hasKeys():
		return s.opts.IDKey(node.ID)
	case node.Key == "" || snapshotKeyIsGenerated(node.Key) || graph.CheckKey(node.Key) != nil:
		return s.opts.Keyless(node.ID)
	default:
		return format.Ref(strings.Clone(node.Key))
	}
}

func (s *snapshotSource) describeNode(id uint64) string {
	if node, _ := s.graph.Node(id); node.Key != "" {
		return fmt.Sprintf("%.64q", node.Key)
	}
	return fmt.Sprint(id)
}

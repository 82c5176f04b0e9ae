package wire

import (
	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// MaxWatchScopes bounds the labels and edge types of one watch, together.
const MaxWatchScopes = 1024

// FromChange returns c as a message.
func FromChange(c *graph.Change) *graftv1.Change {
	m := &graftv1.Change{Kind: graftv1.ChangeKind(c.Kind), Name: c.Name, OldKey: c.OldKey}
	switch {
	case c.Definition != nil:
		m.Subject = &graftv1.Change_Definition{Definition: FromDefinition(*c.Definition)}
	case c.Edge != 0:
		m.Subject = &graftv1.Change_Edge{Edge: &graftv1.Edge{Id: uint64(c.Edge), FromNode: uint64(c.From), ToNode: uint64(c.To), Type: c.Type}}
	default:
		m.Subject = &graftv1.Change_Node{Node: &graftv1.Node{Id: uint64(c.Node), Key: c.Key, Labels: c.Labels}}
	}
	if !c.Value.IsNull() {
		m.Value = FromValue(c.Value)
	}
	return m
}

// ToChange returns the change in m.
func ToChange(m *graftv1.Change) (c graph.Change, err error) {
	node, edge := m.GetNode(), m.GetEdge()
	c = graph.Change{
		Kind: graph.ChangeKind(min(uint32(m.GetKind()), 255)), Name: m.GetName(), OldKey: m.GetOldKey(),
		Node: graph.NodeID(node.GetId()), Key: node.GetKey(), Labels: node.GetLabels(),
		Edge: graph.EdgeID(edge.GetId()), Type: edge.GetType(), From: graph.NodeID(edge.GetFromNode()), To: graph.NodeID(edge.GetToNode()),
	}
	if d := m.GetDefinition(); d != nil {
		c.Definition = new(ToDefinition(d))
	}
	c.Value, err = ToValue(m.GetValue())
	return c, err
}

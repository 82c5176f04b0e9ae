package wire

import (
	"fmt"
	"slices"
	"strings"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// Limits on requests, which the server enforces and the client checks first.
const (
	MaxWriteBytes   = 16 << 20              // one encoded WriteRequest
	MaxMessageBytes = MaxWriteBytes + 1<<20 // one message to the server
)

// FromProperties returns properties as messages, sorted by name.
func FromProperties(properties graph.Properties) []*graftv1.Property {
	messages := make([]*graftv1.Property, 0, len(properties))
	for name, value := range properties {
		messages = append(messages, &graftv1.Property{Name: name, Value: FromValue(value)})
	}
	slices.SortFunc(messages, func(a, b *graftv1.Property) int { return strings.Compare(a.GetName(), b.GetName()) })
	return messages
}

func toProperties(messages []*graftv1.Property) (graph.Properties, error) {
	properties := make(graph.Properties, len(messages))
	for _, m := range messages {
		value, err := ToValue(m.GetValue())
		if err != nil {
			return nil, fmt.Errorf("property %q: %w", m.GetName(), err)
		}
		properties[m.GetName()] = value
	}
	return properties, nil
}

// FromNode returns n as a message.
func FromNode(n graph.Node) *graftv1.Node {
	return &graftv1.Node{Id: uint64(n.ID), Key: n.Key, Labels: n.Labels, Properties: FromProperties(n.Properties)}
}

// ToNode returns the node in m.
func ToNode(m *graftv1.Node) (graph.Node, error) {
	properties, err := toProperties(m.GetProperties())
	return graph.Node{ID: graph.NodeID(m.GetId()), Key: m.GetKey(), Labels: m.GetLabels(), Properties: properties}, err
}

// FromEdge returns e as a message.
func FromEdge(e graph.Edge) *graftv1.Edge {
	return &graftv1.Edge{
		Id: uint64(e.ID), FromNode: uint64(e.From), ToNode: uint64(e.To), Type: e.Type, Properties: FromProperties(e.Properties),
	}
}

// ToEdge returns the edge in m.
func ToEdge(m *graftv1.Edge) (graph.Edge, error) {
	properties, err := toProperties(m.GetProperties())
	return graph.Edge{
		ID: graph.EdgeID(m.GetId()), From: graph.NodeID(m.GetFromNode()), To: graph.NodeID(m.GetToNode()),
		Type: m.GetType(), Properties: properties,
	}, err
}

// FromDirection returns d as its message value.
func FromDirection(d graph.Direction) graftv1.Direction {
	return graftv1.Direction_DIRECTION_OUTGOING + graftv1.Direction(d)
}

// ToDirection returns the direction that d stands for.
func ToDirection(d graftv1.Direction) (graph.Direction, error) {
	switch d {
	case graftv1.Direction_DIRECTION_UNSPECIFIED, graftv1.Direction_DIRECTION_OUTGOING:
		return graph.Outgoing, nil
	case graftv1.Direction_DIRECTION_INCOMING:
		return graph.Incoming, nil
	case graftv1.Direction_DIRECTION_BOTH:
		return graph.Both, nil
	default:
		return 0, fmt.Errorf("%w: direction %d is not outgoing, incoming or both", graph.ErrInvalid, d)
	}
}

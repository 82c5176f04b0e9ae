package feed

import (
	"fmt"
	"slices"

	"github.com/graftdb/graft/graph"
)

// A replica is a graph built from the feed alone.
type replica struct {
	nodes map[graph.NodeID]graph.Node
	edges map[graph.EdgeID]graph.Edge
}

// apply makes one transaction's changes, and returns those that the filter
// selects, going by the replica's own labels and types.
func (r replica) apply(changes []graph.Change) (selected []graph.Change, _ error) {
	nodes, edges, labelled := map[graph.NodeID]graph.Node{}, map[graph.EdgeID]graph.Edge{}, map[graph.NodeID]bool{}
	for _, c := range changes {
		n, hasNode := r.nodes[c.Node]
		e, hasEdge := r.edges[c.Edge]
		if creates := c.Kind == graph.NodeCreated || c.Kind == graph.EdgeCreated; creates == (hasNode || hasEdge) {
			return nil, fmt.Errorf("%v does not fit the graph so far", c)
		}
		labelled[c.Node] = labelled[c.Node] || slices.Contains(n.Labels, watchedLabel) || c.Name == watchedLabel
		switch c.Kind {
		case graph.NodeCreated:
			n = graph.Node{ID: c.Node, Key: c.Key, Properties: graph.Properties{}}
		case graph.KeySet:
			if c.OldKey != n.Key {
				return nil, fmt.Errorf("%v replaces the key %q", c, n.Key)
			}
			n.Key = c.Key
		case graph.LabelAdded:
			n.Labels = slices.Sorted(slices.Values(append(n.Labels, c.Name)))
		case graph.LabelRemoved:
			n.Labels = slices.DeleteFunc(n.Labels, func(label string) bool { return label == c.Name })
		case graph.NodePropertySet:
			n.Properties[c.Name] = c.Value // the workload removes none
		case graph.EdgeCreated:
			e = graph.Edge{ID: c.Edge, From: c.From, To: c.To, Type: c.Type, Properties: graph.Properties{}}
		case graph.EdgePropertySet:
			e.Properties[c.Name] = c.Value
		}
		if c.Key != n.Key {
			return nil, fmt.Errorf("%v misdescribes its element", c)
		}
		if c.Edge != 0 {
			r.edges[c.Edge], edges[c.Edge] = e, e
		} else {
			r.nodes[c.Node], nodes[c.Node] = n, n
		}
		if c.Kind == graph.NodeDeleted || c.Kind == graph.EdgeDeleted {
			delete(r.nodes, c.Node)
			delete(r.edges, c.Edge)
		}
	}
	for _, c := range changes {
		n, e := nodes[c.Node], edges[c.Edge]
		if !slices.Equal(c.Labels, n.Labels) || c.Type != e.Type || c.From != e.From || c.To != e.To {
			return nil, fmt.Errorf("%v misdescribes its element", c)
		}
		if labelled[c.Node] || e.Type == watchedType {
			selected = append(selected, c)
		}
	}
	return selected, nil
}
